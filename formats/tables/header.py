"""Finds the table in a file: which sheet or separator, which row, and which column is which."""

import csv
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise

from domain.error_codes import ErrorCode
from domain.errors import Fault, Place, Refusal
from formats.tables import units
from formats.tables.headings import Matcher
from formats.tables.notes import is_stored
from formats.tables.numbers import Number
from formats.tables.sheets import Sheet, bad_file
from formats.tables.table import Column, printable, quoted

MAX_COLUMNS = 1_000
_ROWS_SEARCHED = 100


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

    matcher = Matcher(columns)
    tops = [headers for sheet in sheets if (headers := _top_rows(sheet, columns, matcher))]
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
    for other in candidates if best.sheet.name and merit(best)[0] and not is_stored() else ():
        if other is not best and _resembles(other, best, columns):
            lacking = next(c.name for c in columns if c.required and c.name not in other.places)
            raise bad_file(
                name,
                f"Sheet {quoted(other.sheet.name)} looks like more of the table in sheet "
                f"{quoted(best.sheet.name)}, but has no column {quoted(lacking)}. Its header has: "
                f"{printable(', '.join(filter(None, other.headings)), 200)}. "
                "Put all the rows in one sheet, or remove it.",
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
    if faults := _faults(best, name, columns, matcher):
        raise Refusal(*faults)
    return best


def _resembles(other: Header, best: Header, columns: Sequence[Column]) -> bool:
    """Whether it has half of the columns. A sheet of lists to pick from has none of the figures."""
    figures = {column.name for column in columns if isinstance(column.parse, Number)}
    figures &= best.places.keys()
    is_half = len(other.places) >= max(2, len(best.places) / 2)
    return is_half and (not figures or not figures.isdisjoint(other.places))


def _top_rows(sheet: Sheet, columns: Sequence[Column], matcher: Matcher) -> list[Header]:
    required = {column.name for column in columns if column.required}
    headers: list[Header] = []
    # Once a header is found, only a row that names as many columns can rival it.
    to_match = 0
    with suppress(csv.Error):  # The wrong separator, or damage that reading the rows will report.
        for number, row in enumerate(islice(sheet.rows(), _ROWS_SEARCHED), 1):
            if to_match and headers[-1].places.keys() < required and _few(row, matcher, to_match):
                continue
            headings = [cell.strip() for cell in row[: MAX_COLUMNS + 1]]
            if not any(headings):
                continue
            places = _places(headings, matcher)
            headers.append(Header(sheet, number, headings, places))
            if len(places) == len(columns) and sum(map(bool, headings)) > 1:
                break
            if required and required <= places.keys():
                to_match = max(to_match, len(places))
    return headers


def _few(row: Sequence[str], matcher: Matcher, wanted: int) -> bool:
    """Whether fewer cells than `wanted` are headings. In a row of data, the first few show it."""
    spare = len(row) - wanted
    for cell in row[: MAX_COLUMNS + 1]:
        if spare < 0:
            break
        spare -= matcher[cell.strip()] is None
    return spare < 0


def _places(headings: list[str], matcher: Matcher) -> dict[str, list[int]]:
    ranked: dict[str, dict[int, list[int]]] = {}
    for place, heading in enumerate(headings):
        if heading and (match := matcher[heading]):
            ranked.setdefault(match[0], {}).setdefault(match[1], []).append(place)
    return {column: by_rank[min(by_rank)] for column, by_rank in ranked.items()}


def _faults(header: Header, name: str, columns: Sequence[Column], matcher: Matcher) -> list[Fault]:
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
        elif places and not is_stored() and (why := _objection(header, places[0], column, matcher)):
            message = f"The column {quoted(header.headings[places[0]])} {why}"
            add(ErrorCode.WRONG_UNIT, message, column.name)
    return faults


def _objection(header: Header, place: int, column: Column, matcher: Matcher) -> str:
    """Matching ignores a heading's units, but 500 kW must not be read as 500 MW."""
    heading = header.headings[place]
    if heading.isalnum():
        return ""
    said = units.BRACKETS.findall(heading)
    if (match := matcher[heading]) and match[2]:
        said.append(match[2])
    values: list[str] = []
    if said and column.parse in units.TIME_PARSERS:
        with suppress(csv.Error):
            rows = islice(header.sheet.rows(), header.row, header.row + _ROWS_SEARCHED)
            values += (cell for row in rows for cell in row[place : place + 1] if cell)
    return units.objection(column, heading, said, values)
