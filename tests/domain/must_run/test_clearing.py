from datetime import UTC, datetime, timedelta
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.errors import Refusal
from domain.must_run.clearing import Bid, bid_faults, clear
from domain.must_run.rights import Rights, split
from domain.periods import NZ

NOON = datetime(2027, 1, 10, tzinfo=UTC)


def bid(mw, price, minute=0):
    return Bid("TUI", D(mw), D(price), NOON + timedelta(minutes=minute))


def cleared(result):
    return [str(award.cleared_mw) for award in result.awards]


def test_higher_prices_win_and_all_pay_the_lowest_successful_price():
    result = clear([bid(50, 2), bid(60, 9, 5), bid(60, 5, 9)], D(100), D(8))
    assert cleared(result) == ["0.0", "60.0", "40.0"]
    assert result.price == 5
    assert [award.amount for award in result.awards] == [0, 2400, 1600]


def test_the_earlier_of_two_bids_at_one_price_is_filled_first():
    assert cleared(clear([bid(80, 5, 1), bid(80, 5, 0)], D(100), D(8))) == ["20.0", "80.0"]


def test_bids_equal_in_price_and_time_share_pro_rata():
    result = clear([bid(40, 9), bid(90, 5), bid(30, 5), bid(10, 5, 1)], D(100), D(16))
    assert cleared(result) == ["40.0", "45.0", "15.0", "0.0"]


def test_what_pro_rata_rounding_leaves_does_not_go_to_a_worse_bid():
    result = clear([bid(50, 5), bid(50, 5), bid(50, 5), bid(10, 1)], D(100), D(8))
    assert (cleared(result), result.price) == (["33.3", "33.3", "33.3", "0.0"], 5)


def test_a_bid_that_just_misses_does_not_set_the_price():
    assert clear([bid(100, 20), bid(50, 10)], D(100), D(8)).price == 20


def test_an_undersubscribed_block_clears_at_its_lowest_bid():
    result = clear([bid(10, 20), bid("0.5", "0.01")], D(100), D(7))
    assert (result.price, result.revenue) == (D("0.01"), D("0.74"))


def test_there_is_no_price_when_nothing_is_sold():
    assert clear([], D(100), D(8)).price is None
    assert clear([bid(1, 1)], D(0), D(8)).price is None


def test_time_priority_holds_in_the_hour_that_the_clocks_repeat():
    later = Bid("KEA", D(10), D(5), datetime(2027, 4, 4, 2, 10, fold=1, tzinfo=NZ))
    earlier = Bid("TUI", D(10), D(5), datetime(2027, 4, 4, 2, 50, tzinfo=NZ))
    assert cleared(clear([later, earlier], D(10), D(8))) == ["0.0", "10.0"]


@pytest.mark.parametrize(
    ("mw", "price", "fields"),
    [("0", "0", ["mw", "price"]), ("1", "-2", ["price"]), ("0.05", "NaN", ["mw", "price"])],
)
def test_bids_are_made_in_positive_numbers(mw, price, fields):
    assert [fault.path[0] for fault in bid_faults(D(mw), D(price))] == fields


tenths = st.integers(1, 3000).map(lambda n: D(n) / 10)
books = st.lists(st.builds(bid, tenths, st.integers(1, 4), st.integers(0, 2)), max_size=15)


@given(books, tenths)
def test_rights_awarded_never_exceed_those_on_offer_or_those_sought(bids, available):
    result = clear(bids, available, D(8))
    most = min(available, sum(each.volume_mw for each in bids))
    assert most - D("0.1") * len(bids) <= result.cleared_mw <= most
    for award in result.awards:
        assert 0 <= award.cleared_mw <= award.bid.volume_mw
        if award.cleared_mw:
            assert award.bid.price >= result.price
            rank = (-award.bid.price, award.bid.received)
            better = [a for a in result.awards if (-a.bid.price, a.bid.received) < rank]
            assert all(a.cleared_mw == a.bid.volume_mw for a in better)


@given(books, tenths)
def test_the_order_of_the_bids_changes_nothing(bids, available):
    assert clear(bids, available, D(8)).awards == clear(bids[::-1], available, D(8)).awards[::-1]


def test_a_transfer_takes_its_share_of_the_payment():
    assert split(Rights(D(30), D(100)), D(10)) == (
        Rights(D(20), D("66.67")),
        Rights(D(10), D("33.33")),
    )
    with pytest.raises(Refusal, match="more than the 30 MW"):
        split(Rights(D(30), D(100)), D("30.1"))


@given(tenths, tenths, st.integers(0, 10**9))
def test_a_transfer_neither_makes_nor_loses_rights_or_cents(one, other, cents):
    held = Rights(max(one, other), D(cents) / 100)
    kept, moved = split(held, min(one, other))
    assert Rights(kept.volume_mw + moved.volume_mw, kept.amount + moved.amount) == held
