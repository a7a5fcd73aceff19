"""The provisional value of holdings, part of the way through their month."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from domain.settlement.hedge_values import hedge_values_to_date
from domain.settlement.payments import Holding
from domain.settlement.prices import MonthPrices
from domain.units import round_to_cent


@dataclass(frozen=True, slots=True)
class ValueToDate:
    holding: Holding
    trading_periods: int
    hedge_value: Decimal
    cost_to_date: Decimal
    """The cost of the same trading periods, so that a part month compares like with like."""


def value_to_date(prices: MonthPrices, holdings: Sequence[Holding]) -> list[ValueToDate]:
    values = hedge_values_to_date(prices, (holding.product for holding in holdings))
    lines = []
    for holding in holdings:
        value = values[holding.product]
        cost = round_to_cent(holding.acquisition_cost * value.trading_periods / len(prices.slots))
        lines.append(ValueToDate(holding, value.trading_periods, value.of(holding.volume_mw), cost))
    return lines
