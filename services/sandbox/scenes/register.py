"""Made-up assignments between the sandbox's companies, of FTRs that they won."""

from datetime import date
from decimal import Decimal

from domain.participants import Scope
from domain.periods import Month, nz_time
from domain.units import TENTH
from services.actor import acting_as
from services.assignments import answers, proposals
from services.records.assignments import get_assignment
from services.register import ftrs_of_period
from services.sandbox import story

_HYDRO, _WIND, _RETAIL, _TRADING = story.FTR_COMPANIES


def assign_parts_at_a_gain_and_at_a_loss(stage: story.Stage) -> None:
    """Their periods are settled later, so both kinds of difference payment reach a statement."""
    november, december = Month(2026, 11), Month(2026, 12)
    _confirm(stage, _RETAIL, _propose(stage, _HYDRO, _RETAIL, november, half=True, gain="1.25"))
    _confirm(stage, _WIND, _propose(stage, _TRADING, _WIND, december, half=True, gain="-0.80"))


def pass_an_ftr_through_three_hands(stage: story.Stage) -> None:
    april = Month(2027, 4)
    part = _confirm(
        stage, _TRADING, _propose(stage, _WIND, _TRADING, april, half=True, gain="0.50")
    )
    if part:
        with stage.market.write(acting_as(Scope.BIDDER, _TRADING)) as tx:
            onward = proposals.propose(tx, part, _HYDRO)
        _confirm(stage, _HYDRO, onward)


def decline_one_and_withdraw_one(stage: story.Stage) -> None:
    too_dear = _propose(stage, _RETAIL, _HYDRO, Month(2027, 5), gain="6.00")
    mistaken = _propose(stage, _HYDRO, _TRADING, Month(2027, 5))
    with stage.market.write(acting_as(Scope.BIDDER, _HYDRO)) as tx:
        if too_dear:
            answers.decline(tx, too_dear, "That is above the price that we agreed.")
        if mistaken:
            proposals.withdraw(tx, mistaken, "We named the wrong FTR.")


def leave_two_waiting(stage: story.Stage) -> None:
    """The open auction does not sell June 2027, so no sale in it can make these lapse."""
    own, rival, june = story.OWN_COMPANY, story.RIVAL_COMPANY, Month(2027, 6)
    _propose(stage, rival, own, june, half=True, gain="0.75")
    _propose(stage, own, rival, june, half=True)


def _propose(
    stage: story.Stage,
    assignor: str,
    assignee: str,
    period: Month,
    *,
    half: bool = False,
    gain: str | None = None,
) -> str | None:
    """Of the assignor's largest FTR. On a visitor's own grid, it may have won none."""
    with stage.market.write(acting_as(Scope.BIDDER, assignor)) as tx:
        held = [ftr for ftr in ftrs_of_period(tx, period, assignor) if ftr.volume_mw > TENTH]
        if not held:
            return None
        ftr = max(held, key=lambda each: each.volume_mw)
        volume_mw = (ftr.volume_mw / 2).quantize(TENTH) if half else None
        price = None if gain is None else (ftr.price or 0) + Decimal(gain)
        return proposals.propose(tx, str(ftr.id), assignee, volume_mw, price)


def _confirm(stage: story.Stage, assignee: str, assignment_id: str | None) -> str | None:
    """Gives the number of the assignee's FTR."""
    if assignment_id is None:
        return None
    with stage.market.write(acting_as(Scope.BIDDER, assignee)) as tx:
        return str(get_assignment(tx, answers.confirm(tx, assignment_id)).assigned_ftr_id)


SCENES: story.Script = [
    (nz_time(date(2026, 10, 5), 10), assign_parts_at_a_gain_and_at_a_loss),
    (nz_time(date(2026, 11, 3), 14), pass_an_ftr_through_three_hands),
    (nz_time(date(2026, 12, 2), 11), decline_one_and_withdraw_one),
    (nz_time(date(2027, 1, 20), 9), leave_two_waiting),
]
