"""Finds the table in a file: which sheet or separator, which row, and which column is which."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise

from domain.error_codes import ErrorCode
from domain.errors import Fault, Place, Refusal
from formats.tables.numbers import Number
from formats.tables.sheets import Sheet, bad_file
from formats.tables.table import Column, printable, quoted, squeezed

MAX_COLUMNS = 1_000
_ROWS_SEARCHED = 100
# "Price (minimum)" is not a price with a unit: its figures have the opposite sign.
_UNITS = re.compile(
    r"\((?!min(?:imum)?\))[^()]*\)|\[(?!min(?:imum)?\])[^\[\]]*\]|\$ ?/ ?MW/?h", re.IGNORECASE
)
_OTHER_SCALE = re.compile(
    r"\b(?:[kg]wh?|cents?|thousands?|millions?)\b|\bc ?/|¢|\$ ?[km]\b|(?<![0-9,.])000s?\b",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class Header:
    sheet: Sheet
    row: int
    headings: list[str]
    places: dict[str, list[int]]
    """For each declared column that is there, where its heading stands."""


def find_header(
    sheets: list[Sheet], name: str, columns: Sequence[Column], open_ended: bool
) -> Header:
    """The row that best names the columns. If `open_ended`, undeclared columns count too."""
    required = {column.name for column in columns if column.required}

    def merit(header: Header) -> tuple[bool, int, int]:
        width = sum(map(bool, header.headings))
        return required <= header.places.keys(), len(header.places), width

    tops = [headers for sheet in sheets if (headers := _top_rows(sheet, columns))]
    candidates = [max(headers, key=merit) for headers in tops]
    if not candidates:
        raise bad_file(
            name, "The file is empty, or has no row that can be read.", ErrorCode.EMPTY_FILE
        )
    best = max(candidates, key=merit)
    if not best.places and (required or not open_ended):
        wanted = ", ".join(column.name for column in columns if column.required or not required)
        raise bad_file(
            name,
            f"No header row was found. One row must name the columns: {wanted}. "
            f"The file starts {quoted(' '.join(best.headings))}.",
            ErrorCode.MISSING_COLUMN,
        )
    rivals = [each.sheet.name for each in candidates if each.places and merit(each)[0]]
    if best.sheet.name and len(rivals) > 1:
        raise bad_file(
            name,
            f"The sheets {', '.join(map(quoted, rivals))} each hold such a table. Keep only one.",
            ErrorCode.AMBIGUOUS_SHEET,
        )
    # What stands above the header is skipped as a title, so it must not be a table too.
    for above, below in pairwise(tops[candidates.index(best)]):
        if below.row < best.row and merit(above)[0] and len(above.places) > 1:
            raise bad_file(
                name,
                f"Rows {above.row} and {best.row} each head a table. Put all the rows under one "
                "header.",
                ErrorCode.AMBIGUOUS_SHEET,
            )
    if faults := _faults(best, name, columns):
        raise Refusal(*faults)
    return best


def _top_rows(sheet: Sheet, columns: Sequence[Column]) -> list[Header]:
    names = {squeezed(alias): column.name for column in columns for alias in column.aliases}
    names |= {squeezed(column.name): column.name for column in columns}
    headers = []
    with suppress(csv.Error):  # The wrong separator, or damage that reading the rows will report.
        for number, row in enumerate(islice(sheet.rows(), _ROWS_SEARCHED), 1):
            headings = [cell.strip() for cell in row[: MAX_COLUMNS + 1]]
            places: dict[str, list[int]] = {}
            for place, heading in enumerate(headings):
                if not heading or len(heading) > 200:
                    continue
                match = names.get(squeezed(heading)) or names.get(squeezed(_UNITS.sub("", heading)))
                if match:
                    places.setdefault(match, []).append(place)
            if any(headings):
                headers.append(Header(sheet, number, headings, places))
            if len(places) == len(columns) and sum(map(bool, headings)) > 1:
                break
    return headers


def _faults(header: Header, name: str, columns: Sequence[Column]) -> list[Fault]:
    faults = []

    def add(code: str, message: str, *column: str) -> None:
        path: Place = ("file", header.row, *column)
        faults.append(Fault(code, f"{name}, row {header.row}: {message}", path))

    if any(header.headings[MAX_COLUMNS:]):
        add(ErrorCode.FILE_TOO_LARGE, f"There are more than {MAX_COLUMNS:,} columns.")
    found = printable(", ".join(filter(None, header.headings)), 200)
    for column in columns:
        places = header.places.get(column.name, [])
        if len(places) > 1:
            both = " and ".join(quoted(header.headings[place]) for place in places[:2])
            message = f"The columns {both} both give {column.name}. Keep only one."
            add(ErrorCode.DUPLICATE_COLUMN, message, column.name)
        elif not places and column.required:
            message = f"There is no column {quoted(column.name)}. The header has: {found}."
            add(ErrorCode.MISSING_COLUMN, message, column.name)
        elif places and _in_other_units(heading := header.headings[places[0]], column):
            message = (
                f"The column {quoted(heading)} is in other units. Nothing is converted, so give "
                "its figures in MW, MWh or dollars, whichever the column holds."
            )
            add(ErrorCode.WRONG_UNIT, message, column.name)
    return faults


def _in_other_units(heading: str, column: Column) -> bool:
    """Matching ignores a heading's units, but 500 kW must not be read as 500 MW."""
    if not isinstance(column.parse, Number):
        return False
    units = _UNITS.findall(heading)
    is_energy = column.parse.units == "MW" and "mwh" in map(squeezed, units)
    return is_energy or any(map(_OTHER_SCALE.search, units))
