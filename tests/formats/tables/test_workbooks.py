"""xlsx, xls and ods read alike, and none can cause work out of proportion to its size."""

import io
import random
import zipfile
from datetime import date
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt
from openpyxl.styles import Font

from domain.errors import Refusal
from formats.grid import grid_from_bytes, grid_zip
from formats.grid.reader import sample_grid
from tests.formats.tables.test_leftovers import BIDS, HEADER, ROWS, read, refused
from tests.formats.tables.test_reader import repacked
from tests.support.damage import mutated

TABLE = [HEADER.split(",")] + [
    [who, date(2027, int(month[5:]), 1), *words, float(mw), float(price)]
    for who, month, *words, mw, price in (row.split(",") for row in ROWS)
]


def xlsx(sheets, hidden_row=0, struck_row=0, hidden_sheet=""):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == hidden_sheet else "visible"
        for row in rows:
            sheet.append(row)
        if hidden_row:
            sheet.row_dimensions[hidden_row].hidden = True
        if struck_row:
            sheet.cell(struck_row, 1).font = Font(strike=True)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def xls(sheets, hidden_row=0, struck_row=0, hidden_sheet=""):
    book = xlwt.Workbook()
    plain, struck = xlwt.easyxf(), xlwt.easyxf("font: struck_out on")
    dated = xlwt.easyxf(num_format_str="mmm-yy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name == hidden_sheet)
        for down, row in enumerate(rows):
            sheet.row(down).hidden = down + 1 == hidden_row
            for across, value in enumerate(row):
                style = struck if down + 1 == struck_row else plain
                sheet.write(down, across, value, dated if isinstance(value, date) else style)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def ods(sheets, hidden_row=0, struck_row=0, hidden_sheet=""):
    def cell(value, style):
        if isinstance(value, str):
            kind = 'office:value-type="string"'
        elif isinstance(value, date):
            kind = f'office:value-type="date" office:date-value="{value}"'
        else:
            kind = f'office:value-type="float" office:value="{value}"'
        remark = "<office:annotation><text:p>Checked</text:p></office:annotation>"
        shown = f"<text:p>{escape(str(value))}</text:p>"
        kind += f' table:style-name="{style}"'
        return f"<table:table-cell {kind}>{remark}{shown}</table:table-cell>"

    blanks = '<table:table-cell table:number-columns-repeated="16000"/>'
    xml = (
        '<document><style:style style:name="off"><style:table-properties table:display="false"/>'
        '</style:style><style:style style:name="struck">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style>'
    )
    for name, rows in sheets.items():
        style = "off" if name == hidden_sheet else "on"
        xml += f'<table:table table:name="{name}" table:style-name="{style}">'
        for number, row in enumerate(rows, 1):
            seen = "collapse" if number == hidden_row else "visible"
            cells = "".join(cell(value, "struck" * (number == struck_row)) for value in row)
            xml += f'<table:table-row table:visibility="{seen}">{cells}{blanks}</table:table-row>'
        xml += f'<table:table-row table:number-rows-repeated="1048000">{blanks}</table:table-row>'
        xml += "</table:table>"
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("content.xml", xml + "</document>")
    return saved.getvalue()


every_kind = pytest.mark.parametrize("save", [xlsx, xls, ods])


@every_kind
def test_each_kind_gives_the_same_bids_and_names_the_sheets_that_it_ignores(save):
    assert read(save({"Bids": TABLE, "Empty": []})) == (BIDS, [])
    sheets = {"Bids": TABLE, "Lists": [["side", "type", "source", "sink"]], "Old": TABLE}
    assert read(save(sheets, hidden_sheet="Old")) == (
        BIDS,
        ["f: sheet 'Lists' is ignored.", "f: the hidden sheet 'Old' is ignored."],
    )


@every_kind
def test_a_second_tab_with_a_misspelt_heading_is_refused(save):
    october = [HEADER.replace("mw", "MWs").split(","), *TABLE[3:]]
    (fault,) = refused(save({"Apr": TABLE[:3], "Oct": october})).faults
    assert fault.code == "AMBIGUOUS_SHEET"
    assert "Sheet 'Oct'" in fault.message and "MWs" in fault.message


@every_kind
def test_a_row_that_is_hidden_or_crossed_out_is_refused(save):
    assert "f, row 3: The row is hidden" in str(refused(save({"Bids": TABLE}, hidden_row=3)))
    assert "f, row 4: The row is crossed out" in str(refused(save({"Bids": TABLE}, struck_row=4)))


@every_kind
def test_a_grid_can_be_any_kind_of_workbook(save):
    with zipfile.ZipFile(io.BytesIO(grid_zip(sample_grid()))) as tables:
        sheets = {
            name[:-4]: [line.split(",") for line in tables.read(name).decode().splitlines()]
            for name in tables.namelist()
        }
    grid = grid_from_bytes(save(sheets), "grid")
    assert (grid, grid.warnings) == (sample_grid(), ())


def test_text_merged_down_a_column_is_each_rows_and_a_hidden_column_is_reported():
    book = openpyxl.load_workbook(io.BytesIO(xlsx({"Bids": TABLE})))
    book.active.merge_cells("C2:C5")
    book.active.column_dimensions["H"].hidden = True
    book.save(saved := io.BytesIO())
    assert read(saved.getvalue()) == (BIDS, ["f: column price is hidden, and is read."])


def changed(save, old, new):
    return repacked(save({"Bids": TABLE}), lambda _, part: part.replace(old, new, 1))


UNFOLDING = {
    "empty rows": lambda: changed(xlsx, b"</sheetData>", b"<row/>" * 2_000_000 + b"</sheetData>"),
    "empty strings": lambda: changed(xlsx, b"</fonts>", b"<font/>" * 2_000_000 + b"</fonts>"),
    "spaces": lambda: changed(xlsx, b"</sheetData>", b" " * 40_000_000 + b"</sheetData>"),
    "a far cell": lambda: changed(xlsx, b'"H5"', b'"H700000"'),
    "many wide sheets": lambda: xls({f"S{n}": [[]] * 999 + [[""] * 255 + [1]] for n in range(9)}),
    "repeated rows": lambda: changed(
        ods, b'table:visibility="visible"', b'table:number-rows-repeated="999999999"'
    ),
    "repeated cells": lambda: changed(
        ods, b'table:style-name=""', b'table:number-columns-repeated="999999999"'
    ),
}


@pytest.mark.parametrize("way", UNFOLDING)
def test_a_small_workbook_that_unfolds_to_a_huge_one_is_refused(way):
    assert refused(UNFOLDING[way]()).faults[0].code == "FILE_TOO_LARGE"


def test_a_huge_declared_range_and_formatted_empty_rows_cost_nothing():
    assert read(changed(xlsx, b'"A1:H5"', b'"A1:XFD1048576"')) == (BIDS, [])
    rows = b"".join(b'<row r="%d" s="0" customFormat="1"/>' % n for n in range(6, 30_000))
    assert read(changed(xlsx, b"</sheetData>", rows + b"</sheetData>")) == (BIDS, [])


def test_damaged_xls_and_ods_files_get_a_clear_error_or_are_read():
    chance = random.Random(4)
    old, open_document = xls({"Bids": TABLE}), ods({"Bids": TABLE})
    refusals = 0
    for _ in range(200):
        for data in mutated(old, chance), repacked(open_document, lambda _, x: mutated(x, chance)):
            try:
                read(data)
            except Refusal as refusal:
                refusals += 1
                assert all(fault.message.startswith("f") for fault in refusal.faults)
    assert 50 < refusals < 400
