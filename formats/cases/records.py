"""The record format of a case's members: `I` lines head tables, and `D` lines are their rows."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from formats.cases.stamps import cell_stamp

_LEAD = 4  # Every line starts with its kind, group, table and version.
MAX_LINES = 2_000_000


@dataclass(frozen=True, slots=True)
class Table:
    """A table, read by column name. Each row is its line number and its cells."""

    member: str
    name: str
    columns: dict[str, int]
    rows: Sequence[tuple[int, list[str]]]

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, column: str) -> bool:
        return column in self.columns

    def text(self, column: str) -> list[str]:
        if column not in self.columns:
            raise _invalid(self.member, f"table {self.name} has no column {column}")
        place = self.columns[column]
        return [cells[place].strip() for _, cells in self.rows]

    def keys(self, *columns: str) -> list[tuple[str, ...]]:
        return list(zip(*map(self.text, columns), strict=True))

    def numbers(self, column: str) -> list[float]:
        """Finite numbers; anything else is refused by line."""
        numbers = []
        for row, cell in enumerate(self.text(column)):
            try:
                number = float(cell)
            except ValueError:
                number = math.nan
            if not math.isfinite(number) or "_" in cell:
                raise self.fault(row, f"{column} is {cell[:40]!r}, which is not a number")
            numbers.append(number)
        return numbers

    def flags(self, column: str) -> list[bool]:
        numbers = self.numbers(column)
        for row, number in enumerate(numbers):
            if number not in (0, 1):
                raise self.fault(row, f"{column} is {number:g}, and must be 0 or 1")
        return [number == 1 for number in numbers]

    def by_interval(self) -> dict[datetime, Self]:
        """The rows of each interval, by its local clock time."""
        groups = defaultdict(list)
        for row, cell in enumerate(self.text("INTERVAL")):
            if (stamp := cell_stamp(cell)) is None:
                raise self.fault(row, f"INTERVAL is {cell[:40]!r}, which is not a date and time")
            groups[stamp].append(self.rows[row])
        return {stamp: replace(self, rows=rows) for stamp, rows in groups.items()}

    def fault(self, row: int, cause: str) -> Refusal:
        """A refusal that points at a row's line."""
        return _invalid(f"{self.member}, line {self.rows[row][0]}", f"in {self.name}, {cause}")


class Records:
    """A member's tables. Only those that are asked for are split into cells."""

    def __init__(self, member: str, data: bytes) -> None:
        self.member = member
        wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
        text = text.rstrip(" \t\r\n,\x1a")
        if text.count("\n") > MAX_LINES:
            raise refusal(ErrorCode.FILE_TOO_LARGE, f"{member} has more than {MAX_LINES:,} lines.")
        lines = text.split("\n" if "\n" in text else "\r")
        if not (lines[-1].startswith("C,") and "END OF REPORT" in lines[-1].upper()):
            raise _invalid(member, "the file is cut short: its last line is not END OF REPORT")
        self._lines: dict[tuple[str, str], list[tuple[int, str]]] = defaultdict(list)
        for number, line in enumerate(lines, 1):
            lead = line.split(",", 3)
            if len(lead) == 4 and lead[0] in ("D", "I"):
                self._lines[lead[0], lead[2]].append((number, line))
            elif lead[0] == "D" or ",1.0," in line[:60] and lead[0] != "C":  # noqa: RUF021
                # Other stray lines are the rest of a solver's message.
                raise _invalid(f"{member}, line {number}", "the record is damaged")

    def has(self, name: str) -> bool:
        return ("I", name) in self._lines

    def table(self, name: str) -> Table:
        if not self.has(name):
            raise _invalid(self.member, f"there is no table {name}")
        headings = {line.rstrip(", \r").upper() for _, line in self._lines["I", name]}
        if len(headings) > 1:
            raise _invalid(self.member, f"table {name} has two different headings")
        names = [cell.strip() for cell in headings.pop().split(",")]
        width = len(names)
        rows = [(number, line.split(",")) for number, line in self._lines.get(("D", name), ())]
        columns = {column: place for place, column in enumerate(names) if place >= _LEAD}
        table = Table(self.member, name, columns, rows)
        for row, (_, cells) in enumerate(rows):
            # A spreadsheet pads every line with commas to the width of the widest.
            if len(cells) != width and (len(cells) < width or "".join(cells[width:]).strip()):
                raise table.fault(row, f"the row has {len(cells)} cells and its heading {width}")
        return table


def _invalid(place: str, cause: str) -> Refusal:
    return refusal(ErrorCode.INVALID_CASE, f"{place}: {cause}.")
