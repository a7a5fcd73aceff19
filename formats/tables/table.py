"""What a caller declares, and what it gets back."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from domain.error_codes import ErrorCode
from domain.errors import Fault, refuse_if_any
from formats.tables.notes import is_stored, note

MAX_FAULTS = 1_000
MAX_NOTES = 50
_NOT_A_LETTER = re.compile(r"[\W_]+")


@dataclass(frozen=True, slots=True)
class Column:
    """A column to read. Headings match whatever their case, spacing and punctuation.

    `parse` is one of `cells`, or any function of the cell's trimmed text that raises ValueError
    with a sentence for the user. It is called once for each different text.
    """

    name: str
    parse: Callable[[str], Any]
    aliases: tuple[str, ...] = ()
    required: bool = True
    """Whether the file must have the column."""
    blank_ok: bool | None = None
    """Whether a cell may be blank. Unless it is set, only in a column that is not required."""
    default: Any = None
    """The value of a blank or absent cell."""
    unit: str | None = None
    """What its figures are in, such as "MW", where the parser does not say. A heading may name
    this unit and no other."""
    fallbacks: tuple[str, ...] = ()
    """Headings that give the column only if the file has no better one, best first."""


class Row(Mapping[str, Any]):
    """One row's values by column name. `number` is as a spreadsheet shows it, from 1."""

    __slots__ = ("_positions", "cells", "number")

    def __init__(self, number: int, cells: tuple[Any, ...], positions: Mapping[str, int]) -> None:
        self.number = number
        self.cells = cells
        """The values in the order in which the columns were declared."""
        self._positions = positions

    def __getitem__(self, column: str) -> Any:
        return self.cells[self._positions[column]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._positions)

    def __repr__(self) -> str:
        return f"Row({self.number}, {dict(self)})"


@dataclass(slots=True)
class Table:
    """The rows whose cells were all readable, and the faults found so far."""

    name: str
    """How messages name it: the file, and the sheet if there are several."""
    rows: list[Row] = field(default_factory=list)
    headings: dict[str, str] = field(default_factory=dict)
    """The declared columns that the file has, each with its heading as written."""
    others: list[str] = field(default_factory=list)
    """The headings that match no declared column."""
    header_row: int = 1
    unread: dict[int, dict[str, str]] = field(default_factory=dict)
    """The text of the first rows that had a bad cell, by row number and column."""
    _found: list[tuple[int, Fault]] = field(default_factory=list)
    _count: int = 0
    _noted: int = 0

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self.check()

    def fault(
        self,
        row: Row | int | None,
        column: str | None,
        message: str,
        code: str = ErrorCode.INVALID_ROW,
    ) -> None:
        """Add a fault to the report. The file, row and column are put in front of `message`."""
        number = row.number if isinstance(row, Row) else row
        place = self.name
        path: tuple[str | int, ...] = ("file",)
        if number is not None:
            place, path = f"{place}, row {number}", (*path, number)
        if column is not None:
            heading = printable(self.headings.get(column, column))
            place, path = f"{place}, column {heading}", (*path, column)
        self._count += 1
        self._found.append((number or 0, Fault(code, f"{place}: {message}", path)))
        if len(self._found) > 10 * MAX_FAULTS:
            self._keep_earliest()

    def doubt(self, row: int, message: str, code: str, column: str | None = None) -> None:
        """A fault of a file that can be read, but perhaps not as its writer meant."""
        if not is_stored():
            self.fault(row, column, message, code)

    def note(self, row: int | None, message: str, code: str) -> None:
        """Tell the user of something that was passed over or assumed. The file is still taken."""
        self._noted += 1
        if self._noted <= MAX_NOTES:
            place, path = (self.name, ()) if row is None else (f"{self.name}, row {row}", (row,))
            note(Fault(code, f"{place}: {message}", ("file", *path)))
        elif self._noted == MAX_NOTES + 1:
            message = f"{self.name}: more is ignored than these {MAX_NOTES} warnings name."
            note(Fault(ErrorCode.MORE_FAULTS, message, ("file",)))

    def _keep_earliest(self) -> None:
        self._found.sort(key=lambda found: found[0])
        del self._found[MAX_FAULTS:]

    @property
    def faults(self) -> list[Fault]:
        """The first faults in row order, then a count of the rest."""
        self._keep_earliest()
        faults = [fault for _, fault in self._found]
        if more := self._count - len(faults):
            message = f"{self.name}: {more:,} more {'fault is' if more == 1 else 'faults are'}"
            faults.append(Fault(ErrorCode.MORE_FAULTS, f"{message} not shown.", ("file",)))
        return faults

    def check(self) -> None:
        refuse_if_any(self.faults)


def squeezed(text: str) -> str:
    """Text without its case, spacing, punctuation or macrons, for matching names."""
    plain = text if text.isascii() else unicodedata.normalize("NFKD", text)
    return _NOT_A_LETTER.sub("", plain).casefold()


def printable(text: str, most: int = 60) -> str:
    """Users' text, short and on one line, for a message."""
    kept = "".join(c if c.isprintable() else " " if c.isspace() else "�" for c in text[:most])
    return kept + ("…" if len(text) > most else "")


def quoted(text: str) -> str:
    return f"'{printable(text, 40)}'"


class BadCell(ValueError):
    """A cell parser's refusal, where it has a better code than INVALID_CELL."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message)
        self.code = code
