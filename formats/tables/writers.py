"""Writes tables that are safe to open in a spreadsheet, and that the reader reads back."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from enum import Enum
from functools import lru_cache
from itertools import chain, islice

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import NZ
from domain.sharing import map_shared

Rows = Iterable[Sequence[object]]

_CHUNK_CHARACTERS = 64 * 1024
_TEXTS_REMEMBERED = 1_000
_LINES_AT_ONCE = 10_000
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_SHEET_ROWS = 1_048_576
_FORMULA = re.compile(r"['\s]*[-=+@]")
_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?")


def cell_text(value: object) -> str:
    """A value as files spell it. Figures are exact, and instants are in New Zealand time."""
    match value:
        case None:
            return ""
        case Enum():
            return str(value.value)
        case bool():
            return "true" if value else "false"
        case Decimal():
            return f"{value:f}"
        case datetime() if value.tzinfo:
            return value.astimezone(NZ).isoformat()
        case _:
            return str(value)


def guarded(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE.fullmatch(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_chunks(headings: Sequence[str], rows: Rows) -> Iterator[bytes]:
    """UTF-8 CSV a piece at a time, taking rows only as they are needed."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    # Most text repeats, such as hubs and sides, so most cells cost one look-up.
    text_cell = lru_cache(_TEXTS_REMEMBERED)(_csv_cell)
    for row in chain([headings], rows):
        writer.writerow([text_cell(v) if isinstance(v, str) else _csv_cell(v) for v in row])
        if buffer.tell() >= _CHUNK_CHARACTERS:
            yield buffer.getvalue().encode(errors="replace")
            buffer.seek(0)
            buffer.truncate()
    if buffer.tell():
        yield buffer.getvalue().encode(errors="replace")


def _csv_cell(value: object) -> str:
    if value is None:
        return ""
    if type(value) is Decimal:
        return f"{value:f}"
    text = cell_text(value)
    return text if isinstance(value, int | float | Decimal) else guarded(text)


def write_csv(headings: Sequence[str], rows: Rows) -> bytes:
    return b"".join(csv_chunks(headings, rows))


def write_csv_columns(headings: Sequence[str], columns: Iterable[Iterable[object]]) -> bytes:
    """The same bytes as `write_csv`, from two or more columns. It is much quicker for long ones."""
    lines = map(",".join, zip(*(map_shared(_csv_field, each) for each in columns), strict=True))
    parts = [write_csv(headings, ())]
    while batch := list(islice(lines, _LINES_AT_ONCE)):
        parts.append("\r\n".join([*batch, ""]).encode(errors="replace"))
    return b"".join(parts)


def _csv_field(value: object) -> str:
    if type(value) is Decimal:
        text = str(value)  # Four times quicker than formatting, and the same unless it has an E.
        return f"{value:f}" if "E" in text or "e" in text else text
    if type(value) is int:
        return str(value)
    text = _csv_cell(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_xlsx(headings: Sequence[str], rows: Rows, sheet: str = "Sheet1") -> bytes:
    return write_workbook({sheet: (headings, rows)})


def write_workbook(sheets: Mapping[str, tuple[Sequence[str], Rows]]) -> bytes:
    """An xlsx workbook, from each sheet's name, headings and rows."""
    import xlsxwriter  # Slow to import, and most commands never need it.

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        shown = {places: book.add_format({"num_format": "0." + "0" * places}) for places in (1, 2)}
        for name, (headings, rows) in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for across, heading in enumerate(headings):
                sheet.set_column(across, across, max(12, len(heading) + 2))
                sheet.write_string(0, across, heading, bold)
            for down, row in enumerate(rows, 1):
                if down >= _SHEET_ROWS:
                    raise refusal(
                        ErrorCode.TOO_MANY_ROWS, "There are too many rows for xlsx. Use CSV."
                    )
                for across, value in enumerate(row):
                    text = cell_text(value)
                    if _fits_a_number_cell(value):
                        places = len(text.partition(".")[2]) if isinstance(value, Decimal) else 0
                        sheet.write_number(down, across, float(text), shown.get(places))
                    elif text:
                        # A string cell is never run, so only what the reader would undo is guarded.
                        sheet.write_string(down, across, guarded(text) if text[0] == "'" else text)
    return output.getvalue()


def _fits_a_number_cell(value: object) -> bool:
    if isinstance(value, bool | Enum) or not isinstance(value, int | float | Decimal):
        return False
    exact = Decimal(str(value))
    return exact.is_finite() and (isinstance(value, float) or Decimal(f"{exact:.15g}") == exact)
