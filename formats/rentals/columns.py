"""A few columns of a case's table, as arrays. A month of cases is 2 GB of text.

`Cells` parses a table that is laid out as the market system writes it. Anything else goes to the
record reader, which accepts what is safe and names the line of what is not.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from formats.cases.records import Records, Table
from formats.cases.stamps import cell_stamp
from formats.rentals.cells import MAX_CELL_BYTES, Cells, Irregular, Texts, find_heading, table_text

K = TypeVar("K", bound=Hashable)

# Far beyond any price, rating or susceptance, and small enough that no product overflows.
MAX_NUMBER = 1e15
_LAST_LINE = re.compile(rb"\nC,END OF REPORT[^\r\n]*\s*\Z")
_STAMP = re.compile(rb"[-0-9A-Z :;]+")
_Read = tuple[dict[str, NDArray[Any]], NDArray[np.intp]]


class Source:
    """One member of a case."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name, self.data = name, data
        self._whole = _LAST_LINE.search(data, max(0, len(data) - 200)) is not None
        self._cut: dict[str, Cells] = {}
        self._texts: dict[Hashable, bytes] = {}
        self._earlier: dict[Hashable, tuple[bytes, _Read]] | None = None
        self._read: dict[Hashable, _Read] = {}

    @cached_property
    def records(self) -> Records:
        return Records(self.name, self.data)

    def check_whole(self) -> None:
        """Refuse a file that is cut short. The record reader knows the rarer ways to end one."""
        if not self._whole:
            Records(self.name, self.data)

    def same_tables(self, other: "Source") -> bool:
        """Whether the two differ only in their first comment, which says when each was written."""
        start = self.data.find(b"\n")
        return (
            self._whole
            and self.data.startswith(b"C,")
            and len(self.data) == len(other.data)
            and other.data.endswith(memoryview(self.data)[start:])
        )

    def take_over(self, earlier: "Source | None") -> None:
        """Share what another has read, if it has the same tables."""
        if earlier and self.same_tables(earlier):
            self._read = earlier._read

    def compare_with(self, earlier: "Source | None") -> None:
        """Parse no table that another has read with the same text, but for its one interval."""
        texts = earlier._texts.items() if earlier else ()
        self._earlier = {key: (text, earlier._read[key]) for key, text in texts if earlier}

    def headings(self, table: str) -> list[str]:
        if table in self._cut:
            return self._cut[table].headings
        try:
            return find_heading(self.data, table)[0].decode().split(",")
        except Irregular:
            return list(self.records.table(table).columns)

    def read(
        self,
        table: str,
        texts: Sequence[str],
        numbers: Sequence[str] = (),
        starting: tuple[str, Collection[str]] | None = None,
    ) -> "Columns":
        """`starting` is a column and some words: rows that start with none may be left out."""
        key = table, tuple(texts), tuple(numbers), starting and (starting[0], *sorted(starting[1]))
        if key not in self._read:
            text = known = None
            if self._earlier is not None and self._whole and not starting:
                with suppress(Irregular):
                    text = table_text(self.data, table)
                    known = _as_before(text, *self._earlier[key]) if key in self._earlier else None
            if known is None:
                found = self._parse(table, texts, numbers, starting)
                known = found.arrays, found.rows
            self._read[key] = known
            if text:
                self._texts[key] = text
        return Columns(self, table, *self._read[key])

    def _cells(self, table: str) -> Cells:
        if table not in self._cut:
            self._cut[table] = Cells(self.data, table)
        return self._cut[table]

    def _parse(
        self,
        table: str,
        texts: Sequence[str],
        numbers: Sequence[str],
        starting: tuple[str, Collection[str]] | None,
    ) -> "Columns":
        arrays: dict[str, NDArray[Any]]
        if self._whole:
            with suppress(Irregular):
                cells = self._cells(table)
                if starting:
                    cells = copy(cells)
                    cells.keep(*starting)
                figures = cells.numbers(numbers) if numbers else np.empty(0)
                if np.abs(figures).max(initial=0) <= MAX_NUMBER:
                    arrays = {name: cells.text(name) for name in texts}
                    arrays.update(zip(numbers, figures, strict=True))
                    return Columns(self, table, arrays, cells.rows)
        plain = self.records.table(table)
        arrays = {name: _encoded(plain, name) for name in texts}
        for name in numbers:
            arrays[name] = np.array(plain.numbers(name), dtype=float)
            for row in np.flatnonzero(np.abs(arrays[name]) > MAX_NUMBER):
                raise plain.fault(int(row), f"{name} is beyond the limit of {MAX_NUMBER:g}")
        return Columns(self, table, arrays, np.arange(len(plain)))


