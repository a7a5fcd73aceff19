"""Rentals in dollars and cents: an interval's, a month's, and the lines that make them up."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from enum import StrEnum

ZERO = Decimal("0.00")
# When rentals are calculated on files. An interval has some 400 lines, and all are held at once.
MAX_DETAILED_INTERVALS = 100
MAX_WARNINGS = 20
MAX_JOBS = 32


class RentalsPart(StrEnum):
    HVDC = "hvdc"
    AC_LINE = "ac_line"
    BRANCH_CONSTRAINT = "branch_constraint"
    AC_LOSS = "ac_loss"


@dataclass(frozen=True, slots=True)
class Amounts:
    hvdc: Decimal = ZERO
    ac_line: Decimal = ZERO
    branch_constraint: Decimal = ZERO
    ac_loss: Decimal = ZERO

    @property
    def total(self) -> Decimal:
        return self.hvdc + self.ac_line + self.branch_constraint + self.ac_loss

    def by_part(self) -> dict[str, Decimal]:
        return {part.value: getattr(self, part.value) for part in RentalsPart}


def add_up(amounts: Iterable[Amounts]) -> Amounts:
    rows = [each.by_part().values() for each in amounts]
    return Amounts(*(sum(column, ZERO) for column in zip(*rows, strict=True)))


@dataclass(frozen=True, slots=True)
class IntervalRentals:
    start: datetime
    minutes: int
    amounts: Amounts
    ac_surplus: Decimal
    """All that the AC grid earned, to compare the AC parts with."""
    warnings: tuple[str, ...] = ()
    seconds: int | None = None
    """Under real-time pricing, how long it set the price. It counts for that, not its length."""
    mixed: tuple[str, ...] = ()
    """The mixed constraints that bind. Their rentals are not in `amounts`."""

    @property
    def end(self) -> datetime:
        return self.start + timedelta(minutes=self.minutes)


@dataclass(frozen=True, slots=True)
class Line:
    """What one link, branch or constraint adds to one part of an interval's rentals."""

    part: RentalsPart
    element: str
    amount: Decimal
    price: float
    """$/MWh: the shadow price, or for losses and links the price at the receiving end."""
    flow_mw: float
    """A branch's is negative against its conventional direction."""
    limit_mw: float | None = None
    loading_mw: float | None = None
    assigned_mw: float | None = None
    marginal_loss_factor: float | None = None
