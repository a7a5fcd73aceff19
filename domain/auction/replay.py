"""Compares what an auction reported with what clearing it again gives."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from domain.auction.bids import Bid, Holding
from domain.auction.checker import worst_breach
from domain.auction.edition import Edition
from domain.auction.result import PeriodResult
from domain.grid.rows import Rows
from domain.products import Product
from domain.units import CENT


@dataclass(frozen=True, slots=True)
class Claim:
    """One period's result as the market reported it."""

    awarded_mw: Sequence[Decimal]
    prices: Mapping[Product, Decimal]
    binding: Mapping[str, float]
    """Shadow prices, by the row's name."""
    value_per_hour: Decimal


def differences(claim: Claim, replayed: PeriodResult) -> list[str]:
    """Awards and prices must be the same. The value, which nobody pays, may be a cent out."""
    if len(claim.awarded_mw) != len(replayed.awarded_mw):
        return ["There is not one award for each bid."]
    pairs = zip(claim.awarded_mw, replayed.awarded_mw, strict=True)
    found = [
        f"Bid {number} was awarded {claimed} MW, and the replay gives {award} MW."
        for number, (claimed, award) in enumerate(pairs, 1)
        if claimed != award
    ]
    for product in sorted({*claim.prices, *replayed.prices}):
        claimed_price, price = claim.prices.get(product), replayed.prices.get(product)
        if claimed_price != price:
            found.append(
                f"The price of {product} was {_dollars(claimed_price)}, "
                f"and the replay gives {_dollars(price)}."
            )
    if abs(claim.value_per_hour - replayed.value_per_hour) > CENT:
        found.append(
            f"The value as bid was ${claim.value_per_hour} an hour, "
            f"and the replay gives ${replayed.value_per_hour}."
        )
    return found


def binding_differences(claim: Claim, replayed: PeriodResult) -> list[str]:
    """Rows that are all but the same limit can stand in for each other, and change no price."""
    again = {str(row.label): row.shadow_price for row in replayed.binding}
    pairs = {
        row: (claim.binding.get(row, 0.0), again.get(row, 0.0)) for row in {*claim.binding, *again}
    }
    return [
        f"The shadow price of {row} was ${claimed:.4f}, and the replay gives ${price:.4f}."
        for row, (claimed, price) in sorted(pairs.items())
        if not math.isclose(claimed, price, rel_tol=1e-6, abs_tol=1e-4)
    ]


def edition_notes(
    edition: Edition,
    claim: Claim,
    rows: Rows,
    bids: Sequence[Bid],
    holdings: Sequence[Holding],
    release: float,
) -> list[str]:
    """What to know of a result that claims earlier rules. `rows` are the grid's by today's."""
    notes = [
        f"The export gives edition {edition} of the rules, whose awards could overload the grid. "
        "That is right only for a result that was cleared before the market was upgraded."
    ]
    if len(claim.awarded_mw) == len(bids) and (
        breach := worst_breach(rows, bids, holdings, release, claim.awarded_mw)
    ):
        notes.append(
            f"By today's rules, these awards overload {breach.label} by {breach.excess_mw:.4f} MW."
        )
    return notes


def _dollars(price: Decimal | None) -> str:
    return "none" if price is None else f"${price}"
