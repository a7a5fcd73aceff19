"""Judges a result against every row and every bid. It shares no code with the optimiser.

Awards that fit the grid, with shadow prices that lie only on full rows and that leave no bidder
wanting a different award, have the greatest value possible: that is linear programming duality.
So these checks prove Allocation Plan 3.11 without solving anything.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from domain.auction.bids import Bid, Holding
from domain.auction.result import PeriodResult
from domain.grid.rows import Rows
from domain.products import FtrType, Product, Side, products_between

FLOW_TOLERANCE_MW = 1e-4
VOLUME_TOLERANCE_MW = 2e-6
PRICE_TOLERANCE = 1e-4
MOST_FINDINGS = 20

Floats = NDArray[np.float64]


def check_result(
    rows: Rows,
    bids: Sequence[Bid],
    holdings: Sequence[Holding],
    release: float,
    result: PeriodResult,
) -> list[str]:
    """What is wrong with a result: nothing, if it can be published. Bids are named by number."""
    products = products_between(rows.hubs)
    if not len(bids) == len(result.cleared_mw) == len(result.awarded_mw):
        return ["There is not one award for each bid."]
    if set(result.prices) != set(products):
        return ["There is not one price for each product."]
    if not all(0 <= row.index < len(rows.limit_mw) for row in result.binding):
        return ["A binding row is not on the grid."]
    figures = [*result.cleared_mw, *(row.shadow_price for row in result.binding)]
    exact = [*result.prices.values(), result.value_per_hour, *result.awarded_mw]
    if not (np.isfinite(figures).all() and all(figure.is_finite() for figure in exact)):
        return ["A figure is not a finite number."]
    return list(islice(_Audit(rows, bids, holdings, release, result).findings(), MOST_FINDINGS))


class _Audit:
    def __init__(
        self,
        rows: Rows,
        bids: Sequence[Bid],
        holdings: Sequence[Holding],
        release: float,
        result: PeriodResult,
    ) -> None:
        self.rows, self.bids, self.holdings = rows, bids, holdings
        self.release, self.result = release, result
        self.products = products_between(rows.hubs)
        self.number = {product: number for number, product in enumerate(self.products)}
        self.product = np.array([self.number[bid.product] for bid in bids], int)
        self.direction = np.array([1.0 if bid.side is Side.BUY else -1.0 for bid in bids])
        self.bid_price = np.array([float(bid.price) for bid in bids])
        self.bid_mw = np.array([float(bid.volume_mw) for bid in bids])
        self.cleared_mw = np.array(result.cleared_mw)
        self.awarded_mw = np.array([float(award) for award in result.awarded_mw])

        binding = rows.shift[[row.index for row in result.binding]]
        shadow_prices = np.array([row.shadow_price for row in result.binding])
        self.exact_price = np.zeros(len(self.products))
        for number, product in enumerate(self.products):
            flow = binding @ self._injection(product)
            use = flow.clip(0) if product.type is FtrType.OPTION else flow
            self.exact_price[number] = shadow_prices @ use
        # Shift factors are good to nine places, which shows under a vast shadow price.
        self.price_tolerance = PRICE_TOLERANCE + 1e-9 * float(np.abs(shadow_prices).sum())

    def findings(self) -> Iterator[str]:
        yield from self._awards()
        yield from self._sales()
        yield from self._grid()
        yield from self._prices()
        yield from self._bids()
        value = float(self.bid_price @ self.cleared_mw)
        if abs(value - float(self.result.value_per_hour)) > 0.0051 + 1e-12 * abs(value):
            yield f"The value as bid is ${value:.2f}, not ${self.result.value_per_hour}."

    def _awards(self) -> Iterator[str]:
        """Allocation Plan 3.11 and 3.12: within the bid, truncated, and pro rata."""
        outside = (self.cleared_mw < 0) | (self.cleared_mw > self.bid_mw + VOLUME_TOLERANCE_MW)
        yield from _each(outside, "clears less than nothing or more than was bid")
        cut_mw = self.cleared_mw - self.awarded_mw
        off_step = self.awarded_mw != np.rint(self.awarded_mw * 10) / 10
        wrong_cut = (cut_mw < -VOLUME_TOLERANCE_MW) | (cut_mw > 0.1 - VOLUME_TOLERANCE_MW / 4)
        yield from _each(off_step | wrong_cut, "is not awarded its cleared MW truncated to 0.1")

        order = np.lexsort((self.bid_price, self.direction, self.product))
        terms = np.column_stack([self.product, self.direction, self.bid_price])[order]
        share = (self.cleared_mw / self.bid_mw)[order]
        unfair = np.zeros(len(order), bool)
        unfair[order[1:]] = (terms[1:] == terms[:-1]).all(axis=1) & (np.abs(np.diff(share)) > 1e-9)
        yield from _each(unfair, "does not clear the same share as an equal bid")

    def _sales(self) -> Iterator[str]:
        """Allocation Plan 3.9: nobody sells more than it holds."""
        left: Counter[tuple[str, Product]] = Counter()
        for holding in self.holdings:
            left[holding.participant.casefold(), holding.product] += round(holding.volume_mw * 10)
        for place in np.flatnonzero((self.direction < 0) & (self.awarded_mw > 0)).tolist():
            position = self.bids[place].participant.casefold(), self.bids[place].product
            left[position] -= round(self.awarded_mw[place] * 10)
            if left[position] < 0:
                yield f"Bid {place + 1} sells more than its bidder holds."

    def _grid(self) -> Iterator[str]:
        """Allocation Plan 3.11: simultaneously feasible, with a price only on what is scarce."""
        volumes = np.zeros((len(self.products), 3))
        for holding in self.holdings:
            volumes[self.number[holding.product], 0] += float(holding.volume_mw)
        for column, bid_mw in ((1, self.cleared_mw), (2, self.awarded_mw)):
            volumes[:, column] = np.bincount(self.product, self.direction * bid_mw, len(volumes))
        held_mw, cleared_mw, awarded_mw = self._flows(volumes)
        room_mw = self.release * (self.rows.limit_mw - held_mw).clip(0)

        excess_mw = cleared_mw - room_mw
        for place in np.flatnonzero(~(excess_mw <= FLOW_TOLERANCE_MW)):
            yield f"{self.rows.label(int(place))} is overloaded by {excess_mw[place]:.4f} MW."
        for row in self.result.binding:
            label = self.rows.label(row.index)
            shift = dict(zip(self.rows.hubs, self.rows.shift[row.index].tolist(), strict=True))
            if row.shadow_price <= 0:
                yield f"{label} has a shadow price that is not positive."
            if excess_mw[row.index] < -FLOW_TOLERANCE_MW:
                yield f"{label} has a shadow price but is not full."
            same_room = abs(row.room_mw - room_mw[row.index]) <= FLOW_TOLERANCE_MW
            if row.label != label or row.shift != shift or not same_room:
                yield f"{label} is not reported as it stands on the grid."

        overload_mw = (awarded_mw - room_mw).max(initial=0)
        reported_mw = self.result.overload.excess_mw if self.result.overload else 0
        if abs(overload_mw - reported_mw) > 2 * FLOW_TOLERANCE_MW:
            yield f"Truncation overloads a row by {overload_mw:.4f} MW, not {reported_mw:.4f}."

    def _prices(self) -> Iterator[str]:
        """Allocation Plan 3.11: the prices' identities, and that the shadow prices make them."""
        prices = self.result.prices
        for product, exact in zip(self.products, self.exact_price, strict=True):
            price, is_option = prices[product], product.type is FtrType.OPTION
            along = prices[Product(FtrType.OPTION, product.source, product.sink)]
            against = prices[Product(FtrType.OPTION, product.sink, product.source)]
            if price % Decimal("0.01") or (is_option and price < 0):
                yield f"The price of {product} is negative or not in whole cents."
            if not is_option and price != along - against:
                yield f"The price of {product} is not the difference of its two options' prices."
            if is_option and abs(float(price) - exact) > 0.005 + self.price_tolerance:
                yield f"The shadow prices put {product} at ${exact:.4f}, not ${price}."

    def _bids(self) -> Iterator[str]:
        """Allocation Plan 3.11: bids above the price clear in full, and bids below not at all."""
        rounded = np.array([float(self.result.prices[product]) for product in self.products])
        denied, forced = np.zeros((2, len(self.bids)), bool)
        for prices, tolerance in ((rounded, 0.001), (self.exact_price, self.price_tolerance)):
            margin = self.bid_price - self.direction * prices[self.product]
            denied |= (margin > tolerance) & (self.awarded_mw < self.bid_mw)
            forced |= (margin < -tolerance) & (self.cleared_mw > VOLUME_TOLERANCE_MW)
        yield from _each(denied, "is above the clearing price but does not clear in full")
        yield from _each(forced, "is below the clearing price but clears")

    def _injection(self, product: Product) -> Floats:
        return np.array(
            [(hub == product.source) - (hub == product.sink) for hub in self.rows.hubs], float
        )

    def _flows(self, volumes: Floats) -> Floats:
        """For each column of products' volumes, the flow on every row."""
        injections = np.array([self._injection(product) for product in self.products])
        is_option = np.array([product.type is FtrType.OPTION for product in self.products])
        options = is_option & volumes.any(axis=1)
        net_injection = volumes[~is_option].T @ injections[~is_option]
        option_mw, option_injections = volumes[options].T, injections[options]
        flows = np.empty((volumes.shape[1], len(self.rows.shift)))
        for start in range(0, len(self.rows.shift), 1000):
            shift = self.rows.shift[start : start + 1000].T
            one_way = np.maximum(option_injections @ shift, 0)
            flows[:, start : start + 1000] = net_injection @ shift + option_mw @ one_way
        return flows


def _each(is_wrong: NDArray[np.bool_], what: str) -> Iterator[str]:
    return (f"Bid {place + 1} {what}." for place in np.flatnonzero(is_wrong))
