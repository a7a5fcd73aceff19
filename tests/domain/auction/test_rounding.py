"""Rounded awards fit the grid, whatever the book. All grids and bids here are made up."""

import itertools
import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from domain.auction.bids import Bid, Holding
from domain.auction.checker import check_result, worst_breach
from domain.auction.clearing import clear_period
from domain.auction.edition import Edition
from domain.auction.explanation import price_parts, reason_for
from domain.auction.optimiser import fitting
from domain.auction.optimiser.book import Book
from domain.auction.optimiser.limits import Limits
from domain.auction.optimiser.rounding import round_awards
from domain.auction.optimiser.solvers import SOLVERS
from domain.auction.result import Adjustment, ClearingError
from domain.auction.solver import Solver
from domain.grid.feasibility import build_rows
from domain.products import FtrType, Side, products_between
from formats.grid import sample_grid
from tests.domain.auction.test_clearing_properties import use_of, whole_programme
from tests.support.books import PERIOD, buy, held, one_line, random_rows, rows_of, sell

# A limit with no room either way, on which a tenth from A to C puts 0.7 MW and one from C to B
# takes off 0.4.
COARSE = rows_of((0, 7, 4, 0), (0, -7, -4, 0))
COARSE_BIDS = [buy("0.5", 90, "OBL A C", "KEA"), buy(1, -1, "OBL C B", "TUI")]


def won(bids, result):
    """Tenths of a MW, by participant, product, side and price."""
    totals = Counter()
    for bid, award in zip(bids, result.awarded_mw, strict=True):
        totals[bid.participant.casefold(), bid.product, bid.side, bid.price] += int(award * 10)
    return totals


def totals(bids, result):
    return [tenths / 10 for tenths in won(bids, result).values()]


def worst_excess(auction, awarded_mw):
    *_, use, room = whole_programme(*auction)
    return (use @ np.array(awarded_mw, float) - room).max()


@pytest.fixture(scope="module")
def link():
    grid = sample_grid()
    return build_rows(grid, replace(grid.policy, hvdc_north_mw=100))


@pytest.mark.parametrize("solver", Solver)
@pytest.mark.parametrize(
    ("bids", "holdings", "expected"),
    [
        pytest.param(
            [
                buy("99.9", 6, "OPT BEN HAY", "TUI"),
                *[sell("0.1", "0.01", "OPT BEN HAY", "TUI")] * 1000,
            ],
            [held(100, "OPT BEN HAY", "TUI")],
            [99.9, 99.9],
            id="split sells",
        ),
        pytest.param(
            [buy("149.9", 10, "OBL BEN HAY", "TUI"), *[buy(1, -1, "OBL HAY BEN", "KEA")] * 50],
            [],
            [149.9, 49.9],
            id="split counterflow",
        ),
        pytest.param(
            [buy(60, 5, "OPT BEN HAY", "TUI"), *[buy("0.1", 5, "OPT BEN HAY", "KEA")] * 600],
            [],
            [50, 50],
            id="split tie",
        ),
    ],
)
def test_small_tranches_win_what_one_large_one_would(link, solver, bids, holdings, expected):
    result = clear_period(link, bids, holdings, 1, solver)
    assert (totals(bids, result), result.overload, result.adjustments) == (expected, None, {})


def test_a_code_in_another_case_is_the_same_participant():
    bids = [buy(100, 8, who="kea"), buy(50, 8, who="KEA")]
    assert totals(bids, clear_period(one_line(), bids)) == [100]


def test_an_odd_tenth_goes_by_the_ftr_that_is_named_and_not_by_order():
    holdings = [replace(held(50), ftr_id=ftr_id) for ftr_id in "12"]
    sales = [replace(sell(50, 1), ftr_id=ftr_id) for ftr_id in "21"]
    result = clear_period(one_line(), [buy("0.1", 9), *sales], holdings)
    assert [float(mw) for mw in result.awarded_mw] == [0.1, 0, 0.1]


