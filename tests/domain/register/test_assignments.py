from datetime import date, timedelta
from decimal import Decimal as D
from itertools import count

import pytest

from domain.periods import BusinessDays, Month, nz_time
from domain.register.assignments import (
    AssignmentCutOff,
    DifferencePayment,
    Terms,
    assign,
    assignment_deadline,
    terms_faults,
    timing_faults,
)
from domain.register.ftrs import FtrStatus
from tests.support.ftrs import APRIL, an_ftr

TODAY = date(2027, 2, 3)


def assigned(ftr, mw, price=None):
    return assign(ftr, Terms("TUI", "KEA", D(mw), price and D(price)), on=TODAY, new_ids=count(9))


def test_a_whole_assignment_keeps_the_number_the_cost_and_the_first_holder():
    transfer = assigned(an_ftr(), "10.0")
    assert transfer.assigned == an_ftr(
        holder="KEA",
        first_holder="TUI",
        previous_holder="TUI",
        acquired_on=TODAY,
        status=FtrStatus.ASSIGNED,
    )
    assert (transfer.retained, transfer.difference) == (None, None)


def test_a_part_makes_a_new_ftr_that_points_to_its_parent_and_takes_its_share_of_the_cost():
    transfer = assigned(an_ftr(mw="3.0", acquisition_cost=D("-100.00")), "2.0")
    new, kept = transfer.assigned, transfer.retained
    assert (new.id, new.parent_id, new.first_holder, new.previous_holder) == (9, 1, "KEA", "TUI")
    assert (new.volume_mw, new.cost, new.original_acquisition_cost) == (2, D("-66.67"), new.cost)
    assert (kept.id, kept.volume_mw, kept.cost) == (1, 1, D("-33.33"))
    assert (kept.holder, kept.status) == ("TUI", FtrStatus.AWARDED)


@pytest.mark.parametrize(
    ("price", "cost", "difference"),
    [
        ("7.00", 20188, DifferencePayment("TUI", D(5768), APRIL)),
        ("5.00", 14420, None),
        ("0.00", 0, DifferencePayment("TUI", D(-14420), Month(2027, 2))),
        ("-1.00", -2884, DifferencePayment("TUI", D(-17304), Month(2027, 2))),
    ],
)
def test_a_loss_is_billed_in_the_month_of_assignment_and_a_gain_with_the_period(
    price, cost, difference
):
    transfer = assigned(an_ftr(), "4.0", price)
    assert (transfer.assigned.cost, transfer.difference) == (cost, difference)
    assert transfer.retained.cost == 21630


def test_a_blank_cost_stays_blank_until_a_price_is_disclosed():
    ftr = an_ftr(acquisition_cost=None)
    assert assigned(ftr, "4.0").assigned.acquisition_cost is None
    priced = assigned(ftr, "4.0", "1.00")
    assert (priced.assigned.cost, priced.difference.amount) == (2884, 2884)
    assert priced.retained.acquisition_cost is None


def test_all_the_faults_of_the_terms_come_together():
    faults = terms_faults(an_ftr(settled=True), Terms("KEA", "KEA", D("10.1"), D("1.005")))
    assert [fault.code for fault in faults] == [
        "INSUFFICIENT_HOLDING",
        "INVALID_PRICE",
        "NOT_HOLDER",
        "FTR_SETTLED",
        "INVALID_ASSIGNEE",
    ]


@pytest.mark.parametrize(("held", "mw"), [("0.0", "0.0"), ("1.0", "0"), ("1.0", "NaN")])
def test_an_assignment_needs_some_volume(held, mw):
    assert len(terms_faults(an_ftr(mw=held), Terms("TUI", "KEA", D(mw)))) == 1


@pytest.mark.parametrize(
    ("cut_off", "first_day_too_late"),
    [
        (AssignmentCutOff.PERIOD_END, date(2027, 9, 1)),
        (AssignmentCutOff.BEFORE_PERIOD, date(2027, 7, 31)),  # a Saturday
    ],
)
def test_assignments_close_at_midnight_in_new_zealand(cut_off, first_day_too_late):
    august, late = Month(2027, 8), nz_time(first_day_too_late)
    deadline = assignment_deadline(august, cut_off, BusinessDays())
    assert timing_faults(august, late - timedelta(seconds=1), deadline, []) == []
    assert [f.code for f in timing_faults(august, late, deadline, [])] == ["ASSIGNMENTS_CLOSED"]


def test_nothing_is_assigned_while_an_auction_is_in_progress():
    [fault] = timing_faults(APRIL, nz_time(TODAY), APRIL.end, ["PRI_FEB_2027"])
    assert "PRI_FEB_2027" in fault.message
