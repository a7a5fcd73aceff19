"""Reads a table's rows into typed values, gathering every fault on the way."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import islice, repeat
from typing import Any

from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal
from formats.tables import units
from formats.tables.dates import could_be_month_first
from formats.tables.header import Header, find_header
from formats.tables.leftovers import Extras, check_columns, check_looks, check_sheets
from formats.tables.numbers import Habits, Number
from formats.tables.sheets import bad_file, sheets_of
from formats.tables.stray_rows import Field, StrayRows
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
_MAX_BLANK_ROWS = 2**21
_LONGEST_FOOTER = 30
_MOST_UNREADABLE = 20_000
_RUN = 500
_NO_EXTRAS = Extras()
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
    extras: Extras = _NO_EXTRAS,
) -> Table:
    """Read CSV, TSV, a workbook or pasted text, or raise a Refusal with all of its faults.

    Every sheet, column and row that is passed over gets a note (see `formats.tables.notes`).

    `sheet` names a workbook's sheet; without it, the one sheet that has the columns is read.
    `others` parses the undeclared columns, under their headings; without it they are ignored,
    or refused if they could change what a row means. `extras` names those that cannot.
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
        extras=extras,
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
    extras: Extras = _NO_EXTRAS,
) -> Table:
    """As `read_table`, but faults in rows wait for `check()`, or the end of a `with` block."""
    name = printable(file_name, 200)
    every_sheet = sheets_of(data, name, hidden_too=True)
    sheets = [each for each in every_sheet if not each.hidden]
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
    if sheet is None:
        check_sheets(table, header, every_sheet)
    check_columns(
        table, header, partial(_body, table, header), columns, set(places.values()), extras
    )
    seen = _read_rows(table, header, columns, places, keep or {}, max_rows)
    check_looks(table, header, places)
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
    """Fill the table, and count its rows of data."""
    width = max(place for place, heading in enumerate(header.headings) if heading) + 1
    # A spreadsheet pads its header out over any notes beside the table.
    widest = len(header.headings)
    numeric = [places[c.name] for c in columns if isinstance(c.parse, Number) and c.name in places]
    habits = cache(partial(_habits, table, header, numeric))
    readers = [_Values(column, places.get(column.name, _ABSENT), habits) for column in columns]
    positions = {column.name: position for position, column in enumerate(columns)}
    tests = [(readers[positions[column]], test) for column, test in keep.items()]
    fields = [Field(r.column, r.place, r.__getitem__) for r in readers if r.place != _ABSENT]
    unreadable = _Unreadable(table, header, readers, StrayRows(table, header, fields))
    for number, cells in enumerate(islice(header.sheet.rows(), header.row - 1), 1):
        unreadable.strays.above(number, cells)
    seen = blanks = last_blank = unwanted = 0

    def rows_left() -> Iterator[tuple[int, Sequence[str]]]:
        """Reads each run of plain rows whole, and gives the rows of any other run."""
        nonlocal seen
        body = _body(table, header)
        while run := list(islice(body, _RUN)):
            fits = not tests and seen + len(run) <= max_rows
            if fits and (rows := _plain_rows(run, readers, positions, range(width, widest + 1))):
                table.rows += rows
                seen += len(rows)
            else:
                yield from run

    for number, cells in rows_left():
        if not (cells and cells[0].strip()) and not "".join(cells).strip():
            blanks, last_blank = blanks + 1, number
            if blanks > _MAX_BLANK_ROWS:
                message = f"There are more than {_MAX_BLANK_ROWS:,} blank rows."
                raise bad_file(table.name, message, ErrorCode.TOO_MANY_ROWS)
            continue
        seen += 1
        if seen - unreadable.skipped > max_rows + _LONGEST_FOOTER:
            break
        if len(cells) > widest and header.sheet.separator and "".join(cells[width:]).strip():
            unreadable.add(number, cells, seen, after_gap=last_blank == number - 1)
            continue
        cells = [*cells, ""] if len(cells) >= width else [*cells, *[""] * (width + 1 - len(cells))]
        try:
            for reader, test in tests:
                if not test(reader[cells[reader.place]]):
                    unwanted += 1
                    break
            else:
                values = tuple([reader[cells[reader.place]] for reader in readers])
                table.rows.append(Row(number, values, positions))
        except ValueError:
            unreadable.add(number, cells[:-1], seen, after_gap=last_blank == number - 1)
    unreadable.finish(seen)
    if seen - unreadable.skipped > max_rows:
        raise bad_file(
            table.name, f"There are more than {max_rows:,} rows.", ErrorCode.TOO_MANY_ROWS
        )
    if unwanted:
        tested = " or ".join(printable(table.headings[c]) for c in keep if c in table.headings)
        rows = "1 row is" if unwanted == 1 else f"{unwanted:,} rows are"
        table.note(None, f"{rows} ignored, being for another {tested}.", ErrorCode.IGNORED_ROW)
    _check_day_order(table, readers)
    return seen - unreadable.skipped


