from datetime import date

import pytest

from domain.periods import BusinessDays, Month, trading_periods_in


def test_a_period_has_clock_hours():
    assert [Month(2026, month).hours for month in (4, 6, 9)] == [721, 720, 719]


def test_daylight_saving_days_have_50_and_46_trading_periods():
    days = [date(2026, 4, 5), date(2026, 6, 1), date(2026, 9, 27)]
    assert [trading_periods_in(day) for day in days] == [50, 48, 46]


@pytest.mark.parametrize("text", ["2027-13", "2027-4", "27-04", "0000-01", "2027-04\n"])
def test_only_a_real_month_parses(text):
    with pytest.raises(ValueError, match="not a month"):
        Month.parse(text)


def test_business_days_skip_wellington_anniversary_and_declared_days():
    friday = date(2027, 1, 22)
    assert BusinessDays().after(friday) == date(2027, 1, 26)
    assert BusinessDays(frozenset({date(2027, 1, 26)})).after(friday) == date(2027, 1, 27)
    assert BusinessDays().after(date(2027, 1, 26), -1) == friday
