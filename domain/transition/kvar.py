"""Charges for dispensations from reactive power obligations."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from domain.errors import refuse_if_any
from domain.quantities import quantity_faults
from domain.shares import share_dollars
from domain.transition.parties import name_faults
from domain.units import MAX_PRICE, round_to_cent

MAX_KVAR = Decimal(10) ** 8


@dataclass(frozen=True, slots=True)
class Dispensation:
    name: str
    required_kvar: Decimal
    capable_kvar: Decimal


@dataclass(frozen=True, slots=True)
class KvarCharge:
    name: str
    shortfall_kvar: Decimal
    amount: Decimal


def kvar_charges(
    dispensations: Sequence[Dispensation], rate: Decimal, procured_kvar: Decimal | None = None
) -> list[KvarCharge]:
    """Part I, III 2.5.5: one zone's kVar charges, pro rata to each shortfall.

    The charge is for the whole shortfall, or for what the system operator procured if that is less.
    """
    faults = name_faults([each.name for each in dispensations], "dispensations")
    faults += quantity_faults(rate, "dollars a kVar", "rate", most=MAX_PRICE)
    if procured_kvar is not None:
        faults += quantity_faults(procured_kvar, "kVar", "procuredKvar")
    for index, each in enumerate(dispensations):
        for field, kvar in ("requiredKvar", each.required_kvar), ("capableKvar", each.capable_kvar):
            faults += quantity_faults(kvar, "kVar", "dispensations", index, field, most=MAX_KVAR)
    refuse_if_any(faults)

    shortfalls = {
        each.name: max(Decimal(0), each.required_kvar - each.capable_kvar) for each in dispensations
    }
    charged_kvar = sum(shortfalls.values(), Decimal(0))
    if procured_kvar is not None:
        charged_kvar = min(charged_kvar, procured_kvar)
    amounts = share_dollars(round_to_cent(charged_kvar * rate), shortfalls)
    return [KvarCharge(name, kvar, amounts[name]) for name, kvar in shortfalls.items()]