def _plain_rows(
    run: list[tuple[int, Sequence[str]]],
    readers: list[_Values],
    positions: Mapping[str, int],
    widths: range,
) -> list[Row] | None:
    """Rows read a column at a time, which is quicker. None if any is blank, ragged or faulty."""
    numbers, rows = zip(*run, strict=True)
    # A blank row is noticed here only because some cell may not be blank.
    if len(rows[0]) not in widths or all(reader.blank_ok for reader in readers):
        return None
    try:
        texts = [*zip(*rows, strict=True), [""] * len(rows)]
        values = [list(map(reader.__getitem__, texts[reader.place])) for reader in readers]
    except ValueError:
        return None
    return list(map(Row, numbers, zip(*values, strict=True), repeat(positions)))


class _Unreadable:
    """The rows that could not be read. Each is a fault, unless it proves not to be data."""

    def __init__(
        self, table: Table, header: Header, readers: list[_Values], strays: StrayRows
    ) -> None:
        self.table, self.header, self.readers, self.strays = table, header, readers, strays
        self.skipped = self.faulty = 0
        self.width = max(place for place, heading in enumerate(header.headings) if heading) + 1
        self.footer: list[tuple[int, Sequence[str]]] = []
        """Lines of words, which are a footer if no data follows them."""
        self.footer_end = 0

    def add(self, number: int, cells: Sequence[str], seen: int, *, after_gap: bool) -> None:
        """`seen` counts the rows that are not blank, this one included."""
        if self.skipped + self.faulty >= _MOST_UNREADABLE:
            stop = (
                f"{self.table.name}: Reading stopped at row {number}, after {_MOST_UNREADABLE:,} "
                "rows that are faulty or are not data."
            )
            raise Refusal(*self.table.faults, Fault(ErrorCode.TOO_MANY_ROWS, stop, ("file",)))
        if seen != self.footer_end + 1 or len(self.footer) >= _LONGEST_FOOTER:
            self._not_a_footer()
        if self.faulty > MAX_FAULTS:
            self._fault(number, cells)  # The file is refused by now, so save the time.
        elif self.strays.settles(number, cells, is_first=seen == self.skipped + 1):
            self.skipped += 1
            self.footer_end = seen
        elif self.strays.could_be_footer(
            cells, after_gap=after_gap or self.footer_end == seen - 1 > 0
        ):
            self.footer.append((number, cells))
            self.footer_end = seen
        else:
            self._fault(number, cells)

    def finish(self, seen: int) -> None:
        # With no data above them, they are as likely to be the table, badly saved.
        is_alone = seen == self.skipped + len(self.footer)
        is_cut_short = any(self.strays.starts_like_data(cells) for _, cells in self.footer)
        if seen != self.footer_end or is_alone or is_cut_short:
            self._not_a_footer()
        self.strays.drop_last_if_total()
        for number, cells in self.footer:
            self.strays.skip(number, cells, "a footer")
        self.skipped += len(self.footer)

    def _not_a_footer(self) -> None:
        for number, cells in self.footer:
            self._fault(number, cells)
        self.footer.clear()

    def _fault(self, number: int, cells: Sequence[str]) -> None:
        self.faulty += 1
        headings, width = self.header.headings, self.width
        if (
            self.header.sheet.separator
            and len(cells) > len(headings)
            and "".join(cells[width:]).strip()
        ):
            self.table.fault(number, None, _too_wide(self.header, width), ErrorCode.RAGGED_ROW)
        else:
            _report(self.table, number, [*cells, *[""] * (width + 1)], self.readers)


def _check_day_order(table: Table, readers: list[_Values]) -> None:
    dated = [reader for reader in readers if reader.column.parse in units.TIME_PARSERS]
    if example := could_be_month_first(text for reader in dated for text in reader):
        message = (
            f"every date could have its month first, as in {quoted(example.strip())}. They are "
            "read with the day first. To leave no doubt, write them as in 2027-04-30."
        )
        table.note(None, message, ErrorCode.AMBIGUOUS_DATE)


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
