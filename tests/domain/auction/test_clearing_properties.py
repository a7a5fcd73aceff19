"""Seeded random grids and books. `clear_period` has the checker pass each result as well."""

import random
from collections import Counter
from dataclasses import replace

import clarabel
import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csc_matrix

from domain.auction.clearing import clear_period
from domain.auction.result import Adjustment
from domain.auction.solver import Solver
from domain.products import FtrType, Product, Side, products_between
from tests.support.books import random_auction, random_book, random_rows


def use_of(rows, products):
    column = dict(zip(rows.hubs, rows.shift.T, strict=True))
    flows = [(column[p.source] - column[p.sink]).round(12) for p in products]
    uses = [
        f.clip(0) if p.type is FtrType.OPTION else f for f, p in zip(flows, products, strict=True)
    ]
    return np.array(uses).reshape(len(products), len(rows.shift)).T


def whole_programme(rows, bids, holdings, release):
    """The auction stated plainly: a column for each tranche, and every row."""
    held_mw = use_of(rows, [h.product for h in holdings]) @ [float(h.volume_mw) for h in holdings]
    signs = [1 if bid.side is Side.BUY else -1 for bid in bids]
    return (
        np.array([float(bid.price) for bid in bids]),
        np.array([float(bid.volume_mw) for bid in bids]),
        use_of(rows, [bid.product for bid in bids]) * signs,
        release * (rows.limit_mw - held_mw).clip(0),
    )


def least_quadratic(hessian, linear, matrix, most):
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    upper, cones = csc_matrix(np.triu(hessian)), [clarabel.NonnegativeConeT(len(most))]
    solver = clarabel.DefaultSolver(upper, linear, csc_matrix(matrix), most, cones, settings)
    return np.array(solver.solve().x)


@pytest.mark.parametrize("seed", range(80))
def test_there_is_one_answer_whatever_the_order_or_the_solver(seed):
    rows, bids, holdings, release = random_auction(seed)
    first = clear_period(rows, bids, holdings, release, Solver.HIGHS)
    order = random.Random(seed).sample(range(len(bids)), len(bids))
    second = clear_period(rows, [bids[n] for n in order], holdings[::-1], release, Solver.GLPK)

    # One bidder's identical tranches can swap an odd tenth, since nothing tells them apart.
    assert Counter(zip(bids, first.awarded_mw, strict=True)) == Counter(
        zip([bids[n] for n in order], second.awarded_mw, strict=True)
    )
    assert replace(second, awarded_mw=(), cleared_mw=()) == replace(
        first, awarded_mw=(), cleared_mw=()
    )


@pytest.mark.parametrize("seed", range(100, 160))
def test_awards_are_feasible_of_greatest_value_and_shared_most_fairly(seed):
    auction = random_auction(seed)
    prices, volumes, use, room = whole_programme(*auction)
    cleared = np.array(clear_period(*auction).cleared_mw)
    bounds = [(0, volume) for volume in volumes]

    assert (use @ cleared <= room + 1e-6).all()
    best = -linprog(-prices, use, room, bounds=bounds).fun
    assert prices @ cleared == pytest.approx(best, abs=1e-5)
    # No other award of that value lies downhill on Σ (bid − cleared)² / bid.
    slope = cleared / volumes - 1
    fairest = linprog(slope, np.vstack([use, -prices]), [*room, 1e-9 - best], bounds=bounds)
    assert slope @ cleared == pytest.approx(fairest.fun, abs=1e-4)


@pytest.mark.parametrize("seed", range(200, 260))
def test_prices_are_the_lowest_that_support_the_awards(seed):
    rows, bids, *_ = auction = random_auction(seed)
    result = clear_period(*auction)
    prices, volumes, use, room = whole_programme(*auction)
    cleared = np.array(result.cleared_mw)
    options = [p for p in products_between(rows.hubs) if p.type is FtrType.OPTION]

    full = (use @ cleared > room - 1e-6) & (np.ptp(rows.shift, axis=1) > 1e-9)
    option_use, charge = use_of(rows, options)[full].T, use[full].T
    wanting, took = cleared < volumes - 1e-6, cleared > 1e-6
    lowest = np.zeros(len(options))
    if full.any():
        lowest = option_use @ least_quadratic(
            option_use.T @ option_use,
            np.zeros(full.sum()),
            np.vstack([-charge[wanting], charge[took], -np.eye(full.sum())]),
            np.concatenate([-prices[wanting], prices[took], np.zeros(full.sum())]) + 1e-8,
        )
    assert [float(result.prices[p]) for p in options] == pytest.approx(lowest, abs=0.01)

    for option in options:
        against = result.prices[Product(FtrType.OPTION, option.sink, option.source)]
        obligation = result.prices[replace(option, type=FtrType.OBLIGATION)]
        assert obligation == result.prices[option] - against
    for place, (bid, award) in enumerate(zip(bids, result.awarded_mw, strict=True)):
        price = result.prices[bid.product] * (1 if bid.side is Side.BUY else -1)
        if result.adjustments.get(place) is Adjustment.CUT:
            continue
        assert bid.price == price or award == (bid.volume_mw if bid.price > price else 0)


def test_a_deep_book_has_the_value_of_the_whole_programme():
    rng = random.Random(5)
    rows = random_rows(rng)
    bids, _ = random_book(rng, rows.hubs, 5000, cents=1)
    bids = [bid for bid in bids if bid.side is Side.BUY]
    prices, volumes, use, room = whole_programme(rows, bids, [], 1)
    best = -linprog(-prices, use, room, bounds=[(0, volume) for volume in volumes]).fun
    assert float(clear_period(rows, bids).value_per_hour) == pytest.approx(best, abs=0.006)
