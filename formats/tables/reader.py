"""Reads a table's rows into typed values, gathering every fault on the way."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import islice
from typing import Any

from domain.error_codes import ErrorCode
from formats.tables.header import Header, find_header
from formats.tables.numbers import Habits, Number
from formats.tables.sheets import bad_file, sheets_of
from formats.tables.table import (
    MAX_FAULTS,
    BadCell,
    Column,
    Row,
    Table,
    printable,
    quoted,
    squeezed,
)
from formats.tables.text import clean_text
from formats.tables.writers import unguarded

MAX_ROWS = 1_000_000
_MAX_REMEMBERED = 50_000
# An absent column reads the blank cell that is put at the end of every row.
_ABSENT = -1

Parser = Callable[[str], Any]


def read_table(
    data: bytes | str,
    file_name: str,
    columns: Sequence[Column],
    *,
    sheet: str | None = None,
    others: Parser | None = None,
    keep: Mapping[str, Callable[[Any], bool]] | None = None,
    max_rows: int = MAX_ROWS,
    empty_ok: bool = False,
) -> Table:
    """Read CSV, TSV, xlsx or pasted text, or raise a Refusal with all of its faults.

    `sheet` names a workbook's sheet; without it, the one sheet that has the columns is read.
    `others` parses the undeclared columns, under their headings; without it they are ignored.
    `keep` tests some columns' values first, and a row that fails is skipped unread.
    `empty_ok` accepts a header with no rows under it.
    """
    table = scan_table(
        data,
        file_name,
        columns,
        sheet=sheet,
        others=others,
        keep=keep,
        max_rows=max_rows,
        empty_ok=empty_ok,
    )
    table.check()
    return table


def scan_table(
    data: bytes | str,
    file_name: str,
    columns: Sequence[Column],
    *,
    sheet: str | None = None,
    others: Parser | None = None,
    keep: Mapping[str, Callable[[Any], bool]] | None = None,
    max_rows: int = MAX_ROWS,
    empty_ok: bool = False,
) -> Table:
    """As `read_table`, but faults in rows wait for `check()`, or the end of a `with` block."""
    name = printable(file_name, 200)
    sheets = sheets_of(data, name)
    if sheet is not None and any(each.name for each in sheets):
        sheets = [each for each in sheets if squeezed(each.name) == squeezed(sheet)]
        if not sheets:
            raise bad_file(name, f"There is no sheet {quoted(sheet)}.", ErrorCode.MISSING_SHEET)
        name = f"{name}, sheet {printable(sheets[0].name)}"
    header = find_header(sheets, name, columns, open_ended=others is not None)
    places = {column: found[0] for column, found in header.places.items()}
    table = Table(name, header_row=header.row)
    table.headings = {column: header.headings[place] for column, place in places.items()}
    columns = list(columns)
    for place, written in enumerate(header.headings):
        if written and place not in places.values():
            heading = unguarded(written)
            if others and any(column.name == heading for column in columns):
                message = f"There are two columns {quoted(heading)}. Keep only one."
                raise bad_file(name, message, ErrorCode.DUPLICATE_COLUMN)
            table.others.append(heading)
            if others:
                places[heading] = place
                columns.append(Column(heading, others, blank_ok=True))
    seen = _read_rows(table, header, columns, places, keep or {}, max_rows)
    if not seen and not empty_ok:
        raise bad_file(name, "There are no rows under the header.", ErrorCode.EMPTY_FILE)
    return table


class _Values(dict[str, Any]):
    """A column's value for each text. Most texts repeat, so most cells cost one look-up."""

    def __init__(self, column: Column, place: int, habits: Callable[[], Habits]) -> None:
        self.column = column
        self.place = place
        optional = not column.required if column.blank_ok is None else column.blank_ok
        self.blank_ok = optional or place == _ABSENT
        parse = column.parse
        self.parse: Parser = partial(parse, habits=habits) if isinstance(parse, Number) else parse

    def __missing__(self, cell: str) -> Any:
        if text := clean_text(cell):
            value = self.parse(text)
        elif self.blank_ok:
            value = self.column.default
        else:
            raise BadCell("The cell is blank.", ErrorCode.BLANK_CELL)
        if len(self) < _MAX_REMEMBERED:
            self[cell] = value
        return value


def _read_rows(
    table: Table,
    header: Header,
    columns: list[Column],
    places: dict[str, int],
    keep: Mapping[str, Callable[[Any], bool]],
    max_rows: int,
) -> int:
    """Fill the table, and count the rows that are not blank."""
    width = max(place for place, heading in enumerate(header.headings) if heading) + 1
    # A spreadsheet pads its header out over any notes beside the table.
    widest = len(header.headings)
    numeric = [places[c.name] for c in columns if isinstance(c.parse, Number) and c.name in places]
    habits = cache(partial(_habits, table, header, numeric))
    readers = [_Values(column, places.get(column.name, _ABSENT), habits) for column in columns]
    positions = {column.name: position for position, column in enumerate(columns)}
    tests = [(readers[positions[column]], test) for column, test in keep.items()]
    seen = 0
    for number, cells in _body(table, header):
        if not (cells and cells[0].strip()) and not "".join(cells).strip():
            continue
        seen += 1
        if seen > max_rows:
            message = f"There are more than {max_rows:,} rows."
            raise bad_file(table.name, message, ErrorCode.TOO_MANY_ROWS)
        if len(cells) > widest and header.sheet.separator and "".join(cells[width:]).strip():
            table.fault(number, None, _too_wide(header, width), ErrorCode.RAGGED_ROW)
            continue
        cells = [*cells, ""] if len(cells) >= width else [*cells, *[""] * (width + 1 - len(cells))]
        try:
            for reader, test in tests:
                if not test(reader[cells[reader.place]]):
                    break
            else:
                values = tuple([reader[cells[reader.place]] for reader in readers])
                table.rows.append(Row(number, values, positions))
        except ValueError:
            if [cell.strip() for cell in cells[:width]] != header.headings[:width]:
                _report(table, number, cells, readers)  # Joined files repeat their header.
    return seen


def _body(table: Table, header: Header) -> Iterator[tuple[int, Sequence[str]]]:
    number = header.row
    try:
        for number, cells in enumerate(
            islice(header.sheet.rows(), header.row, None), header.row + 1
        ):
            yield number, cells
    except csv.Error:
        message = f"Row {number + 1} never ends. Is a quotation mark left open?"
        raise bad_file(table.name, message) from None


def _report(table: Table, number: int, cells: Sequence[str], readers: list[_Values]) -> None:
    if len(table.unread) < MAX_FAULTS:
        table.unread[number] = {r.column.name: printable(cells[r.place].strip()) for r in readers}
    for reader in readers:
        try:
            reader[cells[reader.place]]
        except ValueError as error:
            code = error.code if isinstance(error, BadCell) else ErrorCode.INVALID_CELL
            table.fault(number, reader.column.name, str(error), code)


def _too_wide(header: Header, width: int) -> str:
    message = f"The row has more cells than the header's {width}."
    if header.sheet.separator == ",":
        message += " A number or name with a comma in it needs quotation marks."
    return message


def _habits(table: Table, header: Header, places: list[int]) -> Habits:
    texts = {
        cells[place] for _, cells in _body(table, header) for place in places if place < len(cells)
    }
    return Habits.of(texts, semicolons=header.sheet.separator == ";")
