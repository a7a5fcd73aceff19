"""Clears one time block."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from itertools import groupby

from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.units import dollars_for, from_tenths, price_faults, to_tenths, volume_faults

DEFAULT_BID_LIMIT = 5


@dataclass(frozen=True, slots=True)
class Bid:
    """Part I, VI 2.9: a quantity of rights, and a price in $/MWh."""

    generator: str
    volume_mw: Decimal
    price: Decimal
    received: datetime


@dataclass(frozen=True, slots=True)
class Award:
    bid: Bid
    cleared_mw: Decimal
    amount: Decimal


@dataclass(frozen=True, slots=True)
class Clearing:
    """One award for each bid, in the bids' order. There is no price if no bid succeeded."""

    price: Decimal | None
    awards: tuple[Award, ...]

    @property
    def cleared_mw(self) -> Decimal:
        return sum((award.cleared_mw for award in self.awards), Decimal("0.0"))

    @property
    def revenue(self) -> Decimal:
        return sum((award.amount for award in self.awards), Decimal("0.00"))


def bid_faults(volume_mw: Decimal, price: Decimal, *path: str | int) -> list[Fault]:
    """Part I, VI 2.3: each bid is made in positive numbers."""
    faults = price_faults(price, *path, "price")
    if not faults and price <= 0:
        message = f"${price} is not a positive price: the least is $0.01."
        faults = [Fault(ErrorCode.INVALID_PRICE, message, (*path, "price"))]
    return volume_faults(volume_mw, *path, "mw") + faults


def hours_faults(hours: Decimal, *path: str | int) -> list[Fault]:
    if hours.is_finite() and 0 < hours <= 25 and hours % Decimal("0.5") == 0:
        return []
    message = f"A time block lasts 0.5 to 25 hours, in half-hours, not {str(hours)[:40]}."
    return [Fault(ErrorCode.INVALID_HOURS, message, path)]


def clear(bids: Sequence[Bid], available_mw: Decimal, hours: Decimal) -> Clearing:
    """Part I, VI 2.10 to 2.13: by price, then time, then pro rata, all at one price.

    Pro rata shares are rounded down to 0.1 MW, so that equal bids always get equal awards. What
    that leaves is not sold: a worse bid must not succeed while a better one goes short.
    """

    def rank(index: int) -> tuple[Decimal, datetime]:
        # Times in one zone compare by the clock, which repeats an hour when daylight saving ends.
        return -bids[index].price, bids[index].received.astimezone(UTC)

    tenths = [0] * len(bids)
    left = to_tenths(available_mw)
    for _, tied in groupby(sorted(range(len(bids)), key=rank), key=rank):
        sought = {index: to_tenths(bids[index].volume_mw) for index in tied}
        total = sum(sought.values())
        matched = min(left, total)
        for index, wanted in sought.items():
            tenths[index] = wanted * matched // total
        left -= matched

    price = min((bid.price for bid, won in zip(bids, tenths, strict=True) if won), default=None)
    awards = (
        Award(bid, cleared_mw, dollars_for(cleared_mw, price or Decimal(0), hours))
        for bid, cleared_mw in zip(bids, map(from_tenths, tenths), strict=True)
    )
    return Clearing(price, tuple(awards))
