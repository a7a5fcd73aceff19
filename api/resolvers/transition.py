"""Part I, sections II and III. These work on the caller's figures alone, and store nothing."""

import asyncio
from decimal import Decimal

from api.schema.fields import PUBLIC, query
from api.schema.transition import (
    DevelopmentCostInstalment,
    DispensationInput,
    EnergyShareInput,
    KvarCharge,
    NetworkShareInput,
    TransitionalExemption,
)
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.transition import costs, exemption, kvar


@query(
    PUBLIC,
    traded_mwh="What was sold to, or bought from, the clearing manager in the qualifying period.",
    reconciled_mwh="All that was injected into, or taken from, the grid in that period.",
)
async def transitional_exemption(
    traded_mwh: Decimal, reconciled_mwh: Decimal
) -> TransitionalExemption:
    """Part I, II 5.1.1 and 5.2.1: whether a generator or purchaser may apply for an exemption."""
    found = exemption.exemption_test(traded_mwh, reconciled_mwh)
    return TransitionalExemption(qualifies=found.qualifies, limit_mwh=found.limit_mwh)


@query(
    PUBLIC,
    establishment_costs="In dollars, shared in thirds.",
    reform_costs="In dollars, shared in halves by generators and purchasers.",
    implementation_costs="In dollars, shared as the reform costs are.",
    generators="Every generator.",
    purchasers="Every purchaser.",
    network_owners="Every grid owner and distributor.",
    number="Only this instalment, from 1 to 60.",
)
async def development_cost_instalments(
    establishment_costs: Decimal,
    reform_costs: Decimal,
    implementation_costs: Decimal,
    generators: list[EnergyShareInput],
    purchasers: list[EnergyShareInput],
    network_owners: list[NetworkShareInput],
    number: int | None = None,
) -> list[DevelopmentCostInstalment]:
    """Part I, III 1.2: the development costs as sixty monthly instalments, shared to the cent."""
    if number is not None and not 1 <= number <= costs.INSTALMENTS:
        message = f"The instalments are numbered 1 to {costs.INSTALMENTS}."
        raise refusal(ErrorCode.INVALID_NUMBER, message, "number")
    total = costs.DevelopmentCosts(establishment_costs, reform_costs, implementation_costs)
    payers = {
        costs.PayerClass.GENERATOR: [(each.name, each.mwh) for each in generators],
        costs.PayerClass.PURCHASER: [(each.name, each.mwh) for each in purchasers],
        costs.PayerClass.NETWORK_OWNER: [(each.name, each.odv) for each in network_owners],
    }
    found = await asyncio.to_thread(costs.instalments, total, payers)
    return [DevelopmentCostInstalment.of(each) for each in found if number in (None, each.number)]


@query(
    PUBLIC,
    dispensations="Those in one zone.",
    rate="The dollars a kVar that the zone's distributors would pay.",
    procured_kvar="What the system operator had to procure, if less than the whole shortfall.",
)
async def kvar_charges(
    dispensations: list[DispensationInput], rate: Decimal, procured_kvar: Decimal | None = None
) -> list[KvarCharge]:
    """Part I, III 2.5.5: one zone's kVar charges, shared by each holder's non-compliance."""
    held = [kvar.Dispensation(d.name, d.required_kvar, d.capable_kvar) for d in dispensations]
    return [
        KvarCharge(name=each.name, shortfall_kvar=each.shortfall_kvar, amount=each.amount)
        for each in kvar.kvar_charges(held, rate, procured_kvar)
    ]
