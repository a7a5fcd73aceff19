from decimal import Decimal

import pytest

from cli.output import ByColumn, Format, Listing, progress, show
from domain.periods import Month
from domain.products import FtrType

RECORDS = [
    {"who": "[red]=x\x1b[0m", "period": Month(2027, 4), "sum": Decimal("-1234567890123456.10")},
    {"who": "=A1", "period": FtrType.OPTION, "sum": None},
]


def printed(capsys, output):
    progress("Working")
    show(output, {"rows": RECORDS}, Listing.of(RECORDS, "Title"))
    captured = capsys.readouterr()
    assert captured.err == "Working\n"
    return captured.out


def test_json_figures_are_numbers_with_exactly_their_digits(capsys):
    assert '"period": "2027-04", "sum": -1234567890123456.10}' in printed(capsys, Format.JSON)


def test_csv_keeps_formulas_as_text(capsys):
    assert printed(capsys, Format.CSV).splitlines()[::2] == ["who,period,sum", "'=A1,OPT,"]


def test_a_table_shows_markup_as_text_and_drops_terminal_codes(capsys):
    assert printed(capsys, Format.TABLE).splitlines()[3] == (
        "[red]=x�[0m  2027-04  -1,234,567,890,123,456.10"
    )


@pytest.mark.parametrize("output", Format)
@pytest.mark.parametrize("count", [0, 1, 12_000])
def test_columns_print_the_same_as_rows(capfd, output, count):
    names = ["Ōtāhuhu", "界", 'a "b",\n', "=1", None]
    columns = {"who": (names * count)[:count], "mw": [Decimal(n) / 10 for n in range(count)]}
    rows = list(ByColumn(columns))
    records = [dict(zip(columns, row, strict=True)) for row in rows]
    show(output, {"all": [ByColumn(columns)]}, ByColumn(columns).listing("Title"))
    by_column = capfd.readouterr().out
    show(output, {"all": (tuple(records),)}, Listing(list(columns), rows, "Title"))
    assert by_column == capfd.readouterr().out
