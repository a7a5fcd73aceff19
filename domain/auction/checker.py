"""Judges a result against every row and every bid. It shares no code with the optimiser.

Awards that fit the grid, with shadow prices that lie only on full rows and that leave no bidder
wanting a different award, have the greatest value possible: that is linear programming duality.
So these checks prove Allocation Plan 3.11 without solving anything. The rounded awards must then
fit the grid to within 0.1 MW, pay sellers next to nothing for room that nobody bought, and differ
from truncation only where truncation fails one of those.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from domain.auction.bids import Bid, Holding
from domain.auction.edition import CURRENT_EDITION, Edition
from domain.auction.result import Adjustment, Overload, PeriodResult
from domain.grid.rows import Rows
from domain.products import FtrType, Product, Side, products_between

FLOW_TOLERANCE_MW = 1e-4
VOLUME_TOLERANCE_MW = 2e-6
PRICE_TOLERANCE = 1e-4
MOST_FINDINGS = 20
ROUNDING_ALLOWANCE_MW = 0.1
_ALLOWANCE_TOLERANCE_MW = 2e-6
_MOST_PAID_OUT_PER_HOUR = 10

Floats = NDArray[np.float64]
Numbers = NDArray[np.intp]

_NOT_TRUNCATED = "is not awarded its cleared MW truncated to 0.1"


def check_result(
    rows: Rows,
    bids: Sequence[Bid],
    holdings: Sequence[Holding],
    release: float,
    result: PeriodResult,
    *,
    edition: Edition = CURRENT_EDITION,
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
    if not all(0 <= place < len(bids) for place in result.adjustments):
        return ["An adjustment belongs to no bid."]
    audit = _Audit(rows, bids, holdings, release, result, edition)
    return list(islice(audit.findings(), MOST_FINDINGS))


def worst_breach(
    rows: Rows,
    bids: Sequence[Bid],
    holdings: Sequence[Holding],
    release: float,
    awarded_mw: Sequence[Decimal],
) -> Overload | None:
    """The row that these awards take furthest beyond what rounding may add, if there is one."""
    products = products_between(rows.hubs)
    net: Counter[Product] = Counter()
    for bid, award in zip(bids, awarded_mw, strict=True):
        net[bid.product] += round(award * 10) * (1 if bid.side is Side.BUY else -1)
    awarded = np.array([net[product] / 10 for product in products])
    held_mw, flow_mw = _flows(rows, np.column_stack([_held(products, holdings), awarded]))
    left_mw = rows.limit_mw - held_mw
    excess_mw = flow_mw - release * left_mw.clip(0)
    breaches = _breaches(excess_mw, left_mw, _ALLOWANCE_TOLERANCE_MW + _noise_mw(awarded))
    if not len(breaches):
        return None
    worst = int(breaches[excess_mw[breaches].round(9).argmax()])
    return Overload(rows.label(worst), round(float(excess_mw[worst]), 6))


class _Audit:
    def __init__(
        self,
        rows: Rows,
        bids: Sequence[Bid],
        holdings: Sequence[Holding],
        release: float,
        result: PeriodResult,
        edition: Edition,
    ) -> None:
        self.rows, self.bids, self.holdings = rows, bids, holdings
        self.release, self.result, self.edition = release, result, edition
        self.products = products_between(rows.hubs)
        self.number = {product: number for number, product in enumerate(self.products)}
        self.product = np.array([self.number[bid.product] for bid in bids], int)
        self.direction = np.array([1.0 if bid.side is Side.BUY else -1.0 for bid in bids])
        self.bid_price = np.array([float(bid.price) for bid in bids])
        self.bid_mw = np.array([float(bid.volume_mw) for bid in bids])
        self.cleared_mw = np.array(result.cleared_mw)
        self.awarded_mw = np.array([float(award) for award in result.awarded_mw])
        self.is_moved, self.is_cut = np.zeros((2, len(bids)), bool)
        for place, adjustment in result.adjustments.items():
            (self.is_cut if adjustment is Adjustment.CUT else self.is_moved)[place] = True
        self.truncated_mw: Floats | None = None
        """Where awards were adjusted, what truncation alone would have given each product."""

        binding = rows.shift[[row.index for row in result.binding]]
        shadow_prices = np.array([row.shadow_price for row in result.binding])
        self.exact_price = np.zeros(len(self.products))
        for number, product in enumerate(self.products):
            flow = binding @ _injection(rows, product)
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
        """Allocation Plan 3.11 and 3.12: within the bid, pro rata, and in steps of 0.1 MW."""
        outside = (self.cleared_mw < 0) | (self.cleared_mw > self.bid_mw + VOLUME_TOLERANCE_MW)
        outside |= (self.awarded_mw < 0) | (self.awarded_mw > self.bid_mw)
        yield from _each(outside, "clears less than nothing or more than was bid")

        order = np.lexsort((self.bid_price, self.direction, self.product))
        terms = np.column_stack([self.product, self.direction, self.bid_price])[order]
        is_as_last = (terms[1:] == terms[:-1]).all(axis=1)
        share = (self.cleared_mw / self.bid_mw)[order]
        unfair = np.zeros(len(order), bool)
        unfair[order[1:]] = is_as_last & (np.abs(np.diff(share)) > 1e-9)
        yield from _each(unfair, "does not clear the same share as an equal bid")

        yield from _each(self.awarded_mw != np.rint(self.awarded_mw * 10) / 10, _NOT_TRUNCATED)
        if self.edition is Edition.FIRST:
            yield from _each(~_is_truncation(self.cleared_mw, self.awarded_mw), _NOT_TRUNCATED)
        else:
            tie = np.zeros(len(order), int)
            tie[order[1:]] = np.cumsum(~is_as_last)
            yield from self._pools(tie)

    def _pools(self, tie: Numbers) -> Iterator[str]:
        """A participant's equal bids are a pool, which is truncated as one unless it is adjusted.

        `tie` is a number that equal bids share, whoever made them.
        """
        is_adjusted = self.is_moved | self.is_cut
        is_all = (self.awarded_mw == self.bid_mw) & (self.cleared_mw == self.bid_mw)
        is_nothing = (self.awarded_mw == 0) & (self.cleared_mw == 0)
        is_rounded = is_adjusted | ~(is_all | is_nothing)
        places = np.flatnonzero(np.bincount(tie, is_rounded)[tie])
        codes: dict[str, int] = {}
        owners = (self.bids[place].participant.casefold() for place in places.tolist())
        owner = np.fromiter((codes.setdefault(code, len(codes)) for code in owners), int)
        _, first, pool = np.unique(
            tie[places] * len(codes) + owner, return_index=True, return_inverse=True
        )
        tranche_bid, tranche_won = np.rint(10 * np.array([self.bid_mw, self.awarded_mw])[:, places])
        bid, won = (np.bincount(pool, each).astype(float) for each in (tranche_bid, tranche_won))
        leader = places[first]
        cleared_mw = bid / 10 * (self.cleared_mw / self.bid_mw)[leader]
        adjusted = np.bincount(pool, is_adjusted[places]) > 0

        def each(is_wrong: NDArray[np.bool_], what: str) -> Iterator[str]:
            return (f"Bid {place + 1} {what}." for place in places[is_wrong])

        yield from each(~(adjusted | _is_truncation(cleared_mw, won / 10))[pool], _NOT_TRUNCATED)
        yield from each(
            ~_is_pro_rata(tranche_won, tranche_bid, pool),
            "does not have its share of what its bidder's equal bids won",
        )
        tie_is_adjusted = np.bincount(tie[leader], adjusted)[tie[leader]] > 0
        yield from each(
            (tie_is_adjusted & ~_is_pro_rata(won, bid, tie[leader]))[pool],
            "does not have its share of an adjustment to equal bids",
        )

        low, high = (np.floor((cleared_mw + guard) * 10) for guard in (5e-7, VOLUME_TOLERANCE_MW))
        # On the very edge of a tenth, there is no telling what truncation gave.
        if adjusted.any() and (low == high)[adjusted].all():
            tenths = np.rint(self.awarded_mw * 10)
            tenths[leader] += np.where(adjusted, low - won, 0)
            net = np.bincount(self.product, self.direction * tenths, len(self.products))
            self.truncated_mw = net / 10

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
        count = len(self.products)
        volumes = [
            _held(self.products, self.holdings),
            np.bincount(self.product, self.direction * self.cleared_mw, count),
            np.bincount(self.product, self.direction * np.rint(self.awarded_mw * 10), count) / 10,
            *([] if self.truncated_mw is None else [self.truncated_mw]),
        ]
        held_mw, cleared_mw, awarded_mw, *truncated_mw = _flows(self.rows, np.column_stack(volumes))
        left_mw = self.rows.limit_mw - held_mw
        room_mw = self.release * left_mw.clip(0)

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

        excess_mw, noise_mw = awarded_mw - room_mw, _noise_mw(volumes[2].astype(float))
        if self.edition is not Edition.FIRST:
            for place in _breaches(excess_mw, left_mw, _ALLOWANCE_TOLERANCE_MW + noise_mw):
                label = self.rows.label(int(place))
                yield f"The rounded awards overload {label} by {excess_mw[place]:.4f} MW."
            for name in self._paying_out(awarded_mw, _ALLOWANCE_TOLERANCE_MW + noise_mw):
                yield f"The rounded awards pay sellers for room on {name} that nobody bought."
        for flow_mw in truncated_mw:
            if self._paying_out(flow_mw, -noise_mw):
                continue
            if not len(_breaches(flow_mw - room_mw, left_mw, 1e-8 - noise_mw, doubt_mw=1e-4)):
                yield "Awards were moved or cut, though truncation alone fits the grid."

        overload_mw = excess_mw.max(initial=0)
        reported_mw = self.result.overload.excess_mw if self.result.overload else 0
        if abs(overload_mw - reported_mw) > 2 * FLOW_TOLERANCE_MW:
            yield f"Truncation overloads a row by {overload_mw:.4f} MW, not {reported_mw:.4f}."

    def _paying_out(self, flow_mw: Floats, tolerance_mw: float) -> list[str]:
        """The priced rows on which these flows would cost the FTR account more than is allowed."""
        return [
            str(row.label)
            for row in self.result.binding
            if -(flow_mw[row.index] + tolerance_mw) * row.shadow_price > _MOST_PAID_OUT_PER_HOUR
        ]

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
        # A cut excuses a short award only if the bid had cleared in full.
        is_excused = self.is_cut & (self.cleared_mw > self.bid_mw - VOLUME_TOLERANCE_MW)
        is_short = (self.awarded_mw < self.bid_mw) & ~is_excused
        for prices, tolerance in ((rounded, 0.001), (self.exact_price, self.price_tolerance)):
            margin = self.bid_price - self.direction * prices[self.product]
            denied |= (margin > tolerance) & is_short
            forced |= (margin < -tolerance) & (self.cleared_mw > VOLUME_TOLERANCE_MW)
        yield from _each(denied, "is above the clearing price but does not clear in full")
        yield from _each(forced, "is below the clearing price but clears")
        is_off_price = np.abs(self.bid_price - self.direction * rounded[self.product]) > 0.001
        yield from _each(self.is_moved & is_off_price, "was moved but is not at the clearing price")


def _is_truncation(cleared_mw: Floats, awarded_mw: Floats) -> NDArray[np.bool_]:
    lost_mw, noise_mw = cleared_mw - awarded_mw, 2e-15 * cleared_mw
    most_mw = 0.1 - VOLUME_TOLERANCE_MW / 4 + noise_mw
    return (lost_mw >= -VOLUME_TOLERANCE_MW - noise_mw) & (lost_mw <= most_mw)


def _is_pro_rata(won: Floats, bid: Floats, group: Numbers) -> NDArray[np.bool_]:
    """Whether each member has its share of its group's tenths, rounded up or down."""
    share = np.bincount(group, won)[group] * bid / np.bincount(group, bid)[group]
    return np.asarray(np.abs(won - share) < 1 + 1e-15 * (share > 1e6) * share)


