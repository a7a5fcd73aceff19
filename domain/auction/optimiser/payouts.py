"""Rounding must not open the FTR account to sellers.

Exact awards never cost the account anything: each priced row earns its shadow price on its room.
But if a row has no room and its buyers are truncated, its sellers are paid for what nobody bought.
Friends could use that at any price they liked, so each priced row gets a floor under its flow.
"""

from dataclasses import dataclass

from domain.auction.optimiser.book import Floats, Indices
from domain.auction.optimiser.limits import Limits

# What a tenth of a MW is worth at $100/MW/h, so truncation at ordinary prices stands.
_MOST_PAID_OUT_PER_HOUR = 10.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Floors:
    """For each priced row, `relief @ net MW of the products` may not exceed `most_mw`."""

    relief: Floats
    """Rows × products: the room that 1 MW frees."""
    most_mw: Floats


def payout_floors(limits: Limits, priced: Indices, shadow_prices: Floats) -> Floors:
    """`shadow_prices` are for the rows as `limits.use` scales them."""
    return Floors(relief=-limits.use(priced), most_mw=_MOST_PAID_OUT_PER_HOUR / shadow_prices)