def test_a_crowd_of_sellers_is_moved_up_by_code_and_the_buyer_loses_nothing():
    codes = [f"S{number:03}" for number in reversed(range(500))]
    bids = [buy(30, 9), *(sell("0.2", 1, who=code) for code in codes)]
    result = clear_period(one_line(), bids, [held("0.2", who=code) for code in codes])
    assert [float(mw) for mw in result.awarded_mw] == [30] + [0] * 200 + [0.1] * 300
    assert result.adjustments == dict.fromkeys(range(201, 501), Adjustment.MOVED)


def reasons(bids, result):
    return [
        reason_for(
            bid,
            result.awarded_mw[place],
            result.prices[bid.product],
            price_parts(bid.product, result.binding),
            result.adjustments.get(place),
        )
        for place, bid in enumerate(bids)
    ]


def test_a_part_cleared_award_moves_before_any_other_is_cut():
    result = clear_period(COARSE, COARSE_BIDS)
    assert totals(COARSE_BIDS, result) == [0.5, 0.9]
    assert "moved by steps of 0.1 MW" in reasons(COARSE_BIDS, result)[1]


def test_a_cut_is_the_least_that_fits_and_falls_on_the_lowest_bid():
    bids = [buy("0.5", 90, "OBL A C", "KEA"), buy("0.1", 80, "OBL A C", "WEKA")]
    bids.append(buy(2, -1, "OBL C B", "TUI"))
    result = clear_period(COARSE, bids)
    assert totals(bids, result) == [0.5, 0, 0.9]
    assert result.adjustments == {1: Adjustment.CUT, 2: Adjustment.MOVED}
    assert (
        "the bid of $80.00 is above the clearing price of $1.75, "
        "but it was cut by 0.1 MW so that the rounded awards fit the grid"
    ) in reasons(bids, result)[1]


def test_auction_after_auction_cannot_creep_past_a_limit():
    bids = [buy(10, 20), buy(10, -5, "OBL B A", "KEA"), buy(20, -5, "OBL B A", "TUI")]
    holdings = [held(100)]
    for _ in range(4):
        result = clear_period(one_line(), bids, holdings)
        holdings += [
            Holding(bid.participant, PERIOD, bid.product, mw)
            for bid, mw in zip(bids, result.awarded_mw, strict=True)
        ]
    flow_mw = sum(h.volume_mw * (1 if h.product.source == "A" else -1) for h in holdings)
    assert flow_mw == Decimal("100.1")


def test_the_vastest_volumes_are_shared_exactly():
    bids = [buy(100_000, 9)] * 3000 + [
        buy(100_000, -1, "OBL B A", f"P{n % 7}") for n in range(3001)
    ]
    result = clear_period(one_line(), bids)
    assert sum(result.awarded_mw[:3000]) - sum(result.awarded_mw[3000:]) <= Decimal("100.1")


def tight_rows(rng):
    """Limits in opposite pairs, with the heavy weights that a group constraint can have."""
    hubs = rng.randint(3, 8)
    shift = [[rng.uniform(-4, 4) for _ in range(hubs)] for _ in range(rng.randint(1, hubs - 2))]
    return rows_of(*((0, *(way * each for each in row)) for row in shift for way in (1, -1)))


def hostile_auction(seed):
    """Crowds of tiny tied bids, sales and counterflow, often on a grid with no room."""
    rng = random.Random(seed)
    rows = tight_rows(rng) if seed % 4 == 0 else random_rows(rng)
    products = products_between(rows.hubs)
    crowd = rng.choice([1, 3, 30, 200])
    bids, holdings = [], []
    for of in rng.choices(products, k=rng.choice([2, 5, 12, 30])):
        is_sale, most = rng.random() < 0.3, rng.choice([1, 3, 40, 900])
        worth = Decimal(rng.randint(0 if of.type is FtrType.OPTION else -2, 3))
        for _ in range(rng.choice([1, 2, 25])):
            who, mw = f"P{rng.randrange(crowd)}", Decimal(rng.randint(1, most)) / 10
            if is_sale:
                holdings.append(Holding(who, PERIOD, of, mw))
                bids.append(Bid(who, PERIOD, Side.SELL, of, mw, -worth))
            else:
                bids.append(Bid(who, PERIOD, Side.BUY, of, mw, worth))
    return rows, bids, holdings, rng.choice([1, 1, 0.5, 1 / 12, 0])


