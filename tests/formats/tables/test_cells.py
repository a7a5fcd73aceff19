from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from domain.errors import Refusal
from domain.periods import Month
from formats.tables import Column, cells, read_table


def column_of(parse, *texts, separator="\t"):
    lines = [f"row{separator}x", *(f'1{separator}"{text}"' for text in texts)]
    return [row["x"] for row in read_table("\n".join(lines), "f", [Column("x", parse)])]


@pytest.mark.parametrize(
    "text",
    [
        *["-1234.5", "-1,234.50", "-1.234,50", "−1 234,5", "-1'234.5", "-1.2345E+03"],
        *["-$1,234.50", "$-1234.5", "($1,234.50)", "$ (1234.50)", "-NZ$1234.5", "-1234,5 $"],
    ],
)
def test_a_price_is_the_same_however_it_is_written(text):
    assert str(cells.price(text)) == "-1234.50"


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (cells.mw, "1.25", "never rounded"),
        (cells.price, "$3.141", "never rounded"),
        (cells.mw, "0", "less than 0.1"),
        (cells.mw, "$5", "not a number"),
        (cells.price, "5 MW", "not a number"),
        (cells.price, "--5", "not a number"),
        (cells.price, "(-5)", "not a number"),
        (cells.price, "1,23,4", "not a number"),
        (cells.price, "1_000", "not a number"),
        (cells.price, "1e999", "beyond the limit"),
        (cells.number, "NaN", "not a finite number"),
        (cells.number, "-Infinity", "not a finite number"),
        (cells.number, "1e400", "too large"),
        (cells.integer, "2.5", "not a whole number"),
        (cells.boolean, "-1", "not yes or no"),
        (cells.month, "04/01/2027", "4 January 2027"),
        (cells.month, "04/27", "not a month"),
        (cells.month, "2027-13", "not a month"),
        (cells.date, "04/30/2027", "month before the day"),
        (cells.date, "31/04/2027", "not a date"),
        (cells.date, "0001-01-01", "outside the years"),
        (cells.instant, "2027-04-04 02:30", "daylight saving"),
        (cells.instant, "2026-09-27 02:30", "daylight saving"),
        (cells.instant, "2026-09-01 25:30", "time of day"),
    ],
)
def test_a_bad_cell_is_refused_with_its_cause(parse, text, cause):
    with pytest.raises(ValueError, match=cause):
        parse(text)


def test_the_other_numbers_in_a_file_settle_what_a_comma_means():
    assert column_of(cells.price, "1,250", "3.5") == [1250, Decimal("3.5")]
    assert column_of(cells.price, "1,250", "3,5") == [Decimal("1.25"), Decimal("3.5")]
    assert column_of(cells.price, "1.250", "2.000,50") == [1250, Decimal("2000.5")]
    assert column_of(cells.dollars, "250,000", separator=",") == [250_000]


@pytest.mark.parametrize(
    ("texts", "separator"),
    [(["1,250"], ","), (["1.250"], ";"), (["3.141", "2,5"], ";"), (["1,250", "1.5", "2,5"], "\t")],
)
def test_a_number_that_the_file_does_not_settle_is_refused(texts, separator):
    with pytest.raises(Refusal, match="could mean") as refused:
        column_of(cells.price, *texts, separator=separator)
    assert [fault.code for fault in refused.value.faults] == ["AMBIGUOUS_NUMBER"]


@pytest.mark.parametrize(
    "text",
    [
        *["2027-04", "2027/4", "202704", "04/2027", "Apr-27", "APR27", "April 2027", "2027 Apr"],
        *["01/04/2027", "1.4.27", "1 Apr 2027", "April 1st, 2027", "2027-04-01 00:00:00", "46478"],
    ],
)
def test_a_month_is_the_same_however_it_is_spelt(text):
    assert cells.month(text) == Month(2027, 4)


@pytest.mark.parametrize(
    "text",
    [
        *["2027-01-20 16:30", "20/01/2027 4:30:00 p.m.", "Wed, 20 Jan 2027 16:30 NZDT"],
        *["2027-01-20T03:30:00.000Z", "2027-01-20T16:30+13:00", "46407.6875"],
    ],
)
def test_a_time_is_new_zealand_time_unless_it_says_otherwise(text):
    assert cells.instant(text) == datetime(2027, 1, 20, 3, 30, tzinfo=UTC)
    assert cells.date(text) == date(2027, 1, 20)


def test_a_rough_instant_takes_the_first_of_a_repeated_hour():
    assert cells.rough_instant("2027-04-04 02:30") == cells.instant("2027-04-04 02:30 NZDT")


def test_a_hub_may_be_given_by_its_name_or_its_node():
    assert {cells.hub(text) for text in ["ben", "Benmore", "BEN2201"]} == {"BEN"}
