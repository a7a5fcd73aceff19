"""A table's cells, cut from its bytes a whole column at a time, with no Python object for each.

This reads only a table that is laid out as the market system writes it, and raises `Irregular`
at anything else.
"""

import re
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from domain.rentals.solved import Floats

Texts = NDArray[np.bytes_]
Offsets = NDArray[np.intp]

MAX_CELL_BYTES = 200
_LEAD = 4  # Every line starts with its kind, group, table and version.
_EXACT_DIGITS = 15
_POWERS = 10.0 ** np.arange(_EXACT_DIGITS + 1)
_HEADING = re.compile(rb"\nI,([A-Z0-9_]+,[A-Z0-9_]+),[0-9.]+(?:,[A-Z0-9_]+)+(?=\r?\n)")
_COMMENTS = re.compile(rb"(?:\r?\nC,[^\r\n]*)*\s*")


class Irregular(Exception):
    pass


def find_heading(data: bytes, table: str) -> re.Match[bytes]:
    first = data.find(b"\nI,")
    group = data[first + 3 : data.find(b",", first + 3)]
    start = data.find(b"\nI,%b,%b," % (group, table.encode()))
    if start < 0 or not (heading := _HEADING.match(data, start)):
        raise Irregular
    return heading


class Cells:
    """`rows` has each row's place in the table."""

    def __init__(self, data: bytes, table: str) -> None:
        heading = find_heading(data, table)
        self._data, self.headings = data, heading[0].decode().split(",")
        start, end = _rows_under(heading)
        block = np.frombuffer(data, np.uint8, end - start, start)
        breaks = np.flatnonzero(block == ord("\n")) + start
        commas = np.flatnonzero(block == ord(",")) + start
        if len(commas) != len(breaks) * (len(self.headings) - 1):
            raise Irregular
        if len(block) and (block.max() > 127 or block.min() == 0):
            raise Irregular
        self._commas = commas.reshape(len(breaks), len(self.headings) - 1)
        self._ends = np.append(breaks, end)[1:]
        self.rows = np.arange(len(breaks))
        # With each row's first comma in its place, every row has as many cells as the heading.
        lead = b"D,%b," % heading[1]
        if (self._commas[:, 0] != breaks + 2).any() or (
            self._cut(breaks + 1, len(lead)) != lead
        ).any():
            raise Irregular
        self._ends -= self._cut(self._ends - 1, 1) == b"\r"

    def keep(self, column: str, starting: Collection[str]) -> None:
        """Drop most of the rows whose cell starts with none of these."""
        cells = np.strings.lstrip(self.text(column))
        words = [word.encode() for word in starting]
        shortest = f"S{max(1, min(map(len, words), default=1))}"
        kept = np.isin(cells.astype(shortest), np.array(words, shortest))
        self._commas, self._ends, self.rows = self._commas[kept], self._ends[kept], self.rows[kept]

    def text(self, column: str) -> Texts:
        """Still padded."""
        starts, ends = self._bounds(column)
        sizes = ends - starts
        width = int(sizes.max(initial=1))
        cells = self._cut(starts, width)
        if sizes.min(initial=width) < width:
            cells.view(np.uint8).reshape(-1, width)[:] *= _first(width)[sizes]
        return cells

    def numbers(self, columns: Sequence[str]) -> Floats:
        """Columns × rows, each exactly as `float` would read it."""
        starts, ends = (
            np.concatenate(each) for each in zip(*map(self._bounds, columns), strict=True)
        )
        sizes = ends - starts
        width = int(sizes.max(initial=1))
        # Places × cells, aligned on the right, with spaces in front.
        text = self._cut(ends - width, width).view(np.uint8).reshape(-1, width).T.copy()
        place = np.arange(width - 1, -1, -1, dtype=np.uint8)[:, np.newaxis]
        space = (text == ord(" ")) | (place >= sizes.astype(np.uint8))
        digit = text - np.uint8(ord("0"))
        is_digit = (digit < 10) & ~space
        point, minus = (text == ord(".")) & ~space, (text == ord("-")) & ~space
        points = point.sum(axis=0, dtype=np.uint8)
        plain = (
            (space | is_digit | point | minus).all(axis=0)
            & ~((space[1:] | minus[1:]) & ~space[:-1]).any(axis=0)
            & space[:-_EXACT_DIGITS].all(axis=0)
            & is_digit[-1]
            & (points <= 1)
        )
        # The digits make a whole number, with the point as one more 0 that is then taken out.
        whole = np.zeros(len(sizes))
        for digits in (digit * is_digit)[-_EXACT_DIGITS:]:
            whole *= 10
            whole += digits
        scale = _POWERS[(point * place).max(axis=0, initial=0) * plain]
        units = np.floor(whole / scale) * scale
        values = np.where(points, units / 10 + (whole - units), whole) / scale
        np.negative(values, out=values, where=minus.any(axis=0))
        for at in np.flatnonzero(~plain).tolist():
            values[at] = _number(self._data[starts[at] : ends[at]])
        return np.asarray(values).reshape(len(columns), -1)

    def _bounds(self, column: str) -> tuple[Offsets, Offsets]:
        if self.headings[_LEAD:].count(column) != 1:
            raise Irregular
        place = self.headings.index(column, _LEAD)
        last = place == len(self.headings) - 1
        return self._commas[:, place - 1] + 1, self._ends if last else self._commas[:, place]

    def _cut(self, starts: Offsets, width: int) -> Texts:
        """`width` bytes from each start."""
        count = len(self._data) - width + 1
        if width > MAX_CELL_BYTES or count < 1:
            raise Irregular
        if len(starts) and (starts[0] < 0 or starts[-1] >= count):
            raise Irregular
        windows: Texts = np.ndarray((count,), f"S{width}", self._data, 0, (1,))
        return windows[starts]


def table_text(data: bytes, table: str) -> bytes:
    """A table's heading and all its rows."""
    heading = find_heading(data, table)
    return data[heading.start() : _rows_under(heading)[1]]


def _rows_under(heading: re.Match[bytes]) -> tuple[int, int]:
    """From the line break before a table's first row to the one after its last."""
    data, name = heading.string, b",%b," % heading[1]
    start = data.find(b"\n", heading.end())
    if data.startswith(data[heading.start() : start + 1], start):
        start += start - heading.start()  # The market system writes some headings twice.
    last = data.rfind(name, start)
    end = start if last < 0 else data.find(b"\n", last)
    following = data.find(b"\nI,", end)
    if (
        end < 0
        or data.find(b"\nD" + name, 0, heading.start()) >= 0
        or not _COMMENTS.fullmatch(data, end, len(data) if following < 0 else following)
    ):
        raise Irregular
    return start, end


def _first(width: int) -> NDArray[np.uint8]:
    """Row n has n ones, then zeros."""
    return np.tri(width + 1, width, -1, np.uint8)


def _number(cell: bytes) -> float:
    if b"_" in cell:
        raise Irregular
    try:
        return float(cell)
    except ValueError:
        raise Irregular from None
