"""The sheets of an Excel 97-2003 workbook, as rows of text.

xlrd reads one sheet at a time, and tells which rows are hidden. Calamine does neither for this
format. olefile unpacks the container, because xlrd follows a damaged one round in circles.
"""

import io

import olefile
import xlrd

from formats.tables.layout import Allowance, Loaded, figure, too_large


def xls_sheets(
    data: bytes, allowance: Allowance, most_sheets: int
) -> list[tuple[str, bool, Loaded]]:
    """Each sheet's name, whether it is hidden, and its cells."""
    with olefile.OleFileIO(io.BytesIO(data)) as container:
        stream = "Workbook" if container.exists("Workbook") else "Book"
        if container.get_size(stream) > len(data):
            raise ValueError("a stream is longer than its file")
        records = container.openstream(stream).read()
    if not records.startswith(b"\x09"):
        raise ValueError("not the first record of a workbook")
    book = xlrd.open_workbook(
        file_contents=records,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    if book.nsheets > most_sheets:
        raise too_large(allowance.name, f"The workbook has more than {most_sheets} sheets.")
    striking = {n for n, xf in enumerate(book.xf_list) if book.font_list[xf.font_index].struck_out}
    sheets = []
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        sheets.append((sheet.name, bool(sheet.visibility), _loaded(sheet, striking, allowance)))
        book.unload_sheet(index)
    return sheets


def _loaded(sheet: xlrd.sheet.Sheet, striking: set[int], allowance: Allowance) -> Loaded:
    allowance.spend(sheet.name, max(sheet.nrows, len(sheet.rowinfo_map)), sheet.ncols)
    loaded = Loaded()
    looks = loaded.looks
    for down in range(sheet.nrows):
        cells = sheet.row(down)
        loaded.rows.append([_text(cell, sheet.book.datemode) for cell in cells])
        looks.struck.update((down + 1, n) for n, c in enumerate(cells, 1) if c.xf_index in striking)
    allowance.spend(sheet.name, 0, 0, sum(len(cell) for row in loaded.rows for cell in row))
    looks.hidden_rows = {n + 1 for n, row in sheet.rowinfo_map.items() if row.hidden}
    looks.hidden_columns = {n + 1 for n, column in sheet.colinfo_map.items() if column.hidden}
    loaded.fill_merged([(top + 1, bottom, left + 1) for top, bottom, left, _ in sheet.merged_cells])
    return loaded


def _text(cell: xlrd.sheet.Cell, epoch: int) -> str:
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 100_000:
        moment = xlrd.xldate_as_datetime(cell.value, epoch)
        return str(moment.time()) if cell.value < 1 else str(moment).removesuffix(" 00:00:00")
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    return figure(cell.value) if isinstance(cell.value, float) else str(cell.value)
