from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.periods import BusinessDays, Month, nz_time
from domain.rentals.coverage import Span, advice_due, coverage_of

APRIL = Month(2026, 4)


def hours(first, end, period=APRIL):
    return Span(period.start + timedelta(hours=first), period.start + timedelta(hours=end))


@pytest.mark.parametrize(("period", "count"), [(APRIL, 1442), (Month(2026, 9), 1438)])
def test_a_month_with_a_change_of_clocks_needs_its_own_count_of_half_hours(period, count):
    spans = [hours(n / 2, (n + 1) / 2, period) for n in range(count)]
    assert coverage_of(period, spans).complete
    assert coverage_of(period, spans[:-1]).missing == (spans[-1],)


def test_a_missing_interval_and_a_doubled_one_do_not_cancel_out():
    found = coverage_of(APRIL, [hours(-5, 1), hours(2, 800), hours(3, 4)])
    assert str(found) == (
        "2026-04 is not final. Missing: 1 Apr 2026 01:00 NZDT to 1 Apr 2026 02:00 NZDT. "
        "Doubled: 1 Apr 2026 03:00 NZDT to 1 Apr 2026 04:00 NZDT."
    )


@given(st.lists(st.tuples(st.integers(-30, 750), st.integers(1, 400)), max_size=8))
def test_coverage_agrees_with_counting_each_hour(runs):
    found = coverage_of(APRIL, [hours(first, first + length) for first, length in runs])
    for hour in range(APRIL.hours):
        count, at = sum(a <= hour < a + n for a, n in runs), hours(hour, hour).start
        assert any(span.start <= at < span.end for span in found.missing) == (count == 0)
        assert any(span.start <= at < span.end for span in found.doubled) == (count > 1)


def test_advice_is_due_at_four_on_the_seventh_business_day():
    assert advice_due(Month(2026, 10), BusinessDays()) == nz_time(date(2026, 11, 10), 16)
    # 2 January 2027 is a Saturday, so Monday the 4th is a holiday.
    assert advice_due(Month(2026, 12), BusinessDays()) == nz_time(date(2027, 1, 13), 16)
    declared = BusinessDays(frozenset({date(2026, 11, 3)}))
    assert advice_due(Month(2026, 10), declared) == nz_time(date(2026, 11, 11), 16)
