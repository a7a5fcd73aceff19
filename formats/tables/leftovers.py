"""Accounts for all of a file that is outside the table: other sheets and columns, and its looks."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from domain.error_codes import ErrorCode
from formats.tables.common import Sheet
from formats.tables.header import Header
from formats.tables.headings import doubt_about
from formats.tables.table import Column, Table, printable, quoted, squeezed

Body = Callable[[], Iterable[tuple[int, Sequence[str]]]]

_VALUES_SAMPLED = 200
_SHEET = ErrorCode.IGNORED_SHEET


@dataclass(frozen=True, slots=True, kw_only=True)
class Extras:
    """What a kind of table is known to carry besides the columns that are read."""

    own: Sequence[str] = ()
    """The other columns of the system's own download, which a file needs no warning of if it has
    the first of them."""
    harmless: Collection[str] = ()
    """Other publishers' columns that change nothing. They are reported, and never doubted."""
    rule: str = ""
    """A sentence on what every row is taken to mean, for when a column is doubted."""


def check_sheets(table: Table, header: Header, sheets: Iterable[Sheet]) -> None:
    for sheet in sheets:
        if sheet.name and sheet is not header.sheet:
            if sheet.hidden:
                table.note(None, f"the hidden sheet {quoted(sheet.name)} is ignored.", _SHEET)
            elif any(map(any, sheet.rows())):
                table.note(None, f"sheet {quoted(sheet.name)} is ignored.", _SHEET)


def check_columns(
    table: Table,
    header: Header,
    body: Body,
    columns: Sequence[Column],
    read: Collection[int],
    extras: Extras,
) -> None:
    """Report each column that is not `read`, and refuse one that could matter."""
    if len(read) == len(header.headings) and header.sheet.separator:
        return
    is_own = extras.own and extras.own[0] in header.headings
    own = set(map(squeezed, extras.own)) if is_own else set()
    harmless = set(map(squeezed, extras.harmless))
    unread = {
        place: heading
        for place, heading in enumerate(header.headings)
        if place not in read and not (heading and squeezed(heading) in own)
    }
    judged = [place for place, heading in unread.items() if squeezed(heading) not in harmless]
    values, beyond = _sample(body, judged, header)
    unread |= dict.fromkeys(beyond, "")
    for place, heading in unread.items():
        found = values.get(place, set())
        if not heading and not found:
            continue
        shown = printable(heading) or f"{letters(place + 1)}, which has no heading,"
        if doubt := doubt_about(heading, found, columns, header.places):
            message = (
                f"The column {quoted(heading) if heading else shown} is not known, and {doubt[0]}. "
                f"{extras.rule and extras.rule + ' '}Rename it or remove it. "
                "A column is ignored if its heading has the word 'note'."
            )
            table.doubt(header.row, message, doubt[1])
        else:
            table.note(None, f"column {shown} is ignored.", ErrorCode.IGNORED_COLUMN)


def _sample(body: Body, places: list[int], header: Header) -> tuple[dict[int, set[str]], list[int]]:
    """Some of the different values at each place, and the filled places past a sheet's header."""
    values: dict[int, set[str]] = {place: set() for place in places}
    width, is_text = len(header.headings), bool(header.sheet.separator)
    # In text, a row that is wider than the header is a fault of its own.
    if places or not is_text:
        for _, cells in body():
            for place in chain(places, range(width, 0 if is_text else len(cells))):
                if place >= len(cells):
                    break
                if text := cells[place].strip():
                    found = values.setdefault(place, set())
                    if len(found) < _VALUES_SAMPLED:
                        found.add(text)
    return values, sorted(place for place in values if place >= width)


def check_looks(table: Table, header: Header, places: dict[str, int]) -> None:
    """Nobody can tell whether a row that is hidden or crossed out was meant to count."""
    looks = header.sheet.looks()
    for column, place in places.items():
        if place + 1 in looks.hidden_columns:
            heading = printable(table.headings.get(column, column))
            table.note(None, f"column {heading} is hidden, and is read.", ErrorCode.HIDDEN_CELLS)
    read = set(places.values())
    struck = {down for down, across in looks.struck if across - 1 in read}
    for row in table.rows if struck or looks.hidden_rows else ():
        if row.number in looks.hidden_rows:
            message = "The row is hidden or filtered out. Show it if it counts, or else delete it."
            table.doubt(row.number, message, ErrorCode.HIDDEN_CELLS)
        elif row.number in struck:
            message = "The row is crossed out. Clear that format if it counts, or else delete it."
            table.doubt(row.number, message, ErrorCode.HIDDEN_CELLS)


def letters(number: int) -> str:
    """A column's name in a spreadsheet: 1 is A, and 27 is AA."""
    rest, last = divmod(number - 1, 26)
    return (letters(rest) if rest else "") + chr(ord("A") + last)
