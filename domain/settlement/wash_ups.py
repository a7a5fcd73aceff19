"""What each participant pays or is paid when a month is settled again."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from domain.periods import Month
from domain.settlement.payments import Payment, total


@dataclass(frozen=True, slots=True, kw_only=True)
class WashUp:
    """A participant's FTR payments in one revision of a month, against the revision before."""

    period: Month
    revision: int
    billing_period: Month
    """The month in which the revision was made."""
    participant: str
    previous_amount: Decimal
    revised_amount: Decimal

    @property
    def amount(self) -> Decimal:
        """Positive is paid to the participant."""
        return self.revised_amount - self.previous_amount


def wash_ups(
    previous: Iterable[Payment],
    revised: Iterable[Payment],
    *,
    period: Month,
    revision: int,
    billing_period: Month,
) -> list[WashUp]:
    """One for each holder, even if it is zero. Difference payments are never scaled or revised."""
    before, after = _by_holder(previous), _by_holder(revised)
    return [
        WashUp(
            period=period,
            revision=revision,
            billing_period=billing_period,
            participant=holder,
            previous_amount=total(before[holder]),
            revised_amount=total(after[holder]),
        )
        for holder in sorted(before.keys() | after.keys())
    ]


def _by_holder(payments: Iterable[Payment]) -> defaultdict[str, list[Decimal]]:
    amounts = defaultdict(list)
    for payment in payments:
        amounts[payment.holding.holder].append(payment.amount)
    return amounts
