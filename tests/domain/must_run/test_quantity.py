from datetime import date
from decimal import Decimal as D

import pytest

from domain.errors import Refusal
from domain.must_run.blocks import DEFAULT_BLOCKS, TimeBlock, block_faults, first_open_day
from domain.must_run.quantity import (
    DayOfLoad,
    equivalent_day,
    lowest_demand_mw,
    rights_on_offer_mw,
)
from domain.periods import BusinessDays, nz_time, trading_periods_in

NIGHT, DAYTIME = DEFAULT_BLOCKS
SHORT, LONG, PLAIN = date(2026, 9, 27), date(2026, 4, 5), date(2026, 3, 11)


def load(day, usual, but=None):
    numbers = range(1, trading_periods_in(day) + 1)
    return DayOfLoad(day, [D((but or {}).get(number, usual)) for number in numbers])


@pytest.mark.parametrize(
    ("trading_day", "expected"),
    [
        pytest.param("2027-03-10", "2026-03-11", id="an ordinary Wednesday"),
        pytest.param("2027-03-26", "2026-03-22", id="Good Friday takes the Sunday before"),
        pytest.param("2027-04-26", "2026-04-26", id="so does a Mondayised holiday"),
        pytest.param("2027-04-25", "2026-04-19", id="a Sunday holiday goes back a week"),
        pytest.param("2027-04-02", "2026-04-07", id="a business day skips last Easter"),
        pytest.param("2027-04-24", "2026-04-25", id="a Saturday keeps last Anzac Day"),
        pytest.param("2027-01-18", "2026-01-19", id="an anniversary day is not national"),
    ],
)
def test_the_equivalent_day_follows_schedule_1(trading_day, expected):
    assert str(equivalent_day(date.fromisoformat(trading_day), BusinessDays())) == expected


def test_the_next_business_day_is_not_one_that_the_operator_declared_off():
    days = BusinessDays(frozenset({date(2026, 4, 7)}))
    assert equivalent_day(date(2027, 4, 2), days) == date(2026, 4, 8)


@pytest.mark.parametrize(("day", "last", "hours"), [(PLAIN, 16, 8), (SHORT, 14, 7), (LONG, 18, 9)])
def test_blocks_follow_the_clock_on_days_of_48_46_and_50_periods(day, last, hours):
    assert NIGHT.trading_periods(day) == list(range(1, last + 1))
    assert DAYTIME.trading_periods(day) == list(range(last + 1, last + 33))
    assert (NIGHT.hours(day), DAYTIME.hours(day)) == (hours, 16)
    assert DAYTIME.starts_at(day) == nz_time(day, 8)


@pytest.mark.parametrize(("day", "last"), [(PLAIN, 16), (SHORT, 14), (LONG, 18)])
def test_the_lowest_demand_is_found_within_the_blocks_clock_times(day, last):
    demand = load(day, 5000, {last: 3000, last + 1: 2000})
    assert [lowest_demand_mw(block, demand, None) for block in DEFAULT_BLOCKS] == [3000, 2000]


def test_off_market_trades_are_netted_period_by_period_before_the_lowest_is_taken():
    demand = load(LONG, 3100, {3: 3000})
    assert lowest_demand_mw(NIGHT, demand, load(LONG, 10, {7: 300})) == 2800


def test_off_market_trades_of_another_day_are_matched_by_the_clock():
    # 08:00 starts period 17 of a plain day, and period 15 of a short one.
    demand = load(PLAIN, 4000, {17: 3900, 5: 3000})
    outside = load(SHORT, 0, {15: 500, 4: 70})
    assert lowest_demand_mw(DAYTIME, demand, outside) == 3400
    assert lowest_demand_mw(NIGHT, demand, outside) == 2930  # 01:30 stands in for 02:00.


def test_four_fifths_are_on_offer_rounded_down_and_never_below_zero():
    assert rights_on_offer_mw(D("3000.249")) == D("2400.1")
    assert rights_on_offer_mw(D(-5)) == 0


def test_a_day_with_a_period_missing_is_refused():
    with pytest.raises(Refusal, match="has 50 trading periods"):
        DayOfLoad(LONG, [D(1)] * 48)


@pytest.mark.parametrize(
    "texts",
    [
        [],
        ["00:00-08:00"],
        ["00:00-08:00", "07:00-24:00"],
        ["00:00-02:00", "02:00-03:00", "03:00-24:00"],
    ],
)
def test_blocks_must_cover_every_day_exactly_once(texts):
    assert block_faults([TimeBlock.parse(text) for text in texts])
    assert not block_faults(DEFAULT_BLOCKS)


def test_bidding_for_tomorrow_closes_at_nine_sharp():
    assert first_open_day(nz_time(PLAIN, 8, 59)) == date(2026, 3, 12)
    assert first_open_day(nz_time(PLAIN, 9)) == date(2026, 3, 13)
