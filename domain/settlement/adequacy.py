"""The Revenue Adequacy Objective, and what calls for a review of the grid policy."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from domain.periods import Month

WINDOW_MONTHS = 12
TARGET_INADEQUATE_MONTHS = 1
TARGET_AVERAGE_FACTOR = Fraction(98, 100)
REVIEW_INADEQUATE_MONTHS = 3
REVIEW_FACTOR = Fraction(80, 100)


class ReviewReason(StrEnum):
    """Allocation Plan 4.9. Settlement finds the first two; the operator declares the rest."""

    THIRD_INADEQUATE_MONTH = "THIRD_INADEQUATE_MONTH"
    SCALING_BELOW_80_PERCENT = "SCALING_BELOW_80_PERCENT"
    OUTAGE_POLICY_CHANGED = "OUTAGE_POLICY_CHANGED"
    ALLOCATION_PLAN_VARIED = "ALLOCATION_PLAN_VARIED"
    NEW_INFORMATION = "NEW_INFORMATION"
    TEMPORARY_AMENDMENT = "TEMPORARY_AMENDMENT"


FOUND_BY_SETTLEMENT = {ReviewReason.THIRD_INADEQUATE_MONTH, ReviewReason.SCALING_BELOW_80_PERCENT}


@dataclass(frozen=True, slots=True)
class Outcome:
    period: Month
    scaling_factor: Fraction
    revenue_adequate: bool


@dataclass(frozen=True, slots=True)
class Standing:
    """A settled month, and the settled ones among the twelve calendar months that end with it."""

    outcome: Outcome
    months_settled: int
    inadequate_months: int
    average_scaling_factor: Fraction

    @property
    def primary_objective_met(self) -> bool:
        """Allocation Plan 4.8: revenue inadequacy in one month in twelve."""
        return self.inadequate_months <= TARGET_INADEQUATE_MONTHS

    @property
    def secondary_objective_met(self) -> bool:
        """Allocation Plan 4.8: an annual average scaling factor of 98%."""
        return self.average_scaling_factor >= TARGET_AVERAGE_FACTOR


@dataclass(frozen=True, slots=True)
class Trigger:
    reason: ReviewReason
    period: Month
    message: str


def standings(history: Iterable[Outcome]) -> list[Standing]:
    """Oldest first."""
    ordered = sorted(history, key=lambda outcome: outcome.period)
    found = []
    for outcome in ordered:
        year = _year_to(outcome.period, ordered)
        inadequate = sum(not each.revenue_adequate for each in year)
        average = sum((each.scaling_factor for each in year), Fraction(0)) / len(year)
        found.append(Standing(outcome, len(year), inadequate, average))
    return found


def review_triggers(history: Iterable[Outcome]) -> list[Trigger]:
    """Allocation Plan 4.9: a third inadequate month in any twelve, or one scaled below 80%.

    It reads the whole history, so the answer does not depend on the order of settling.
    """
    inadequate = sorted(
        (outcome for outcome in history if not outcome.revenue_adequate),
        key=lambda outcome: outcome.period,
    )
    found = []
    for outcome in inadequate:
        period, year = outcome.period, _year_to(outcome.period, inadequate)
        if len(year) >= REVIEW_INADEQUATE_MONTHS:
            months = ", ".join(str(each.period) for each in year)
            message = f"Revenue was inadequate in {len(year)} of the twelve months to {period}"
            found.append(
                Trigger(ReviewReason.THIRD_INADEQUATE_MONTH, period, f"{message}: {months}.")
            )
        if outcome.scaling_factor < REVIEW_FACTOR:
            # Rounded down, so that it never reads as 80%.
            percent = Decimal(int(outcome.scaling_factor * 10_000)).scaleb(-2)
            message = f"The scaling factor for {period} was {percent}%, below 80%."
            found.append(Trigger(ReviewReason.SCALING_BELOW_80_PERCENT, period, message))
    return found


def _year_to(last: Month, history: Sequence[Outcome]) -> list[Outcome]:
    return [each for each in history if 0 <= last.months_after(each.period) < WINDOW_MONTHS]
