"""What every long-running process sets up first."""

import resource
import signal
import sys
from contextlib import suppress

from cli.logs import start_logging


def allow_many_connections() -> None:
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))


def prepare_process(log_level: str) -> None:
    """Start logging, allow for many connections, and let Ctrl-C or SIGTERM unwind the stack."""
    start_logging(log_level)
    allow_many_connections()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))
