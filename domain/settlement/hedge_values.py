"""What 1 MW of a product earns from a month's prices."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from domain.errors import refuse_if_any
from domain.products import FtrType, Product
from domain.settlement.prices import MonthPrices
from domain.units import round_to_cent


@dataclass(frozen=True, slots=True)
class HedgeValue:
    """The exact value of 1 MW over the trading periods that were counted."""

    dollars_per_mw: Decimal
    trading_periods: int

    def of(self, volume_mw: Decimal) -> Decimal:
        return round_to_cent(volume_mw * self.dollars_per_mw)


def hubs_of(products: Iterable[Product]) -> set[str]:
    return {hub for product in products for hub in (product.source, product.sink)}


def hedge_values(prices: MonthPrices, products: Iterable[Product]) -> dict[Product, HedgeValue]:
    """Allocation Plan 2.7, for the whole month. Refused unless every price needed is final."""
    wanted = list(products)
    refuse_if_any(prices.faults(hubs_of(wanted)))
    return hedge_values_to_date(prices, wanted)


def hedge_values_to_date(
    prices: MonthPrices, products: Iterable[Product]
) -> dict[Product, HedgeValue]:
    """Allocation Plan 2.7 over the trading periods priced so far at both ends, even if interim.

    obligation = ½ Σ (sink − source)        option = ½ Σ max(0, sink − source)
    """
    wanted = dict.fromkeys(products)
    cents = {hub: prices.cents_at(hub) for hub in hubs_of(wanted)}
    values = {}
    for product in wanted:
        spreads = [
            sink - source
            for source, sink in zip(cents[product.source], cents[product.sink], strict=True)
            if source is not None and sink is not None
        ]
        counted = [s for s in spreads if s > 0] if product.type is FtrType.OPTION else spreads
        # Half of a whole number of cents is a whole number of tenths of a cent.
        values[product] = HedgeValue(Decimal(sum(counted) * 5).scaleb(-3), len(spreads))
    return values
