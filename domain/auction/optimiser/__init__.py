"""Allocation Plan 3.11 and 3.12: finds one period's awards and prices.

1. `value` finds a set of awards with the greatest value as bid, with either solver.
2. `ties` moves from there to the one best set that shares ties fairly.
3. `prices` finds the lowest prices that support it.
4. `rounding` turns the awards into whole tenths of a MW that still fit the grid.

Steps 2 and 3 each have a single answer, so nothing is left of the solver's own choices.
"""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from domain.auction.bids import Bid, Holding
from domain.auction.edition import CURRENT_EDITION, Edition
from domain.auction.optimiser import rounding
from domain.auction.optimiser.book import Book
from domain.auction.optimiser.limits import Limits
from domain.auction.optimiser.payouts import payout_floors
from domain.auction.optimiser.prices import lowest_shadow_prices, rounded_prices
from domain.auction.optimiser.ties import share_ties
from domain.auction.optimiser.value import maximise_value
from domain.auction.result import BindingRow, Overload, PeriodResult
from domain.auction.solver import Solver
from domain.grid.rows import Rows
from domain.products import products_between
from domain.units import from_tenths, round_to_cent, to_cents

TRUNCATION_GUARD_MW = rounding.TRUNCATION_GUARD_MW
LEAST_OVERLOAD_MW = 1e-4


def optimise(
    rows: Rows,
    bids: Sequence[Bid],
    holdings: Sequence[Holding],
    release: float,
    solver: Solver,
    edition: Edition = CURRENT_EDITION,
) -> PeriodResult:
    products = products_between(rows.hubs)
    book = Book(bids, products)
    limits = Limits(rows, products, holdings, release)

    optimum = maximise_value(book, limits, solver)
    cleared_mw = share_ties(book, limits, optimum)
    priced = optimum.rows[optimum.is_priced]
    binding, shadow_prices = lowest_shadow_prices(book, limits, cleared_mw, priced)

    prices = rounded_prices(products, shadow_prices @ limits.use(binding))

    if edition is Edition.FIRST:
        rounded = rounding.truncate_each_tranche(book, limits, cleared_mw)
    else:
        cents = np.array([to_cents(prices[product]) for product in products], np.int64)
        floors = payout_floors(limits, binding, shadow_prices)
        rounded = rounding.round_awards(bids, book, limits, cleared_mw, cents, floors)
    as_decimal = {count: from_tenths(count) for count in np.unique(rounded.tenths).tolist()}
    value = float(book.sign * book.worth @ cleared_mw)

    return PeriodResult(
        cleared_mw=tuple(book.tranche_mw(cleared_mw).tolist()),
        awarded_mw=tuple(as_decimal[count] for count in rounded.tenths.tolist()),
        prices=prices,
        binding=tuple(
            BindingRow(
                index=row,
                label=rows.label(row),
                room_mw=float(limits.room_mw[row]),
                shadow_price=float(shadow_price / limits.reach[row]),
                shift=dict(zip(rows.hubs, rows.shift[row].tolist(), strict=True)),
            )
            for row, shadow_price in zip(binding.tolist(), shadow_prices, strict=True)
        ),
        # Five places first, so that noise cannot decide an exact half cent.
        value_per_hour=round_to_cent(Decimal(f"{value:.5f}")),
        overload=_overload(rows, rounded.excess_mw),
        adjustments=rounded.adjustments,
    )


def _overload(rows: Rows, excess_mw: np.typing.NDArray[np.float64]) -> Overload | None:
    if excess_mw.max(initial=0) < LEAST_OVERLOAD_MW:
        return None
    worst = int(excess_mw.round(9).argmax())
    return Overload(rows.label(worst), round(float(excess_mw[worst]), 6))
