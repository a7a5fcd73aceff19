"""Until when an FTR can be assigned: the operator's choice of cut-off, and what it ends."""

from datetime import datetime

from sqlalchemy import func
from sqlmodel import select

from domain.errors import Fault
from domain.participants import Scope
from domain.periods import Month, nz_text
from domain.register.assignments import (
    AssignmentCutOff,
    AssignmentStatus,
    assignment_deadline,
    timing_faults,
)
from services.business_days import business_days
from services.market import Tx
from services.records.assignments import PROPOSED, set_status
from services.records.auctions import auctions_in_progress
from services.steps import Due, Step
from store.settings import get_setting, put_setting
from store.tables.assignments import AssignmentRow

_SETTING = "assignments.cut_off"


def cut_off(tx: Tx) -> AssignmentCutOff:
    return AssignmentCutOff(get_setting(tx.session, _SETTING, AssignmentCutOff.PERIOD_END))


def set_cut_off(tx: Tx, choice: AssignmentCutOff) -> None:
    tx.require(Scope.OPERATOR)
    put_setting(tx.session, _SETTING, choice.value)
    tx.record("assignments.policy_set", "assignments", {"cut_off": choice})


def deadlines(tx: Tx, periods: list[Month]) -> dict[Month, datetime]:
    choice, days = cut_off(tx), business_days(tx)
    return {period: assignment_deadline(period, choice, days) for period in periods}


def deadline(tx: Tx, period: Month) -> datetime:
    return deadlines(tx, [period])[period]


def proposal_timing_faults(tx: Tx, period: Month) -> list[Fault]:
    """A proposal changes no holding, so it can be made during an auction, and wait."""
    return timing_faults(period, tx.now, deadline(tx, period), ())


def registration_timing_faults(tx: Tx, period: Month) -> list[Fault]:
    running = [auction.name for auction in auctions_in_progress(tx)]
    return timing_faults(period, tx.now, deadline(tx, period), running)


def _next_cut_off(tx: Tx) -> Due | None:
    period: Month | None = tx.session.exec(
        select(func.min(AssignmentRow.period)).where(PROPOSED)
    ).one()
    if period is None:
        return None
    return Due(deadline(tx, period), str(period), f"Assignments of FTRs for {period} close")


def lapse_at_cut_off(tx: Tx, subject: str) -> None:
    period = Month.parse(subject)
    reason = f"It was not confirmed by the cut-off, {nz_text(deadline(tx, period))}."
    waiting = select(AssignmentRow).where(PROPOSED, AssignmentRow.period == period)
    for row in tx.session.exec(waiting).all():
        set_status(tx, row, AssignmentStatus.LAPSED, reason)


LAPSE_PROPOSALS = Step(_next_cut_off, lapse_at_cut_off)
