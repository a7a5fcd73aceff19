"""A mixed constraint's rentals, which are entered for a month instead of being calculated."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal

from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.periods import Month
from domain.rentals.amounts import ZERO, Amounts
from domain.text import MAX_REASON, text_faults
from domain.units import amount_faults


@dataclass(frozen=True, slots=True, kw_only=True)
class EnteredAmount:
    period: Month
    constraint: str
    amount: Decimal
    reason: str


def entry_faults(entry: EnteredAmount) -> list[Fault]:
    faults = [fault.under("amount") for fault in amount_faults(entry.amount)]
    if not faults and entry.amount < 0:
        message = "A constraint's rentals are zero or more."
        faults.append(Fault(ErrorCode.INVALID_AMOUNT, message, ("amount",)))
    return faults + text_faults(entry.reason, "reason", most=MAX_REASON)


def with_entered(amounts: Amounts, entered: Iterable[EnteredAmount]) -> Amounts:
    """They count with the branch constraints."""
    more = sum((each.amount for each in entered), ZERO)
    return replace(amounts, branch_constraint=amounts.branch_constraint + more)
