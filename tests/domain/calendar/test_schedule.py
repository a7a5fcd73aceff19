from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction

import pytest

from domain.calendar.rules import auction_faults, overlap_faults
from domain.calendar.schedule import AuctionKind, auctions_of_year, routine_auction
from domain.periods import BusinessDays, Month, nz_date, nz_text
from domain.release import parse_release
from services.sandbox.calendar import sandbox_auction

DAYS = BusinessDays()
VARIATION = routine_auction(AuctionKind.VARIATION, Month(2027, 1), DAYS)
YEARS = [auction for year in range(2026, 2030) for auction in auctions_of_year(year, DAYS)]


def test_a_variation_auction_is_a_week_after_the_primary_and_sells_near_months():
    assert VARIATION.name == "VAR_JAN_2027"
    assert [period.month for period in VARIATION.releases] == [2, 3, 4, 8, 9, 10]
    assert nz_text(VARIATION.opens_at) == "20 Jan 2027 12:00 NZDT"
    assert nz_text(VARIATION.closes_at) == "20 Jan 2027 16:30 NZDT"
    assert nz_text(VARIATION.results_at) == "21 Jan 2027 16:00 NZDT"


# The day of the month of each real auction that sold a period from March 2026 on.
REAL_DAYS = {
    (AuctionKind.PRIMARY, Month(2024, 1)): [17, 14, 13, 10, 15, 12, 10, 14, 11, 9, 13, 11],
    (AuctionKind.PRIMARY, Month(2025, 1)): [15, 12, 12, 9, 14, 11, 9, 13, 10, 15, 12, 10],
    (AuctionKind.PRIMARY, Month(2026, 1)): [14, 11, 11],
    (AuctionKind.VARIATION, Month(2025, 6)): [18, 16, 20, 17, 22, 19, 17, 21, 18, 18],
}


def test_the_rule_gives_the_real_markets_37_dates_of_which_five_are_a_week_late():
    real = {
        (kind, first + ahead): (first + ahead).first_day.replace(day=day)
        for (kind, first), days in REAL_DAYS.items()
        for ahead, day in enumerate(days)
    }
    assert len(real) == 37
    assert {key: nz_date(routine_auction(*key, DAYS).opens_at) for key in real} == real
    late = [key for key, day in real.items() if nz_date(sandbox_auction(*key, DAYS).opens_at) < day]
    assert len(late) == 5


def test_a_primary_auction_sells_its_own_quarter_two_years_on():
    auction = routine_auction(AuctionKind.PRIMARY, Month(2026, 11), DAYS)
    assert " ".join(map(str, auction.releases)) == "2027-12 2028-01 2028-02 2028-10 2028-11 2028-12"


@pytest.mark.parametrize("month", range(1, 13))
def test_each_period_is_sold_twelve_times_with_the_rest_released_last(month):
    period = Month(2029, month)
    releases = [auction.releases[period] for auction in YEARS if period in auction.releases]
    assert releases == [Fraction(1, left) for left in range(12, 0, -1)]


def test_routine_auctions_break_no_rule():
    for number, auction in enumerate(YEARS):
        assert [*auction_faults(auction), *overlap_faults(auction, YEARS[:number])] == []


def test_a_wednesday_that_is_no_business_day_moves_the_auction_on():
    days = BusinessDays(frozenset({date(2027, 1, 20), date(2027, 1, 22)}))
    auction = routine_auction(AuctionKind.VARIATION, Month(2027, 1), days)
    assert nz_text(auction.opens_at) == "21 Jan 2027 12:00 NZDT"
    assert nz_text(auction.results_at) == "26 Jan 2027 16:00 NZDT"  # After Wellington's holiday.


def test_a_window_is_at_least_four_hours():
    four = VARIATION.opens_at + timedelta(hours=4)
    assert not list(auction_faults(replace(VARIATION, closes_at=four)))
    short = replace(VARIATION, closes_at=four - timedelta(seconds=1))
    assert [fault.code for fault in auction_faults(short)] == ["WINDOW_TOO_SHORT"]


def test_auctions_may_run_together_only_if_they_share_no_period():
    other = replace(VARIATION, name="EXTRA", releases={Month(2027, 5): Fraction(1)})
    assert not list(overlap_faults(other, [VARIATION]))
    (fault,) = overlap_faults(replace(other, releases={Month(2027, 4): 1}), [VARIATION])
    assert "both offer 2027-04" in fault.message


@pytest.mark.parametrize("text", ["1/12", " 1 / 12", "0.08333333333333333", "0,083333333333333"])
def test_a_twelfth_is_exact_however_it_is_written(text):
    assert parse_release(text) == Fraction(1, 12)


@pytest.mark.parametrize("text", ["", ".", "%", "1/0", "13/12", "25", "-0.1", "nan", "1e999"])
def test_a_release_factor_is_from_0_to_1(text):
    with pytest.raises(ValueError, match="not a release factor"):
        parse_release(text)
