"""Why a tranche cleared or did not, from the published prices and binding rows."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from domain.auction.bids import Bid
from domain.auction.result import Adjustment, BindingRow
from domain.products import FtrType, Product, Side

LEAST_PART_DOLLARS = 0.00005
_TO_FIT = "so that the rounded awards fit the grid and do not drain the FTR account"


class Outcome(StrEnum):
    """Where a bid's price stood. For a sell bid, the clearing price counts as negative."""

    ABOVE_PRICE = "ABOVE_PRICE"
    AT_PRICE = "AT_PRICE"
    BELOW_PRICE = "BELOW_PRICE"


@dataclass(frozen=True, slots=True)
class PricePart:
    """What one binding row adds to a product's price."""

    row: BindingRow
    use: float
    """MW on the row for each MW of the product. Negative for counterflow."""

    @property
    def price(self) -> float:
        return self.use * self.row.shadow_price


def price_parts(product: Product, binding: Iterable[BindingRow]) -> list[PricePart]:
    """The rows that make a product's price, greatest first. They sum to it within a cent."""
    parts = []
    for row in binding:
        flow = row.shift[product.source] - row.shift[product.sink]
        parts.append(PricePart(row, max(flow, 0.0) if product.type is FtrType.OPTION else flow))
    return sorted(
        (part for part in parts if abs(part.price) >= LEAST_PART_DOLLARS),
        key=lambda part: -abs(part.price),
    )


def outcome_of(bid: Bid, clearing_price: Decimal) -> Outcome:
    """Allocation Plan 3.11: a buy is held against the price, and a sell against its negative."""
    margin = bid.price - (clearing_price if bid.side is Side.BUY else -clearing_price)
    if margin == 0:
        return Outcome.AT_PRICE
    return Outcome.ABOVE_PRICE if margin > 0 else Outcome.BELOW_PRICE


def reason_for(
    bid: Bid,
    awarded_mw: Decimal,
    clearing_price: Decimal,
    parts: list[PricePart],
    adjustment: Adjustment | None = None,
) -> str:
    """One tranche's result in words."""
    buys = bid.side is Side.BUY
    done = f"{'Bought' if buys else 'Sold'} {awarded_mw:.1f} of {bid.volume_mw:.1f} MW"
    own = f"the bid of {_dollars(bid.price)}" if buys else f"the minimum of {_dollars(-bid.price)}"
    outcome = outcome_of(bid, clearing_price)
    if outcome is Outcome.AT_PRICE:
        why = f"{own} equals the clearing price"
        if adjustment is Adjustment.MOVED:
            why += f", so it shares what room was left pro rata, moved by steps of 0.1 MW {_TO_FIT}"
        elif adjustment is None and awarded_mw < bid.volume_mw:
            why += ", so it shares what room was left pro rata, truncated to 0.1 MW"
    else:
        stands = "above" if (outcome is Outcome.ABOVE_PRICE) == buys else "below"
        why = f"{own} is {stands} the clearing price of {_dollars(clearing_price)}"
    if adjustment is Adjustment.CUT:
        cut_mw = bid.volume_mw - awarded_mw
        why += f", but it was cut by {cut_mw:.1f} MW {_TO_FIT}"
    if not parts:
        no_price = "No limit has a price" if adjustment else "No limit binds"
        return f"{done}: {why}. {no_price} on this path."
    named = [f"{part.row.label} ({_dollars(part.price)})" for part in parts[:3]]
    more = f" and {len(parts) - 3} more" if len(parts) > 3 else ""
    return f"{done}: {why}. The price comes from {'; '.join(named)}{more}."


def _dollars(amount: Decimal | float) -> str:
    return f"{'-' if amount <= -0.005 else ''}${abs(amount):,.2f}"