def recut(bids, rng):
    """The same bids in other tranches, and in another order."""
    pieces = []
    for bid in bids:
        tenths = int(bid.volume_mw * 10)
        ends = sorted({0, tenths, *rng.choices(range(tenths), k=3)})
        pieces += [replace(bid, volume_mw=Decimal(b - a) / 10) for a, b in itertools.pairwise(ends)]
    return rng.sample(pieces, len(pieces))


@pytest.mark.parametrize("seed", range(80))
def test_any_book_fits_and_wins_the_same_however_it_is_cut_up(seed):
    rows, bids, holdings, release = auction = hostile_auction(seed)
    result = clear_period(*auction)
    assert worst_excess(auction, result.awarded_mw) <= 0.1 + 1e-6
    pieces = recut(bids, random.Random(seed))
    again = clear_period(rows, pieces, holdings, release, Solver.GLPK)
    assert (won(pieces, again), again.prices) == (won(bids, result), result.prices)


def tight_auction(seed):
    """Few awards are part-cleared, and they must balance several limits that have no room."""
    rng = random.Random(seed)
    rows = tight_rows(rng)
    obligations = [p for p in products_between(rows.hubs) if p.type is FtrType.OBLIGATION]
    bids = []
    for number, of in enumerate(rng.choices(obligations, k=rng.choice([8, 30, 100]))):
        mw, price = Decimal(rng.randint(1, 300)) / 10, Decimal(rng.randint(-999, 999)) / 100
        bids.append(Bid(f"P{number % 9}", PERIOD, Side.BUY, of, mw, price))
    return rows, bids, [], 1


@pytest.mark.parametrize("seed", range(16))
def test_the_searches_fit_limits_with_no_room_and_give_one_answer(seed):
    rows, bids, *_ = auction = tight_auction(seed)
    result = clear_period(*auction)
    assert worst_excess(auction, result.awarded_mw) <= 0.1 + 1e-6
    pieces = recut(bids, random.Random(seed))
    assert won(pieces, clear_period(rows, pieces, solver=Solver.GLPK)) == won(bids, result)


def rounded_alone(seed):
    """Any shares of the bids, on limits that those shares fill exactly, both ways."""
    rng = random.Random(seed)
    rows, bids, _, _ = hostile_auction(seed)
    products = products_between(rows.hubs)
    book = Book(bids, products)
    cents = np.zeros(len(products), np.int64)
    cents[book.product] = book.worth * 100
    margin = book.sign * (book.worth * 100 - cents[book.product])
    cleared_mw = book.volume_mw * np.where(margin == 0, [rng.random() for _ in margin], margin > 0)
    flow_mw = use_of(rows, products) @ book.net_mw(cleared_mw)
    rows = replace(rows, limit_mw=flow_mw.clip(0))
    limits = Limits(rows, products, [], 1)
    rounded = round_awards(bids, book, limits, cleared_mw, cents)
    assert (rounded.tenths >= 0).all()
    assert (rounded.tenths <= book.tranche_tenths).all()
    assert not rounded.tenths[margin[book.tranche_step] < 0].any()
    assert worst_excess((rows, bids, [], 1), rounded.tenths / 10) <= 0.1 + 1e-6
    is_short = (margin[book.tranche_step] > 0) & (rounded.tenths < book.tranche_tenths)
    cut = [place for place, how in rounded.adjustments.items() if how is Adjustment.CUT]
    assert sorted(cut) == np.flatnonzero(is_short).tolist()


@pytest.mark.parametrize("seed", range(100, 180))
def test_rounding_alone_fits_any_feasible_awards(seed):
    rounded_alone(seed)


@pytest.mark.parametrize("seed", range(200, 240))
def test_the_last_resort_fits_when_every_search_gives_up(seed, monkeypatch):
    monkeypatch.setattr(fitting, "_MOST_ROUNDS", 0)
    rounded_alone(seed)
    auction = hostile_auction(seed)
    assert worst_excess(auction, clear_period(*auction).awarded_mw) <= 0.1 + 1e-6


