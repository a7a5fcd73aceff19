"""Passing an FTR, or part of one, from its holder to another party."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from enum import StrEnum

from domain.error_codes import ErrorCode
from domain.errors import Fault, refuse_if_any
from domain.periods import BusinessDays, Month, nz_text, nz_time
from domain.register.ftrs import Ftr, FtrStatus
from domain.units import dollars_for, price_faults, round_to_cent, volume_faults


class AssignmentStatus(StrEnum):
    PROPOSED = "PROPOSED"
    REGISTERED = "REGISTERED"
    DECLINED = "DECLINED"
    WITHDRAWN = "WITHDRAWN"
    LAPSED = "LAPSED"


class AssignmentCutOff(StrEnum):
    PERIOD_END = "PERIOD_END"
    """Allocation Plan 2.6: up to the end of the FTR period."""
    BEFORE_PERIOD = "BEFORE_PERIOD"
    """Functional Specification RT-010: up to the last business day before the FTR period."""


@dataclass(frozen=True, slots=True)
class Terms:
    """Functional Specification RT-010: what the two parties agree."""

    assignor: str
    assignee: str
    volume_mw: Decimal
    price: Decimal | None = None
    """The disclosed price in $/MW/h, which may be negative."""


@dataclass(frozen=True, slots=True)
class DifferencePayment:
    """Allocation Plan 2.6. It is never scaled."""

    assignor: str
    amount: Decimal
    """Positive when the Clearing Manager pays the assignor, negative when the assignor pays."""
    billing_period: Month


@dataclass(frozen=True, slots=True)
class Transfer:
    """The register's changes for one assignment."""

    assigned: Ftr
    """What the assignee now holds."""
    retained: Ftr | None
    """What the assignor keeps, after a part assignment."""
    cost_released: Decimal
    """The acquisition cost that the assignor no longer carries."""
    difference: DifferencePayment | None


def assignment_deadline(
    period: Month, cut_off: AssignmentCutOff, business_days: BusinessDays
) -> datetime:
    """The first instant at which an FTR of this period can no longer be assigned."""
    if cut_off is AssignmentCutOff.PERIOD_END:
        return period.end
    return nz_time(business_days.after(period.first_day, -1) + timedelta(days=1))


def timing_faults(
    period: Month, now: datetime, deadline: datetime, auctions_in_progress: Iterable[str]
) -> list[Fault]:
    """Allocation Plan 2.6: not after the cut-off, and not while an auction is in progress."""
    if now >= deadline:
        message = f"Assignments of FTRs for {period} closed at {nz_text(deadline)}."
        return [Fault(ErrorCode.ASSIGNMENTS_CLOSED, message)]
    return [
        Fault(
            ErrorCode.AUCTION_IN_PROGRESS,
            f"No assignment can be registered until {name} is published or suspended.",
        )
        for name in auctions_in_progress
    ]


def terms_faults(ftr: Ftr, terms: Terms) -> list[Fault]:
    """Allocation Plan 2.6: the assignor owns the FTR, and enough of it."""
    faults = volume_faults(terms.volume_mw, "mw")
    if not ftr.volume_mw:
        message = f"FTR {ftr.id} is sold out: it has no volume to assign."
        faults = [Fault(ErrorCode.INSUFFICIENT_HOLDING, message, ("ftrId",))]
    elif not faults and terms.volume_mw > ftr.volume_mw:
        message = (
            f"FTR {ftr.id} has {ftr.volume_mw} MW, so {terms.volume_mw} MW cannot be assigned."
        )
        faults.append(Fault(ErrorCode.INSUFFICIENT_HOLDING, message, ("mw",)))
    if terms.price is not None:
        faults += price_faults(terms.price, "price")
    if ftr.holder != terms.assignor:
        message = f"FTR {ftr.id} is held by {ftr.holder}, not {terms.assignor}."
        faults.append(Fault(ErrorCode.NOT_HOLDER, message, ("ftrId",)))
    if ftr.settled:
        faults.append(Fault(ErrorCode.FTR_SETTLED, f"FTR {ftr.id} has been settled.", ("ftrId",)))
    if terms.assignee == terms.assignor:
        message = f"{terms.assignor} cannot assign an FTR to itself."
        faults.append(Fault(ErrorCode.INVALID_ASSIGNEE, message, ("assignee",)))
    return faults


def cost_share(ftr: Ftr, volume_mw: Decimal) -> Decimal:
    """The part of an FTR's acquisition cost that goes with some of its volume."""
    return round_to_cent(ftr.cost * volume_mw / ftr.volume_mw)


def cost_taken_on(ftr: Ftr, terms: Terms) -> Decimal:
    """The assignee's acquisition cost: at the disclosed price, or else the assignor's own."""
    if terms.price is None:
        return cost_share(ftr, terms.volume_mw)
    return dollars_for(terms.volume_mw, terms.price, ftr.period.hours)


def difference_payment(ftr: Ftr, terms: Terms, on: date) -> DifferencePayment | None:
    """Allocation Plan 2.6: the assignor pays a loss at once, and is paid a gain at settlement.

    It is the difference of two rounded sums, so the FTR account gains or loses no cent.
    """
    amount = cost_taken_on(ftr, terms) - cost_share(ftr, terms.volume_mw)
    if not amount:
        return None
    return DifferencePayment(terms.assignor, amount, ftr.period if amount > 0 else Month.of(on))


def assign(ftr: Ftr, terms: Terms, *, on: date, new_ids: Iterator[int]) -> Transfer:
    """Allocation Plan 2.6: a whole assignment keeps the FTR's number, a part makes a new FTR."""
    refuse_if_any(terms_faults(ftr, terms))
    released = cost_share(ftr, terms.volume_mw)
    # A cost that was imported blank stays blank until a price says what it is.
    blank = ftr.acquisition_cost is None
    cost = None if blank and terms.price is None else cost_taken_on(ftr, terms)
    assigned = replace(
        ftr,
        holder=terms.assignee,
        previous_holder=terms.assignor,
        acquisition_cost=cost,
        acquired_on=on,
        status=FtrStatus.ASSIGNED,
    )
    retained = None
    if terms.volume_mw < ftr.volume_mw:
        assigned = replace(
            assigned,
            id=next(new_ids),
            parent_id=ftr.id,
            first_holder=terms.assignee,
            volume_mw=terms.volume_mw,
            original_acquisition_cost=cost,
        )
        retained = replace(
            ftr,
            volume_mw=ftr.volume_mw - terms.volume_mw,
            acquisition_cost=None if blank else ftr.cost - released,
        )
    return Transfer(assigned, retained, released, difference_payment(ftr, terms, on))
