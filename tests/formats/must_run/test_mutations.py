"""A damaged file gets a clear error or sound values, and never a traceback."""

import random
from decimal import Decimal as D

import pytest

from domain.errors import Refusal
from domain.must_run.blocks import DEFAULT_BLOCKS
from domain.periods import Month, trading_periods_in
from formats.must_run.bids import read_book, read_own_bids
from formats.must_run.metering import read_load, read_off_market, read_purchases, read_sales
from tests.support.damage import mutated

APRIL = Month(2026, 4)


def a_day(header, cells):
    return header + "\n" + "".join(f"2026-04-05,{n},{cells}\n" for n in range(1, 51))


def is_a_bid(mw, price):
    return mw > 0 and mw % D("0.1") == 0 and price > 0 and price % D("0.01") == 0


def is_whole(figures):
    return len(figures.mw) == trading_periods_in(figures.day) and min(figures.mw) >= 0


READERS = {
    "book": (
        "generator,mw,price,received\nKEA,40,9.00,2027-01-10 08:30\nTUI,9.5,5,2027-01-10 08:00\n",
        lambda data: read_book(data, "f.csv", 5),
        lambda bids: all(is_a_bid(b.volume_mw, b.price) and b.received.tzinfo for b in bids),
    ),
    "own bids": (
        "block,mw,price,standing\n00:00-08:00,40,9.00,yes\n08:00-24:00,9.5,5,no\n",
        lambda data: read_own_bids(data, "f.csv", DEFAULT_BLOCKS),
        lambda bids: all(b in DEFAULT_BLOCKS and is_a_bid(mw, price) for b, mw, price, _ in bids),
    ),
    "load": (
        a_day("date,trading_period,demand_mw,off_market_mw", "3000.5,12"),
        lambda data: read_load(data, "f.csv"),
        lambda days: len(days) == 1 and is_whole(days[0].demand),
    ),
    "off-market": (
        a_day("date,trading_period,off_market_mw", "12.125"),
        lambda data: read_off_market(data, "f.csv"),
        lambda days: len(days) == 1 and is_whole(days[0]),
    ),
    "purchases": (
        "purchaser,date,trading_period,mwh\nKEA,2026-04-05,50,1.5\nKEA,2026-04-06,1,2000\n",
        lambda data: read_purchases(data, "f.csv", APRIL, {"KEA"}),
        lambda found: all(
            day in APRIL.days and 1 <= number <= trading_periods_in(day) and bought["KEA"] >= 0
            for (day, number), bought in found.items()
        ),
    ),
    "sales": (
        "generator,date,mwh\nKEA,2026-04-05,1200.5\nTUI,2026-04-05,30000\n",
        lambda data: read_sales(data, "f.csv", APRIL, {"KEA", "TUI"}),
        lambda sold: sold.keys() <= {"KEA", "TUI"} and min(sold.values()) >= 0,
    ),
}


@pytest.mark.parametrize("kind", READERS)
def test_a_mutated_file_is_refused_clearly_or_read_soundly(kind):
    sample, read, is_sound = READERS[kind]
    chance, refusals = random.Random(kind), 0
    for _ in range(600):
        data = mutated(sample.encode(), chance)
        try:
            assert is_sound(read(data)), data
        except Refusal as refused:
            refusals += 1
            assert all(fault.message.startswith("f.csv") for fault in refused.faults), data
    assert 100 < refusals < 595
