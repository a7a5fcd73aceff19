from dataclasses import replace
from decimal import Decimal

import pytest

from domain.auction.checker import check_result
from domain.auction.clearing import clear_period
from domain.auction.result import ClearingError, Overload
from tests.support.books import buy, held, product, rows_of, sell

ROWS = rows_of((100, 1, 0), (100, -1, 0), (60, 0.5, 0))
BIDS = [buy(40, 20), buy(60, 10), buy(30, 10), buy(5, 2), sell(10, 4)]
HELD = [held(20)]


@pytest.fixture(scope="module")
def good():
    return clear_period(ROWS, BIDS, HELD)


def with_mw(result, changes):
    cleared = [changes.get(n, mw) for n, mw in enumerate(result.cleared_mw)]
    awarded = [Decimal(int(mw * 10 + 1e-6)) / 10 for mw in cleared]
    return replace(result, cleared_mw=tuple(cleared), awarded_mw=tuple(awarded))


def with_price(result, what, price):
    return replace(result, prices=result.prices | {product(what): Decimal(price)})


def with_row(result, **changes):
    return replace(result, binding=(replace(result.binding[0], **changes),))


TAMPERING = {
    "L0 forward is overloaded by 10.0": lambda r: with_mw(r, {1: 40, 2: 20}),
    "L2 forward is overloaded": lambda r: with_mw(r, {1: 60, 2: 30}),
    "has a shadow price but is not full": lambda r: with_mw(r, {1: 20, 2: 10}),
    "same share as an equal bid": lambda r: with_mw(r, {1: 50, 2: 0}),
    "Bid 1 is above the clearing price": lambda r: with_mw(r, {0: 30, 1: 40, 2: 20}),
    "Bid 5 is above the clearing price": lambda r: with_mw(r, {4: 0}),
    "Bid 4 is below the clearing price": lambda r: with_mw(r, {3: 5, 1: 30, 2: 15}),
    "Bid 1 clears less than nothing or more": lambda r: with_mw(r, {0: 45, 1: 30, 2: 15}),
    "Bid 2 is not awarded its cleared MW": lambda r: replace(
        r, awarded_mw=(r.awarded_mw[0], Decimal("33.4"), *r.awarded_mw[2:])
    ),
    "one award for each bid": lambda r: replace(r, awarded_mw=r.awarded_mw[1:]),
    "one price for each product": lambda r: replace(r, prices={}),
    "not a finite number": lambda r: replace(r, cleared_mw=(float("nan"), *r.cleared_mw[1:])),
    "put option A → B at $10.0000, not $9.99": lambda r: with_price(r, "OPT A B", "9.99"),
    "not the difference": lambda r: with_price(r, "OBL B A", "-10.01"),
    "negative or not in whole cents": lambda r: with_price(r, "OPT B A", "-0.01"),
    "put option A → B at $0.0000": lambda r: replace(r, binding=()),
    "put option A → B at $12.0000": lambda r: with_row(r, shadow_price=12.0),
    "is not positive": lambda r: with_row(r, shadow_price=-10.0),
    "not on the grid": lambda r: with_row(r, index=3),
    "not reported as it stands": lambda r: with_row(r, room_mw=75.0),
    "value as bid is $1260.00": lambda r: replace(r, value_per_hour=Decimal("1260.01")),
    "Truncation overloads": lambda r: replace(r, overload=Overload(ROWS.label(0), 0.05)),
}


def test_a_sound_result_passes(good):
    assert [float(mw) for mw in good.awarded_mw] == [40, 33.3, 16.7, 0, 10]
    assert check_result(ROWS, BIDS, HELD, 1, good) == []


@pytest.mark.parametrize("finding", TAMPERING)
def test_a_tampered_result_is_caught(good, finding):
    assert finding in " ".join(check_result(ROWS, BIDS, HELD, 1, TAMPERING[finding](good)))


def test_a_result_that_fails_its_check_is_never_returned():
    with pytest.raises(ClearingError, match="Bid 5 sells more than its bidder holds"):
        clear_period(ROWS, BIDS, [held(20, who="another")])