def _as_before(text: bytes, earlier: bytes, read: _Read) -> _Read | None:
    if text == earlier:
        return read
    arrays, rows = read
    if len(text) != len(earlier) or "INTERVAL" not in arrays or not len(rows):
        return None
    old = bytes(arrays["INTERVAL"][0])
    pieces = earlier.split(old) if old else []
    # Each row must have that interval, and no other cell may hold it.
    if len(pieces) != len(rows) + 1 or (arrays["INTERVAL"] != old).any():
        return None
    new = text[len(pieces[0]) :][: len(old)]
    if not _STAMP.fullmatch(new) or new.join(pieces) != text:
        return None
    return arrays | {"INTERVAL": np.full(len(rows), new)}, rows


def _encoded(table: Table, column: str) -> Texts:
    cells = [cell.encode() for cell in table.text(column)]
    for row, cell in enumerate(cells):
        if len(cell) > MAX_CELL_BYTES:
            raise table.fault(row, f"{column} is longer than {MAX_CELL_BYTES} characters")
    return np.array(cells, dtype=bytes)


@dataclass(frozen=True, slots=True)
class Columns:
    """Some rows of a table. Indexing gives a column, in which text is bytes and may be padded."""

    source: Source
    table: str
    arrays: dict[str, NDArray[Any]]
    rows: NDArray[np.intp]
    """Each row's place in the whole table."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.arrays[column]

    def text(self, column: str) -> list[str]:
        return list(map(bytes.decode, np.strings.strip(self.arrays[column]).tolist()))

    def keys(self, *columns: str) -> list[tuple[str, ...]]:
        return list(zip(*map(self.text, columns), strict=True))

    def flags(self, column: str) -> NDArray[np.bool_]:
        values = self.arrays[column]
        for row in np.flatnonzero((values != 0) & (values != 1)):
            raise self.fault(row, f"{column} is {values[row]:g}, and must be 0 or 1")
        return np.asarray(values == 1)

    def take(self, rows: NDArray[np.intp] | slice) -> Self:
        arrays = {name: values[rows] for name, values in self.arrays.items()}
        return replace(self, arrays=arrays, rows=self.rows[rows])

    def where(self, column: str, wanted: Iterable[str]) -> Self:
        words = np.array([word.encode() for word in wanted], dtype=bytes)
        return self.take(np.flatnonzero(np.isin(np.strings.strip(self[column]), words)))

    def same(self, other: "Columns | None", *columns: str) -> bool:
        return other is not None and all(_equal(self[c], other[c]) for c in columns)

    def row_of(self, keys: Sequence[K]) -> dict[K, int]:
        """Rows by key. Two that share a key and disagree are refused, never merged or dropped."""
        found = dict(zip(keys, range(len(keys)), strict=True))
        for row, key in enumerate(keys) if len(found) < len(keys) else ():
            if any(values[row] != values[found[key]] for values in self.arrays.values()):
                name = " ".join(key) if isinstance(key, tuple) else key
                raise self.fault(row, f"{name} is listed again with different figures")
        return found

    def by_interval(self) -> dict[datetime, Self]:
        """The rows of each interval, by its local clock time."""
        cells = self.arrays["INTERVAL"]
        # Only the first cell of each run is looked at.
        firsts = [0, *(np.flatnonzero(cells[1:] != cells[:-1]) + 1).tolist()] if len(cells) else []
        runs: dict[datetime, list[slice]] = defaultdict(list)
        for first, end in pairwise([*firsts, len(cells)]):
            if (stamp := cell_stamp(cell := cells[first].decode().strip())) is None:
                raise self.fault(first, f"INTERVAL is {cell[:40]!r}, which is not a date and time")
            runs[stamp].append(slice(first, end))
        if len(runs) == 1:
            return dict.fromkeys(runs, self)
        return {
            stamp: self.take(np.concatenate([np.arange(run.start, run.stop) for run in own]))
            for stamp, own in runs.items()
        }

    def fault(self, row: int | np.integer[Any], cause: str) -> Refusal:
        """A refusal that points at a row's line."""
        return self.source.records.table(self.table).fault(int(self.rows[row]), cause)

    def lacks(self, what: str) -> Refusal:
        return invalid_case(f"{self.source.name}: {self.table} lacks {what}")


def _equal(one: NDArray[Any], other: NDArray[Any]) -> bool:
    if one.dtype.kind == "S" and one.dtype == other.dtype:
        return one is other or one.tobytes() == other.tobytes()  # Far quicker than by cell.
    return np.array_equal(one, other)


def invalid_case(message: str) -> Refusal:
    return refusal(ErrorCode.INVALID_CASE, f"{message}.")
