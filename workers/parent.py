"""Ties a process's life to its parent's."""

import ctypes
import signal
import sys
from collections.abc import Callable

_PR_SET_PDEATHSIG = 1


def dying_with_parent(by: signal.Signals) -> Callable[[], object]:
    """For a child to call. On Linux, even a SIGKILL to its parent then leaves no orphan."""
    if sys.platform != "linux":
        return lambda: None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, int(by))
