"""Who receives the auction's revenue, and who pays its fee."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.must_run.blocks import TimeBlock
from domain.shares import share_dollars

TradingPeriod = tuple[date, int]


@dataclass(frozen=True, slots=True)
class BlockRevenue:
    day: date
    block: TimeBlock
    amount: Decimal


@dataclass(frozen=True, slots=True)
class Credit:
    """One purchaser's auction revenue in one trading period."""

    purchaser: str
    day: date
    trading_period: int
    purchased_mwh: Decimal
    amount: Decimal


def purchaser_credits(
    revenues: Iterable[BlockRevenue], purchases_mwh: Mapping[TradingPeriod, Mapping[str, Decimal]]
) -> tuple[list[Credit], dict[TradingPeriod, Decimal]]:
    """Part I, VI 1.6: a block's revenue goes equally to its periods, then by MWh purchased.

    Also returns the revenue of each period with no purchases, which nobody can be credited with.
    """
    credits: list[Credit] = []
    unshared: dict[TradingPeriod, Decimal] = {}
    for revenue in revenues:
        if not revenue.amount:
            continue
        equally = dict.fromkeys(revenue.block.trading_periods(revenue.day), 1)
        for number, amount in share_dollars(revenue.amount, equally).items():
            bought = purchases_mwh.get((revenue.day, number), {})
            if any(bought.values()):
                credits += (
                    Credit(purchaser, revenue.day, number, bought[purchaser], share)
                    for purchaser, share in share_dollars(amount, bought).items()
                )
            elif amount:
                unshared[revenue.day, number] = amount
    return credits, unshared


def auction_fees(monthly_fee: Decimal, sales_mwh: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Part I, VI 1.8: generators share the monthly fee by the MWh that they sold."""
    if monthly_fee and not any(sales_mwh.values()):
        raise refusal(
            ErrorCode.MISSING_SALES, "No generator sold anything, so none can pay the fee."
        )
    return share_dollars(monthly_fee, sales_mwh)
