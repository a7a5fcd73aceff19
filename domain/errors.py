"""How every layer says no."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

Place = tuple[str | int, ...]


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with a request or a file.

    `code` is for programs, in UPPER_SNAKE_CASE, and never changes. `message` is for people, and
    names the place and the cause by itself. `path` points into the input: ("bids", 3, "mw") for
    a list, counted from 0, and ("file", 5, "mw") for a table's row 5 as a spreadsheet numbers it.
    """

    code: str
    message: str
    path: Place = ()

    def under(self, *prefix: str | int) -> Self:
        return replace(self, path=(*prefix, *self.path))


class Refusal(Exception):
    """A request or a file is refused, with all of its faults. Safe to show to the caller."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(fault.message for fault in self.faults)


def refusal(code: str, message: str, *path: str | int) -> Refusal:
    """A refusal with one fault, to raise."""
    return Refusal(Fault(code, message, path))


def refuse_if_any(faults: Iterable[Fault]) -> None:
    if found := tuple(faults):
        raise Refusal(*found)
