"""Friends trade on a full link, hoping that the buyers' awards truncate and the seller's do not."""

import random
from dataclasses import replace
from decimal import Decimal

import pytest

from domain.auction.bids import Bid, Holding
from domain.auction.checker import check_result
from domain.auction.clearing import clear_period
from domain.auction.solver import Solver
from domain.grid.feasibility import build_rows
from domain.grid.model import GridPolicy
from domain.products import FtrType, Product, Side
from formats.grid import sample_grid
from tests.support.ftrs import APRIL

NORTH = Product(FtrType.OPTION, "BEN", "HAY")
HELD = [Holding("TUI", APRIL, NORTH, Decimal(100), "1")]


@pytest.fixture(scope="module")
def rows():
    return build_rows(replace(sample_grid(), policy=GridPolicy(hvdc_north_mw=100)))


def bid(who, mw, price, side=Side.BUY, product=NORTH):
    return Bid(who, APRIL, side, product, Decimal(mw), Decimal(price))


def book(price):
    return [bid("TUI", "0.1", -1, Side.SELL), bid("KEA", "0.1", price), bid("MOA", "0.1", price)]


def revenue_per_hour(bids, result):
    return sum(
        mw * result.prices[each.product] * (1 if each.side is Side.BUY else -1)
        for each, mw in zip(bids, result.awarded_mw, strict=True)
    )


@pytest.mark.parametrize("solver", Solver)
def test_a_sale_at_an_absurd_price_is_paid_for_by_a_buyer(rows, solver):
    result = clear_period(rows, book(100_000), HELD, Decimal(1), solver)
    assert result.awarded_mw == (Decimal("0.1"), Decimal("0.1"), 0)
    assert revenue_per_hour(book(100_000), result) == 0


def test_truncation_at_an_ordinary_price_stands(rows):
    result = clear_period(rows, book(20), HELD, Decimal(1))
    assert (result.awarded_mw, result.adjustments) == ((Decimal("0.1"), 0, 0), {})


def test_the_checker_refuses_a_result_that_pays_the_seller_from_the_account(rows):
    bids = book(100_000)
    result = clear_period(rows, bids, HELD, Decimal(1))
    drained = replace(result, awarded_mw=(Decimal("0.1"), Decimal(0), Decimal(0)), adjustments={})
    [finding] = check_result(rows, bids, HELD, 1.0, drained)
    assert "that nobody bought" in finding


@pytest.mark.parametrize("seed", range(25))
def test_no_ring_of_friends_takes_more_than_ten_dollars_an_hour_from_a_row(rows, seed):
    """The room comes from a sale or from counterflow, and the buyers tie across several paths."""
    chance = random.Random(seed)
    price, mw = chance.choice([150, 5_000, 100_000]), Decimal(chance.randint(1, 9)) / 10
    counterflow = bid("TUI", mw, -1, product=Product(FtrType.OBLIGATION, "HAY", "BEN"))
    bids = [chance.choice([bid("TUI", mw, -1, Side.SELL), counterflow])]
    for friend in range(chance.randint(2, 12)):
        path = Product(chance.choice(list(FtrType)), "BEN", chance.choice(["HAY", "WKM", "OTA"]))
        bids.append(bid(f"FRIEND{friend}", mw, price, product=path))
    result = clear_period(rows, bids, HELD, Decimal(1))
    assert result.prices[NORTH] == price
    assert revenue_per_hour(bids, result) >= -10
