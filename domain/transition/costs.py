"""Recovery of the MACQS development costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from functools import cache

from domain.error_codes import ErrorCode
from domain.errors import Fault, refuse_if_any
from domain.quantities import quantity_faults
from domain.shares import share_dollars
from domain.transition.parties import name_faults
from domain.units import amount_faults, from_cents, share_out, to_cents

INSTALMENTS = 60


class PayerClass(StrEnum):
    GENERATOR = "GENERATOR"
    PURCHASER = "PURCHASER"
    NETWORK_OWNER = "NETWORK_OWNER"


# Where each class's list stands in a request, and what its weights measure.
_LISTS = {
    PayerClass.GENERATOR: ("generators", "mwh", "MWh"),
    PayerClass.PURCHASER: ("purchasers", "mwh", "MWh"),
    PayerClass.NETWORK_OWNER: ("networkOwners", "odv", "dollars"),
}

Payers = Mapping[PayerClass, Sequence[tuple[str, Decimal]]]


@dataclass(frozen=True, slots=True)
class DevelopmentCosts:
    establishment: Decimal
    reform: Decimal
    implementation: Decimal


@dataclass(frozen=True, slots=True)
class CostShare:
    name: str
    payer_class: PayerClass
    amount: Decimal


@dataclass(frozen=True, slots=True)
class Instalment:
    number: int
    amount: Decimal
    shares: tuple[CostShare, ...]


def instalments(costs: DevelopmentCosts, payers: Payers) -> list[Instalment]:
    """Part I, III 1.2: sixty monthly instalments, each shared within a class by its weights.

    A class's part of an instalment does not depend on the weights. So the sixty still sum to the
    costs when each is taken from a different call, with that month's previous 12 months of MWh.
    """
    refuse_if_any(_cost_faults(costs) + _payer_faults(payers))

    @cache
    def within(payer_class: PayerClass, amount: Decimal) -> list[CostShare]:
        shares = share_dollars(amount, dict(payers[payer_class]))
        return [CostShare(name, payer_class, share) for name, share in shares.items()]

    numbers = range(1, INSTALMENTS + 1)
    monthly = {
        payer_class: share_dollars(total, dict.fromkeys(numbers, 1))
        for payer_class, total in class_totals(costs).items()
    }
    return [
        Instalment(
            number,
            sum((amounts[number] for amounts in monthly.values()), Decimal(0)),
            tuple(share for each in PayerClass for share in within(each, monthly[each][number])),
        )
        for number in numbers
    ]


def class_totals(costs: DevelopmentCosts) -> dict[PayerClass, Decimal]:
    """Part I, III 1.2.1 and 1.2.2: establishment in thirds, the rest in halves."""
    thirds = share_out(to_cents(costs.establishment), dict.fromkeys(PayerClass, 1))
    halves = share_out(
        to_cents(costs.reform + costs.implementation),
        {PayerClass.GENERATOR: 1, PayerClass.PURCHASER: 1},
    )
    return {each: from_cents(thirds[each] + halves.get(each, 0)) for each in PayerClass}


def _cost_faults(costs: DevelopmentCosts) -> list[Fault]:
    faults = []
    for kind in ("establishment", "reform", "implementation"):
        dollars, field = getattr(costs, kind), f"{kind}Costs"
        if found := amount_faults(dollars, field):
            faults += found
        elif dollars < 0:
            faults.append(
                Fault(ErrorCode.INVALID_AMOUNT, f"The {kind} costs are below zero.", (field,))
            )
    return faults


def _payer_faults(payers: Payers) -> list[Fault]:
    faults = []
    for payer_class, (field, measure, unit) in _LISTS.items():
        listed = payers.get(payer_class, ())
        found = name_faults([name for name, _ in listed], field)
        for index, (_, weight) in enumerate(listed):
            found += quantity_faults(weight, unit, field, index, measure)
        if not found and not any(weight for _, weight in listed):
            message = f"Every {measure} in {field} is zero, so there is nothing to share by."
            found.append(Fault(ErrorCode.INVALID_QUANTITY, message, (field,)))
        faults += found
    return faults
