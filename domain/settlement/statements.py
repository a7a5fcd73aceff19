"""What each participant pays or is paid for one billing period."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from domain.periods import Month
from domain.settlement.payments import Difference, Payment, paid_in, paid_out, total
from domain.settlement.wash_ups import WashUp


@dataclass(frozen=True, slots=True)
class Statement:
    """The payments on a month's FTRs, and the difference payments and wash-ups billed for it."""

    period: Month
    participant: str
    payments: tuple[Payment, ...]
    differences: tuple[Difference, ...]
    wash_ups: tuple[WashUp, ...] = ()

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
    def wash_up_amount(self) -> Decimal:
        return total(each.amount for each in self.wash_ups)

    @property
    def net_amount(self) -> Decimal:
        """Positive is paid to the participant."""
        differences = self.differences_paid_out - self.differences_paid_in
        return self.ftr_payments + differences + self.wash_up_amount


def statements(
    period: Month,
    payments: Iterable[Payment],
    differences: Iterable[Difference],
    wash_ups: Iterable[WashUp] = (),
) -> list[Statement]:
    """Allocation Plan 2.6 and 2.9: one statement for each participant with a line to bill."""
    paid: dict[str, list[Payment]] = defaultdict(list)
    billed: dict[str, list[Difference]] = defaultdict(list)
    washed: dict[str, list[WashUp]] = defaultdict(list)
    for payment in payments:
        paid[payment.holding.holder].append(payment)
    for difference in differences:
        if difference.amount and difference.billing_period == period:
            billed[difference.assignor].append(difference)
    for wash_up in wash_ups:
        if wash_up.amount and wash_up.billing_period == period:
            washed[wash_up.participant].append(wash_up)
    return [
        Statement(period, code, tuple(paid[code]), tuple(billed[code]), tuple(washed[code]))
        for code in sorted(paid.keys() | billed.keys() | washed.keys())
    ]
