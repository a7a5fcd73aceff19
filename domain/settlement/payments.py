"""The FTR account, the scaling factor and each FTR's payment."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from domain.periods import Month
from domain.products import Product
from domain.settlement.hedge_values import HedgeValue
from domain.units import from_cents, to_cents

_FACTOR_STEPS = 10**12


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, from_cents(0))


@dataclass(frozen=True, slots=True)
class Holding:
    """An FTR as it stands at the end of its period. A sold-out one has 0 MW and its net cost."""

    ftr_id: int
    holder: str
    product: Product
    volume_mw: Decimal
    acquisition_cost: Decimal


@dataclass(frozen=True, slots=True)
class Difference:
    """An assignment difference payment. Positive is paid to the assignor, negative by it."""

    assignment_id: str
    assignor: str
    period: Month
    """The FTR's period, whose account the payment belongs to."""
    billing_period: Month
    amount: Decimal


def paid_in(differences: Iterable[Difference]) -> Decimal:
    return total(-each.amount for each in differences if each.amount < 0)


def paid_out(differences: Iterable[Difference]) -> Decimal:
    return total(each.amount for each in differences if each.amount > 0)


@dataclass(frozen=True, slots=True)
class Account:
    """One period's FTR account, and the claims on it."""

    rentals_advised: Decimal | None
    """Not needed where FTRs get the whole excess."""
    loss_and_constraint_excess: Decimal
    whole_excess: bool
    acquisition_costs: Decimal
    differences_paid_in: Decimal
    differences_paid_out: Decimal
    provisional_hedge_values: Decimal

    @property
    def rentals_amount(self) -> Decimal:
        """Allocation Plan 2.8: the rentals are capped at the loss and constraint excess."""
        if self.whole_excess:
            return self.loss_and_constraint_excess
        if self.rentals_advised is None:
            raise ValueError("an account needs advised rentals, unless it has the whole excess")
        return min(self.rentals_advised, self.loss_and_constraint_excess)

    @property
    def amount(self) -> Decimal:
        """Allocation Plan 2.9: the FTR Account Amount."""
        differences = self.differences_paid_in - self.differences_paid_out
        return self.rentals_amount + self.acquisition_costs + differences

    @property
    def revenue_adequate(self) -> bool:
        return self.amount >= self.provisional_hedge_values

    @property
    def scaling_factor(self) -> Fraction:
        """Allocation Plan 2.9: min(1, account / hedge values).

        Never below 0, and 1 when the hedge values sum to zero or less, where the Plan's ratio
        has no meaning.
        """
        if self.provisional_hedge_values <= 0 or self.revenue_adequate:
            return Fraction(1)
        return max(Fraction(0), Fraction(self.amount) / Fraction(self.provisional_hedge_values))


def factor_as_decimal(factor: Fraction) -> Decimal:
    """For display. Rounded down, so that a month one cent short never reads as 1."""
    return Decimal(int(factor * _FACTOR_STEPS)) / _FACTOR_STEPS


@dataclass(frozen=True, slots=True)
class Payment:
    holding: Holding
    provisional_hedge_value: Decimal
    final_hedge_value: Decimal

    @property
    def amount(self) -> Decimal:
        """Allocation Plan 2.9: the FTR Payment. Positive is paid to the holder."""
        return self.final_hedge_value - self.holding.acquisition_cost


@dataclass(frozen=True, slots=True)
class Settlement:
    period: Month
    account: Account
    payments: tuple[Payment, ...]

    @property
    def final_hedge_values(self) -> Decimal:
        return total(payment.final_hedge_value for payment in self.payments)

    @property
    def surplus(self) -> Decimal:
        """What stays in the account. Below zero only if the account was so before any payment."""
        return self.account.amount - self.final_hedge_values


def settle(
    period: Month,
    holdings: Iterable[Holding],
    values: Mapping[Product, HedgeValue],
    differences: Iterable[Difference],
    *,
    rentals_advised: Decimal | None,
    loss_and_constraint_excess: Decimal,
    whole_excess: bool = False,
) -> Settlement:
    """Allocation Plan 2.9. Negative hedge values are scaled too; difference payments never are.

    `values` needs only the products held at more than 0 MW. Other periods' differences are ignored.
    """
    held = sorted(holdings, key=lambda holding: holding.ftr_id)
    provisional = [
        values[each.product].of(each.volume_mw) if each.volume_mw else from_cents(0)
        for each in held
    ]
    own = [each for each in differences if each.period == period]
    account = Account(
        rentals_advised=rentals_advised,
        loss_and_constraint_excess=loss_and_constraint_excess,
        whole_excess=whole_excess,
        acquisition_costs=total(holding.acquisition_cost for holding in held),
        differences_paid_in=paid_in(own),
        differences_paid_out=paid_out(own),
        provisional_hedge_values=total(provisional),
    )
    final = _scaled([to_cents(value) for value in provisional], account.scaling_factor)
    return Settlement(
        period, account, tuple(map(Payment, held, provisional, map(from_cents, final)))
    )


def _scaled(cents: Sequence[int], factor: Fraction) -> list[int]:
    """Scale amounts of either sign so that their sum is scaled exactly.

    Rounding each by itself could pay out more than the account holds. So each is rounded down,
    and the cents left go to the largest remainders, the lower FTR number first.
    """
    parts = [divmod(amount * factor.numerator, factor.denominator) for amount in cents]
    scaled = [floor for floor, _ in parts]
    spare = sum(remainder for _, remainder in parts) // factor.denominator
    for index in sorted(range(len(parts)), key=lambda index: -parts[index][1])[:spare]:
        scaled[index] += 1
    return scaled
