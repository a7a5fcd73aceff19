"""Allocation Plan 3.11: the clearing prices.

Among the shadow prices that support the awards, take those with the least sum of squared option
prices. The only inputs are which rows are full and which steps cleared, so the answer is the same
to the last bit whichever solver found the awards.
"""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from scipy.optimize import nnls

from domain.auction.optimiser.book import Book, Floats, Indices
from domain.auction.optimiser.limits import Limits
from domain.auction.result import ClearingError
from domain.products import FtrType, Product
from domain.units import from_cents

# A row this close to its room is full, and a step this close to an end is at it.
MARGIN_MW = 1e-7
LEAST_SHADOW_PRICE = 1e-7
EXACT_DOLLARS = 1e-10
NEAR_DOLLARS = 1e-5
_MOST_MISS_DOLLARS = 1e-3
ROUNDING_GUARD_CENTS = 1e-5


def lowest_shadow_prices(
    book: Book, limits: Limits, cleared_mw: Floats, known_full: Indices
) -> tuple[Indices, Floats]:
    """The rows that make the prices, and their shadow prices.

    `known_full` are rows that the solver priced. Under vast volumes it can fill them less exactly
    than the margin.
    """
    is_full = limits.slack(book.net_mw(cleared_mw)) <= MARGIN_MW
    is_full[known_full] = True
    full = np.flatnonzero(is_full)
    # Of rows that are one limit under several names, the first stands for all.
    shapes = (limits.shift[full] - limits.shift[full, :1]) / limits.reach[full, None]
    full = full[np.sort(np.unique(shapes.round(9) + 0.0, axis=0, return_index=True)[1])]
    if not len(full):
        return full, np.empty(0)

    # A price is no lower than any bid left wanting, and no higher than any that took something.
    taken_mw = book.taken_mw(cleared_mw)
    floor, ceiling = np.full(book.product_count, -np.inf), np.full(book.product_count, np.inf)
    wanting, took = taken_mw < book.volume_mw - MARGIN_MW, taken_mw > MARGIN_MW
    np.maximum.at(floor, book.product[wanting], book.worth[wanting])
    np.minimum.at(ceiling, book.product[took], book.worth[took])

    use = limits.use(full).T
    has_floor, has_ceiling = np.isfinite(floor), np.isfinite(ceiling)
    shadow_prices = _least_squares(
        use[limits.is_option],
        np.vstack([use[has_floor], -use[has_ceiling]]),
        np.concatenate([floor[has_floor], -ceiling[has_ceiling]]),
    )
    counts = shadow_prices > LEAST_SHADOW_PRICE
    return full[counts], shadow_prices[counts]


def _least_squares(terms: Floats, conditions: Floats, least: Floats) -> Floats:
    """The x ≥ 0 with the least |terms · x|² for which conditions · x ≥ least.

    The method of multipliers over non-negative least squares: a miss is a heavily weighted term,
    and each pass aims beyond by what the last one missed. Unlike a general quadratic solver, it
    does not mind thousands of near-parallel rows, and it prices few of them.
    """
    count = terms.shape[1]
    spare = np.eye(len(least))
    best, best_miss = np.zeros(count), math.inf
    for weight in (1e3, 1e5, 1e7, 1e9):
        system = np.block(
            [[weight * conditions, -weight * spare], [terms, np.zeros((len(terms), len(least)))]]
        )
        aim = least.copy()
        for _ in range(6):
            target = np.concatenate([weight * aim, np.zeros(len(terms))])
            solution, _ = nnls(system, target, maxiter=30 * system.shape[1])
            missed = least - (conditions @ solution[:count] - solution[count:])
            miss = float(np.abs(missed).max(initial=0))
            # A heavier weight costs precision, so its answer must be clearly better.
            if miss < best_miss / 2:
                best, best_miss = solution[:count], miss
            if miss <= EXACT_DOLLARS:
                return best
            aim += missed
        if best_miss <= 2 * LEAST_SHADOW_PRICE:
            break
    # Rows were merged where they agree to nine places, which shows under a vast shadow price.
    if best_miss > NEAR_DOLLARS + min(1e-9 * best.sum(), _MOST_MISS_DOLLARS):
        raise ClearingError("No prices were found that support the awards.")
    return best


def rounded_prices(products: Sequence[Product], exact: Floats) -> dict[Product, Decimal]:
    """Options are rounded to the cent, and an obligation is the difference of two options.

    No price moves by a whole cent, so none crosses a bid: whatever was bid above the rounded
    price has cleared, and whatever was bid below it has not.
    """
    exact_cents = {
        (product.source, product.sink): price * 100
        for product, price in zip(products, exact.tolist(), strict=True)
        if product.type is FtrType.OPTION
    }
    cents = {
        path: math.floor(price + 0.5 + ROUNDING_GUARD_CENTS) for path, price in exact_cents.items()
    }
    for (source, sink), price in exact_cents.items():
        # Where a bid sets the obligation's price, its two options must round the same way.
        gap = price - exact_cents[sink, source]
        if gap > 0 and abs(gap - round(gap)) <= NEAR_DOLLARS * 100:
            cents[source, sink] = cents[sink, source] + round(gap)
    return {
        product: from_cents(
            cents[product.source, product.sink]
            - (cents[product.sink, product.source] if product.type is FtrType.OBLIGATION else 0)
        )
        for product in products
    }