def near_parallel_auction(seed):
    """Limits in twins that differ by parts in a billion or less, and bids at the highest prices."""
    rng = random.Random(seed)
    rows = random_rows(rng)
    noise = np.random.default_rng(seed).normal(size=rows.shift.shape) * 10.0 ** -rng.randint(8, 11)
    rows = replace(
        rows,
        shift=np.vstack([rows.shift, rows.shift * (1 + noise)]),
        limit_mw=np.tile(rows.limit_mw, 2),
    )
    prices = [Decimal(price) for price in ("0", "0.01", "1000", "99999.99", "100000")]
    bids = [
        Bid(f"P{n % 9}", PERIOD, Side.BUY, of, Decimal(rng.choice([9, 5000])), rng.choice(prices))
        for n, of in enumerate(rng.choices(products_between(rows.hubs), k=40))
    ]
    return rows, bids, [], 1 / 12


def test_near_parallel_limits_have_one_answer():
    def answer(auction, solver):
        try:
            result = clear_period(*auction, solver)
        except ClearingError:
            return None
        deciders[result.decided_by] += 1
        return result.awarded_mw, result.prices

    deciders = Counter()
    for auction in map(near_parallel_auction, range(20)):
        assert answer(auction, Solver.HIGHS) == answer(auction, Solver.GLPK)
    # These books are so extreme that one of them defeats both solvers, before any rounding.
    assert deciders.total() >= 38
    assert deciders[Solver.HIGHS] > 0


def test_the_other_solver_clears_a_book_that_defeats_the_first(monkeypatch):
    def defeated(programme):
        raise ClearingError("HiGHS found no optimum.")

    monkeypatch.setitem(SOLVERS, Solver.HIGHS, defeated)
    result = clear_period(one_line(), [buy(150, 9)])
    assert (result.awarded_mw, result.decided_by) == ((100,), Solver.GLPK)


CROWD = [buy(101, 20), *(buy("0.2", -5, "OBL B A", f"P{n}") for n in range(8))]


def test_the_first_edition_replays_its_overload_and_the_checker_now_refuses_it():
    old = clear_period(one_line(), CROWD, edition=Edition.FIRST)
    assert old.overload.excess_mw == 0.2
    assert worst_breach(one_line(), CROWD, [], 1, old.awarded_mw) == old.overload
    assert check_result(one_line(), CROWD, [], 1, old) == [
        "The rounded awards overload L0 forward by 0.2000 MW."
    ]
    new = clear_period(one_line(), CROWD)
    assert worst_breach(one_line(), CROWD, [], 1, new.awarded_mw) is None


@pytest.mark.parametrize(
    ("bids", "awards", "adjustments", "finding"),
    [
        (CROWD, {0: "100.5"}, {}, "Bid 1 is above the clearing price"),
        (CROWD, {0: "100.5"}, {0: "MOVED"}, "Bid 1 was moved but is not at the clearing price"),
        (CROWD, {1: "0.3"}, {}, "Bid 2 clears less than nothing or more than was bid"),
        (
            CROWD,
            {3: "0", 4: "0.2"},
            {3: "MOVED", 4: "MOVED"},
            "Bid 4 does not have its share of an",
        ),
        (CROWD, {}, {99: "CUT"}, "An adjustment belongs to no bid"),
        ([buy(50, 9)], {0: "40"}, {0: "CUT"}, "though truncation alone fits"),
        ([buy(150, 9)], {0: "100.1"}, {0: "MOVED"}, "though truncation alone fits"),
        ([buy(90, 9)] * 2, {0: "60", 1: "40"}, {}, "Bid 1 does not have its share of what its"),
    ],
)
def test_the_checker_refuses_a_false_adjustment(bids, awards, adjustments, finding):
    good = clear_period(one_line(), bids)
    bad = replace(
        good,
        awarded_mw=tuple(Decimal(awards.get(n, mw)) for n, mw in enumerate(good.awarded_mw)),
        adjustments=good.adjustments | {n: Adjustment(how) for n, how in adjustments.items()},
    )
    assert finding in " ".join(check_result(one_line(), bids, [], 1, bad))
