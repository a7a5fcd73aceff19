import io
import random
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from domain.errors import Refusal
from domain.periods import Month
from formats.tables import Column, cells, read_table, scan_table, sheet_names, write_workbook
from formats.tables.table import MAX_FAULTS
from tests.support.damage import mutated

COLUMNS = [
    Column("name", cells.text),
    Column("period", cells.month),
    Column("mw", cells.mw, aliases=("volume",)),
    Column("note", cells.text, required=False),
]
PLAIN = "name,period,mw\nCafé Hydro,2027-04,12.5\nKea,2027-05,0.3\n"
VALUES = [
    ("Café Hydro", Month(2027, 4), Decimal("12.5"), None),
    ("Kea", Month(2027, 5), Decimal("0.3"), None),
]
HEADER = ["name", "period", "mw", "note"]


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def repacked(data, change):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return saved.getvalue()


def values(data, **options):
    return [row.cells for row in read_table(data, "f.csv", COLUMNS, **options)]


def faults(data, **options):
    with pytest.raises(Refusal) as refused:
        values(data, **options)
    return refused.value.faults


SAVED = {
    **{name: PLAIN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"]},
    **{name: PLAIN.encode(name) for name in ["cp1252", "mac-roman"]},
    "pasted": PLAIN.replace(",", "\t").replace("\n", "\r\n"),
    "old mac": PLAIN.replace("\n", "\r"),
    "european": "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
    "padded": PLAIN.replace(",", " , ").replace("é H", "e\u0301\u00a0H"),
    "titled": "My bids, by period\n,,\n\n" + PLAIN.replace("\nKea", "\n,,\n\nKea"),
    "joined": PLAIN.replace("\nKea", "\nname,period,mw\nKea"),
    "reordered": 'Volume (MW),x,PERIOD,Name\n12.5 MW,,Apr-27,"Café Hydro"\n.3,1,01/05/2027,Kea',
    "xlsx": workbook(
        [["Read me"]],
        [
            ["My bids"],
            [],
            [None, "Name", "Period", "MW"],
            [None, "Café Hydro", date(2027, 4, 1), 12.5],
            [None, "Kea", "May-27", 0.1 + 0.2],
        ],
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(way):
    assert values(SAVED[way]) == VALUES


def test_all_faults_are_reported_together_by_spreadsheet_row_and_column():
    text = 'Title\nname,period,Volume\n"two\nlines",soon,1.25\n\n,2027-04,1\nKea,2027-04,2\n'
    with pytest.raises(Refusal) as refused, scan_table(text, "f.csv", COLUMNS) as table:
        table.fault(table.rows[0], "name", "Kea is not registered.", "UNKNOWN")
    assert [fault.path[1:] for fault in refused.value.faults] == [
        (3, "period"),
        (3, "mw"),
        (5, "name"),
        (6, "name"),
    ]
    assert "f.csv, row 3, column Volume: 1.25 MW is not a multiple" in str(refused.value)


def test_a_long_report_is_cut_and_says_how_many_more_there_are():
    found = faults("name,period,mw\n" + "Kea,2027-04,x\n" * (11 * MAX_FAULTS))
    assert [fault.path[1] for fault in found[:-1]] == list(range(2, MAX_FAULTS + 2))
    assert f"{10 * MAX_FAULTS:,} more faults" in found[-1].message


REFUSED = {
    "is empty": b"",
    "no rows under the header": "name,period,mw\n",
    "No header row": "Kea,2027-04,1\n",
    "no column 'mw'": "name,period,megs\nKea,2027-04,1\n",
    "'mw' and 'Volume' both give mw": "name,period,mw,Volume\nKea,2027-04,1,2\n",
    "needs quotation marks": "name,period,mw\nKea,2027-04,1,5\n",
    "Row 2 never ends": 'period,mw,name\n2027-04,1,"Kea\n2027-04,2,Tui\n',
    "a NUL": "name,period,mw\nK\0a,2027-04,1\n",
    "mixed encoding": PLAIN.encode() + b"T\xfai,2027-04,1\n",
    "more than 2,000 characters": PLAIN + "x" * 2001 + ",2027-04,1",
    "old-style": b"\xd0\xcf\x11\xe0" + bytes(100),
    "damaged": SAVED["xlsx"][:-200],
    "each hold such a table": workbook([HEADER], [HEADER]),
    "Rows 1 and 5 each head a table": PLAIN + "\nname,period,mw,note\nTui,2027-04,1,late\n",
    "spreadsheet error #N/A": workbook([HEADER, ["Kea", "2027-04", 1, "#N/A"]]),
    "formula has no result": workbook([HEADER, ["Kea", "2027-04", 1, "=A1"]]),
    "reaches row 1,048,576": repacked(
        workbook([HEADER, ["x"]]), lambda _, part: part.replace(b'"A2"', b'"XFD1048576"')
    ),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_or_ambiguous_file_gets_a_message_that_names_the_cause(cause):
    assert cause in faults(REFUSED[cause])[0].message


def test_sizes_and_rows_are_limited(monkeypatch):
    assert faults(PLAIN, max_rows=1)[0].code == "TOO_MANY_ROWS"
    monkeypatch.setattr("formats.tables.workbooks.MAX_EXPANDED_BYTES", 1_000)
    assert "expands to over" in faults(SAVED["xlsx"])[0].message
    monkeypatch.setattr("formats.tables.sheets.MAX_FILE_BYTES", 10)
    assert faults(PLAIN)[0].code == "FILE_TOO_LARGE"


def test_an_unknown_encoding_matters_only_in_cells_that_are_read():
    assert values("Заявки\nname,period,mw\nKea,2027-05,0.3".encode("cp1251")) == VALUES[1:]


def test_rows_that_the_caller_does_not_keep_are_skipped_unread():
    assert values(PLAIN + "Tui,never,lots\n", keep={"name": "Kea".__eq__}) == VALUES[1:]


def test_columns_that_are_not_known_in_advance_can_be_read():
    text = "Pattern\npattern;OTA;BEN\n1;877,49;\n"
    table = read_table(text, "f", [Column("pattern", cells.text)], others=cells.number)
    assert table.others == ["OTA", "BEN"]
    assert dict(table.rows[0]) == {"pattern": "1", "OTA": 877.49, "BEN": None}


def test_a_sheet_can_be_chosen_by_name():
    data = write_workbook({"First": (HEADER, VALUES[:1]), "Second Go": (HEADER, VALUES[1:])})
    assert sheet_names(data, "f") == ["First", "Second Go"]
    assert values(data, sheet="second_go") == VALUES[1:]
    assert faults(data, sheet="third")[0].code == "MISSING_SHEET"


def read_or_refused(data):
    try:
        return values(data)
    except Refusal as refused:
        assert all(fault.message.startswith("f.csv") for fault in refused.faults)
        assert all(fault.message.isprintable() for fault in refused.faults)
        return None


def test_mutated_files_get_a_clear_error_or_valid_values():
    chance = random.Random(1)
    samples = [data if isinstance(data, bytes) else data.encode() for data in SAVED.values()]
    results = [read_or_refused(mutated(chance.choice(samples), chance)) for _ in range(3_000)]
    for _ in range(300):
        part = chance.choice(["sheet2.xml", "sheet2.xml", "sharedStrings", "workbook", "styles"])
        data = repacked(
            SAVED["xlsx"],
            lambda name, xml, part=part: mutated(xml, chance) if part in name else xml,
        )
        results.append(read_or_refused(data))
    assert 100 < results.count(None) < len(results) - 100
    for name, period, volume_mw, _ in (row for rows in results for row in rows or []):
        assert name and isinstance(period, Month)
        assert volume_mw > 0 and volume_mw % Decimal("0.1") == 0


def test_damage_to_one_row_never_changes_or_loses_the_others():
    chance = random.Random(2)
    header, first, last = PLAIN.encode().splitlines(keepends=True)
    for _ in range(2_000):
        rows = read_or_refused(header + first + mutated(last, chance) + b"\n" + last)
        assert rows is None or [rows[0], rows[-1]] == VALUES
