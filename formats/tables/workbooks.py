"""The sheets of an xlsx workbook, as rows of text."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from formats.tables.sheets import Sheet, bad_file

MAX_EXPANDED_BYTES = 256 * 2**20
_DAMAGED = "The file is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV."


def workbook_sheets(data: bytes, name: str) -> list[Sheet]:
    try:
        expanded = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except Exception:
        raise bad_file(name, _DAMAGED) from None
    if expanded > MAX_EXPANDED_BYTES:
        raise bad_file(name, "The workbook expands to over 256 MB.", "FILE_TOO_LARGE")
    return [
        Sheet(partial(_rows, book, sheet.name), sheet.name)
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]


def _rows(book: CalamineWorkbook, sheet: str) -> Iterator[Sequence[str]]:
    for row in book.get_sheet_by_name(sheet).to_python(skip_empty_area=False):
        # A spreadsheet shows 15 digits: beyond them is only the noise of binary arithmetic.
        yield [f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in row]