def _breaches(
    excess_mw: Floats, left_mw: Floats, tolerance_mw: float, doubt_mw: float = 5e-6
) -> Numbers:
    """The rows that are further beyond their room than rounding may take them.

    `left_mw` is what the holdings leave of each limit. If they exceed it by no more than the
    allowance, give or take `doubt_mw`, then they have used that much of the allowance.
    """
    rows = np.flatnonzero(~(excess_mw <= tolerance_mw))
    used_mw = (-left_mw[rows]).clip(0)
    used_mw[used_mw > ROUNDING_ALLOWANCE_MW + doubt_mw] = 0
    allowance_mw = (ROUNDING_ALLOWANCE_MW - used_mw).clip(0)
    return np.extract(~(excess_mw[rows] <= allowance_mw + tolerance_mw), rows)


def _noise_mw(volumes_mw: Floats) -> float:
    return 1e-14 * float(np.abs(volumes_mw).sum())


def _held(products: Sequence[Product], holdings: Sequence[Holding]) -> Floats:
    tenths: Counter[Product] = Counter()
    for holding in holdings:
        tenths[holding.product] += round(holding.volume_mw * 10)
    return np.array([tenths[product] / 10 for product in products])


def _injection(rows: Rows, product: Product) -> Floats:
    return np.array([(hub == product.source) - (hub == product.sink) for hub in rows.hubs], float)


def _flows(rows: Rows, volumes: Floats) -> Floats:
    """For each column of products' volumes, the flow on every row."""
    products = products_between(rows.hubs)
    injections = np.array([_injection(rows, product) for product in products])
    is_option = np.array([product.type is FtrType.OPTION for product in products])
    options = is_option & volumes.any(axis=1)
    net_injection = volumes[~is_option].T @ injections[~is_option]
    option_mw, option_injections = volumes[options].T, injections[options]
    flows = np.empty((volumes.shape[1], len(rows.shift)))
    for start in range(0, len(rows.shift), 1000):
        shift = rows.shift[start : start + 1000].T
        one_way = np.maximum(option_injections @ shift, 0)
        flows[:, start : start + 1000] = net_injection @ shift + option_mw @ one_way
    return flows


def _each(is_wrong: NDArray[np.bool_], what: str) -> Iterator[str]:
    return (f"Bid {place + 1} {what}." for place in np.flatnonzero(is_wrong))
