from fractions import Fraction

from domain.periods import Month
from domain.settlement.adequacy import Outcome, ReviewReason, review_triggers, standings

START = Month(2025, 1)


def history(months, percent):
    """`percent` gives the scaling of the inadequate months, counted from 0."""
    return [
        Outcome(START + n, Fraction(percent.get(n, 100)) / 100, n not in percent)
        for n in range(months)
    ]


def triggers(outcomes):
    return [(each.reason, each.period.months_after(START)) for each in review_triggers(outcomes)]


def test_one_month_in_twelve_at_76_percent_just_meets_both_objectives():
    last = standings(history(12, {3: 76}))[-1]
    assert last.average_scaling_factor == Fraction(98, 100)
    assert last.primary_objective_met and last.secondary_objective_met
    assert not standings(history(12, {3: 75}))[-1].secondary_objective_met


def test_a_second_inadequate_month_misses_the_primary_objective_until_the_first_rolls_off():
    met = [each.primary_objective_met for each in standings(history(13, {0: 99, 10: 99}))]
    assert met[9:] == [True, False, False, True]


def test_the_window_is_twelve_calendar_months_however_few_are_settled():
    outcomes = history(14, {0: 50})
    last = standings([outcomes[13], outcomes[0], outcomes[5]])[-1]
    assert (last.months_settled, last.inadequate_months) == (2, 0)


def test_a_third_inadequate_month_in_twelve_calls_for_a_review():
    third = ReviewReason.THIRD_INADEQUATE_MONTH
    assert triggers(history(14, {0: 99, 5: 99, 11: 99})[::-1]) == [(third, 11)]
    assert triggers(history(14, {0: 99, 5: 99, 12: 99})) == []


def test_a_month_below_80_percent_calls_for_a_review():
    assert triggers(history(3, {1: 80})) == []
    assert triggers(history(3, {1: "79.99"})) == [(ReviewReason.SCALING_BELOW_80_PERCENT, 1)]
