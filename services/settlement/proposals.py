"""What a second person is shown of a settlement, and of a correction of final prices."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date

from domain.participants import Scope
from domain.periods import Month
from domain.settlement.deliveries import Changes
from domain.settlement.payments import Settlement, factor_as_decimal
from domain.settlement.prices import HubPrice
from domain.units import from_cents
from formats.tables import write_csv
from services.records.approvals import Proposal


def settlement_proposal(settlement: Settlement, payments: bytes) -> Proposal:
    account = settlement.account
    dollars = {
        "Rentals": account.rentals_amount,
        "Loss and constraint excess": account.loss_and_constraint_excess,
        "FTR account": account.amount,
        "Provisional hedge values": account.provisional_hedge_values,
        "Final hedge values": settlement.final_hedge_values,
    }
    return Proposal(
        title=f"Settle {settlement.period}",
        facts={
            "FTRs": f"{len(settlement.payments):,}",
            **{label: f"${amount:,.2f}" for label, amount in dollars.items()},
            "Scaling factor": factor_as_decimal(account.scaling_factor),
        },
        table=payments,
        arguments={"period": str(settlement.period)},
        approvers=[Scope.CLEARING_MANAGER],
    )


def correction_proposal(
    name: str, content: bytes, reason: str, on_record: Mapping[int, HubPrice], changes: Changes
) -> Proposal:
    old, new = _by_place([on_record[key] for key in changes.replaced]), _by_place(changes.added)
    places = sorted(old.keys() | new.keys())
    rows = ((*place, " and ".join(old[place]), " and ".join(new[place])) for place in places)
    months = sorted({Month.of(day) for day, _, _ in places})
    return Proposal(
        title=f"Correct final prices from {name}",
        facts={
            "Reason": reason,
            "Months": ", ".join(map(str, months)) or "None",
            "Prices withdrawn": f"{len(changes.replaced):,}",
            "Prices added": f"{len(changes.added):,}",
        },
        table=write_csv(("day", "trading_period", "hub", "withdrawn", "added"), rows),
        arguments={"name": name, "reason": reason},
        file=content,
        approvers=[Scope.PRICING_MANAGER],
    )


def _by_place(prices: Collection[HubPrice]) -> dict[tuple[date, int, str], list[str]]:
    found = defaultdict(list)
    for price in prices:
        words = f"{'final' if price.final else 'interim'} {from_cents(price.price_cents)}"
        found[price.day, price.trading_period, price.hub].append(words)
    return found
