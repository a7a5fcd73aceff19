"""Potential liabilities, by a method of our own: the project does not hold the official one."""

import re
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from domain.auction.validation import product_faults
from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.periods import Month
from domain.products import FtrType, Product, Side
from domain.text import text_faults
from domain.units import amount_faults, price_faults, round_to_cent


@dataclass(frozen=True, slots=True)
class TradingLimit:
    """Functional Specification RV-010: one company on the Clearing Manager's list."""

    code: str
    limit_dollars: Decimal
    in_breach: bool = False
    name: str | None = None


@dataclass(frozen=True, slots=True)
class DailyPrice:
    """A product's daily settlement price and maximum initial margin, both in $/MW/h."""

    period: Month
    product: Product
    dsp: Decimal
    margin: Decimal


def tranche_liability(
    side: Side, volume_mw: Decimal, price: Decimal, hours: int, dsp: Decimal, margin: Decimal
) -> Decimal:
    """Allocation Plan 3.10: the dollars that a tranche could put at risk if it cleared in full.

        buy:  MW × hours × max(0, price − DSP + margin)
        sell: MW × hours × max(0, price + DSP)

    `price` is what the bidder pays. It, the daily settlement price and the margin are in $/MW/h.
    """
    return _liability(side, volume_mw * hours, volume_mw * hours * price, dsp, margin)


def assignee_liability(
    volume_mw: Decimal, cost_dollars: Decimal, hours: int, dsp: Decimal, margin: Decimal
) -> Decimal:
    """Functional Specification RT-010: an assignee is a buyer at the cost that it takes on."""
    return _liability(Side.BUY, volume_mw * hours, cost_dollars, dsp, margin)


def award_liability(
    side: Side,
    awarded_mw: Decimal,
    clearing_price: Decimal,
    hours: int,
    dsp: Decimal,
    margin: Decimal,
) -> Decimal:
    """A tranche's liability once it has cleared. A seller pays the clearing price's negative."""
    price = clearing_price if side is Side.BUY else -clearing_price
    return tranche_liability(side, awarded_mw, price, hours, dsp, margin)


def close_out_liability(
    payable_dollars: Decimal, energy_mwh: Decimal, cost_dollars: Decimal, least_worth: Decimal
) -> Decimal:
    """The part of a defaulter's difference payment that the FTR's fall in value does not explain.

    The defaulter owed that fall already, so a sale at a fair price adds no risk. `cost_dollars` is
    what the assignee takes on, and `least_worth` is the DSP less the margin, in $/MW/h.
    """
    discount = round_to_cent(energy_mwh * least_worth - cost_dollars)
    return max(Decimal("0.00"), min(payable_dollars, discount))


def _liability(
    side: Side, energy_mwh: Decimal, paid_dollars: Decimal, dsp: Decimal, margin: Decimal
) -> Decimal:
    worth = dsp - margin if side is Side.BUY else -dsp
    return round_to_cent(max(Decimal(0), paid_dollars - energy_mwh * worth))


def limit_faults(limits: Sequence[TradingLimit]) -> Iterator[Fault]:
    """Every fault in a delivery, with a path such as (3, "trading_limit")."""
    for index, limit in enumerate(limits):
        if not re.fullmatch("[A-Z0-9][A-Z0-9_-]{0,31}", limit.code):
            message = f"{limit.code[:40]!r} is neither a participant nor a code such as TUI."
            yield Fault(ErrorCode.INVALID_CODE, message, (index, "participant"))
        if limit.name is not None:
            yield from text_faults(limit.name, index, "name")
        path = (index, "trading_limit")
        if faults := amount_faults(limit.limit_dollars, *path):
            yield from faults
        elif limit.limit_dollars < 0:
            yield Fault(ErrorCode.INVALID_AMOUNT, "A trading limit cannot be negative.", path)
    for index in _repeats(limit.code for limit in limits):
        yield Fault(
            ErrorCode.DUPLICATE,
            f"{limits[index].code[:40]} is given twice.",
            (index, "participant"),
        )


def daily_price_faults(prices: Sequence[DailyPrice], hubs: Collection[str]) -> Iterator[Fault]:
    """Every fault in a delivery, with a path such as (3, "margin")."""
    for index, price in enumerate(prices):
        yield from (fault.under(index) for fault in product_faults(price.product, hubs))
        if faults := price_faults(price.dsp, index, "dsp"):
            yield from faults
        elif price.dsp < 0 and price.product.type is FtrType.OPTION:
            message = "An option's daily settlement price cannot be negative."
            yield Fault(ErrorCode.INVALID_PRICE, message, (index, "dsp"))
        if faults := price_faults(price.margin, index, "margin"):
            yield from faults
        elif price.margin < 0:
            yield Fault(ErrorCode.INVALID_PRICE, "A margin cannot be negative.", (index, "margin"))
    for index in _repeats((price.period, price.product) for price in prices):
        message = f"This product is given twice for {prices[index].period}."
        yield Fault(ErrorCode.DUPLICATE, message, (index, "period"))


def _repeats(keys: Iterable[Hashable]) -> list[int]:
    first: dict[Hashable, int] = {}
    return [index for index, key in enumerate(keys) if first.setdefault(key, index) != index]
