"""What each participant pays or is paid for one billing period."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from domain.periods import Month
from domain.settlement.payments import Difference, Payment, paid_in, paid_out, total


@dataclass(frozen=True, slots=True)
class Statement:
    """The payments on a month's FTRs, and the difference payments billed for that month."""

    period: Month
    participant: str
    payments: tuple[Payment, ...]
    differences: tuple[Difference, ...]

    @property
    def provisional_hedge_values(self) -> Decimal:
        return total(payment.provisional_hedge_value for payment in self.payments)

    @property
    def final_hedge_values(self) -> Decimal:
        return total(payment.final_hedge_value for payment in self.payments)

    @property
    def acquisition_costs(self) -> Decimal:
        return total(payment.holding.acquisition_cost for payment in self.payments)

    @property
    def ftr_payments(self) -> Decimal:
        return total(payment.amount for payment in self.payments)

    @property
    def differences_paid_in(self) -> Decimal:
        return paid_in(self.differences)

    @property
    def differences_paid_out(self) -> Decimal:
        return paid_out(self.differences)

    @property
    def net_amount(self) -> Decimal:
        """Positive is paid to the participant."""
        return self.ftr_payments + self.differences_paid_out - self.differences_paid_in


def statements(
    period: Month, payments: Iterable[Payment], differences: Iterable[Difference]
) -> list[Statement]:
    """Allocation Plan 2.6 and 2.9: one statement for each participant with a line to bill."""
    paid: dict[str, list[Payment]] = defaultdict(list)
    billed: dict[str, list[Difference]] = defaultdict(list)
    for payment in payments:
        paid[payment.holding.holder].append(payment)
    for difference in differences:
        if difference.amount and difference.billing_period == period:
            billed[difference.assignor].append(difference)
    return [
        Statement(period, participant, tuple(paid[participant]), tuple(billed[participant]))
        for participant in sorted(paid.keys() | billed.keys())
    ]
