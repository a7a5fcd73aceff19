"""The seconds for which each case set the price, in both forms."""

from collections import Counter
from datetime import date

import pytest

from domain.errors import Refusal
from domain.periods import nz_date, nz_time, trading_period_start
from domain.rentals.weights import Weight
from formats.rentals.seconds import read_seconds, write_seconds
from formats.tables import write_xlsx

DISPATCH, FORECAST = "21012022120130616", "11302022121030294"
BOTH = [
    Weight(nz_time(date(2022, 12, 2)), FORECAST, 22),
    Weight(nz_time(date(2022, 12, 2), 14, 30), DISPATCH, 1500),
]
LINES = f"{DISPATCH}.TP30  1500\n{FORECAST}.TP1 22\n"


@pytest.mark.parametrize(
    "data",
    [
        LINES,
        LINES.replace("\n", "\r\n").encode("utf-16"),
        f"* Made up\n/\n'{DISPATCH}'.'TP30'\t1500.0\n\n{FORECAST}.tp1,22\n{FORECAST}.TP2 0\n/;",
        f"CaseID,TP,Seconds\n{DISPATCH},TP30,1500\nMSS_{FORECAST}_0X.ZIP,1,22.0\n",
        write_seconds(BOTH),
        write_xlsx(
            ["case", "trading period", "seconds"], [[DISPATCH, 30, 1500], [FORECAST, 1, 22]]
        ),
    ],
    ids=["lines", "wide", "gams", "table", "ours", "workbook"],
)
def test_every_form_gives_the_same_weights(data):
    assert read_seconds(data, "seconds") == BOTH


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (LINES + "oops\n", "line 3: 'oops' is not a line such as"),
        (LINES + f"{DISPATCH}.TP31\n", "line 3"),
        (f"{DISPATCH}.TP30 -5", "not whole seconds"),
        (f"{DISPATCH}.TP30 2.5", "not whole seconds"),
        (f"{DISPATCH}.TP30 1801", "not whole seconds"),
        (f"{DISPATCH}.TP49 5", "No trading period 49"),
        (f"{DISPATCH}.TP30 0", "gives no case any seconds"),
        ("123.TP30 5", "does not tell its day"),
        (LINES + f"{DISPATCH}.TP30 1", "listed twice for trading period 30 of 2022-12-02"),
        (LINES + "21012022120135617.TP30 301", "add up to 1,801"),
        (f"case,date,tp,seconds\n{DISPATCH},12/02/2022,30,5", "so it has no 2022-02-12"),
        ("case,tp,seconds\n2.1012E+16,30,5", "A spreadsheet spoils"),
    ],
)
def test_what_cannot_be_a_weight_is_refused_by_place(data, said):
    with pytest.raises(Refusal, match=said):
        read_seconds(data, "seconds")


def test_a_case_is_placed_on_the_day_that_daylight_saving_ends():
    (weight,) = read_seconds("51012026041130001.TP50 9", "seconds")
    assert weight.start == trading_period_start(date(2026, 4, 5), 50)


def test_a_real_day_has_1800_seconds_in_each_trading_period(real_data):
    weights = read_seconds((real_data / "data/case-seconds-2022-12.inc").read_bytes(), "day.inc")
    totals = Counter()
    for start, _, seconds in weights:
        totals[start] += seconds
    assert (len(weights), list(totals.values())) == (314, [1800] * 48)
    assert set(map(nz_date, totals)) == {date(2022, 12, 2)}
