from datetime import date
from decimal import Decimal as D

import pytest

from domain.errors import Refusal
from domain.must_run.blocks import DEFAULT_BLOCKS
from domain.periods import Month
from formats.must_run.bids import read_book, read_own_bids
from formats.must_run.metering import read_load, read_off_market, read_purchases, read_sales

APRIL = Month(2026, 4)
BOOK = "generator,mw,price,received\n"


def faults(read, text, *more):
    with pytest.raises(Refusal) as refused:
        read(text, "f.csv", *more)
    return [(fault.code, *fault.path[1:]) for fault in refused.value.faults]


def load(day, periods, header="date,trading_period,demand_mw", cells="3000.5"):
    return header + "\n" + "".join(f"{day},{number},{cells}\n" for number in periods)


def test_a_book_may_give_times_without_dates_but_not_both_kinds():
    first, second = read_book(BOOK + "A,1,2,8:05 am\nB,1,2,08:04:59\n", "f.csv", 5)
    assert (first.received - second.received).total_seconds() == 1
    mixed = BOOK + "A,1,2,08:05\nB,1,2,2027-01-10 08:00\n"
    assert faults(read_book, mixed, 5) == [("INVALID_ROW", 2, "received")]


def test_a_sixth_bid_and_a_free_bid_are_refused_together():
    text = BOOK + "A,1,2,08:00\n" * 5 + "a,1,2,08:00\nB,1,0,08:00\n"
    assert faults(read_book, text, 5) == [
        ("TOO_MANY_BIDS", 7, "generator"),
        ("INVALID_PRICE", 8, "price"),
    ]


def test_a_generators_own_bids_name_one_of_the_days_blocks():
    text = "Block,MW,Price,Standing\n0:00 - 8:00,5,$1.50,yes\n"
    assert read_own_bids(text, "f.csv", DEFAULT_BLOCKS) == [(DEFAULT_BLOCKS[0], 5, D("1.5"), True)]
    assert faults(read_own_bids, text + "00:00-09:00,1,1,\n", DEFAULT_BLOCKS) == [
        ("INVALID_BLOCK", 3, "block")
    ]


@pytest.mark.parametrize(("day", "periods"), [("2026-09-27", 46), ("2026-04-05", 50)])
def test_load_needs_exactly_the_periods_that_its_day_has(day, periods):
    [delivered] = read_load(load(day, range(periods, 0, -1)), "f.csv")
    assert (list(delivered.demand.mw), delivered.off_market) == ([D("3000.5")] * periods, None)
    assert {code for code, *_ in faults(read_load, load(day, range(1, 49)))} == {
        "MISSING_LOAD" if periods == 50 else "INVALID_TRADING_PERIOD"
    }


def test_load_is_refused_for_a_repeat_and_for_a_blank_off_market_cell():
    assert faults(read_load, load("2026-03-11", [*range(1, 49), 7])) == [("DUPLICATE", 50)]
    text = load("2026-03-11", range(1, 48), "date,tp,demand,off market", "10,1")
    assert faults(read_load, text + "2026-03-11,48,10,\n") == [("BLANK_CELL", 49, "off_market_mw")]


def test_off_market_trades_come_in_whole_days():
    [day] = read_off_market(load("11/03/2026", range(1, 49), "date,period,mw", "7"), "f.csv")
    assert (day.day, set(day.mw)) == (date(2026, 3, 11), {7})


def test_purchases_are_summed_over_grid_exit_points():
    text = "purchaser,date,trading_period,gxp,mwh\nkea,2026-04-05,50,A,1.5\nKEA,2026-04-05,50,B,2\n"
    assert read_purchases(text, "f.csv", APRIL, {"KEA"}) == {(date(2026, 4, 5), 50): {"KEA": 3.5}}
    text += (
        "KEA,2026-04-05,50,B,2\nMOA,2026-04-05,1,A,1\nKEA,2026-05-01,1,A,1\nKEA,2026-04-05,2,A,-1"
    )
    assert [code for code, *_ in faults(read_purchases, text, APRIL, {"KEA"})] == [
        "DUPLICATE",
        "UNKNOWN_PARTICIPANT",
        "WRONG_PERIOD",
        "INVALID_QUANTITY",
    ]


def test_sales_are_a_monthly_total_or_are_summed_from_days():
    assert read_sales("generator,mwh\nTUI,12\n", "f.csv", APRIL, {"TUI"}) == {"TUI": 12}
    daily = "generator,date,mwh\nTUI,2026-04-01,12\nTUI,2026-04-02,3\n"
    assert read_sales(daily, "f.csv", APRIL, {"TUI"}) == {"TUI": 15}
    assert faults(read_sales, "generator,mwh\nTUI,1\nTUI,1\n", APRIL, {"TUI"}) == [("DUPLICATE", 3)]


def test_a_heading_in_other_units_is_refused_rather_than_misread():
    text = load("2026-03-11", range(1, 49), "date,period,Demand (MWh)")
    assert faults(read_load, text) == [("WRONG_UNIT", 1, "demand_mw")]
    sales = "generator,Energy (kWh)\nTUI,1\n"
    assert faults(read_sales, sales, APRIL, {"TUI"}) == [("WRONG_UNIT", 1, "mwh")]
