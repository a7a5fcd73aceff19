"""Python's collector of reference cycles, and work that it only slows."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collection_paused() -> Iterator[None]:
    """For work that makes a great many small objects, which the collector would keep visiting.

    Whoever began a pause ends it, so overlapping work in other threads cannot prolong it.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
