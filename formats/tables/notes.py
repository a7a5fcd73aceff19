"""How the reader tells of what it passed over, however deep in a call the file was read.

    with collected_notes() as notes:
        bids = read_bids(data, "bids.csv")

A note that nobody collects is logged as a warning, so none is lost.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from domain.errors import Fault

log = logging.getLogger("ftr_market.files")

_collected: ContextVar[list[Fault] | None] = ContextVar("notes", default=None)
_stored = ContextVar("stored", default=False)


def note(found: Fault) -> None:
    notes = _collected.get()
    if notes is None:
        log.warning("Warning: %s", found.message, extra={"note": found})
    elif found not in notes:
        notes.append(found)


@contextmanager
def collected_notes(*, share: bool = False) -> Iterator[list[Fault]]:
    """The notes on every file that is read inside the block, or in a thread that it awaits.

    With `share`, a block around this one collects them too.
    """
    notes: list[Fault] = []
    outer = _collected.get()
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)
        if share and outer is not None:
            outer += notes


@contextmanager
def as_stored() -> Iterator[None]:
    """For a file that a market has already accepted, perhaps under an earlier release's checks.

    It must still open, so the reader raises no doubts about it, and repeats no notes.
    """
    token = _stored.set(True)
    try:
        with collected_notes():
            yield
    finally:
        _stored.reset(token)


def is_stored() -> bool:
    return _stored.get()
