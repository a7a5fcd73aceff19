from datetime import date
from decimal import Decimal as D
from itertools import count

import pytest

from domain.auction.bids import Bid
from domain.errors import Refusal
from domain.products import Side
from domain.register.awards import Trade, post_trades
from tests.support.ftrs import APRIL, NORTHWARD, an_ftr

TODAY = date(2027, 1, 21)


def trade(side, mw, price, participant="TUI", ftr_id=None):
    return Trade(Bid(participant, APRIL, side, NORTHWARD, D(99), D(0), ftr_id), D(mw), D(price))


def post(trades, *held):
    return post_trades(
        trades, held, auction="VAR_JAN_2027", on=TODAY, allocation_plan="2016", new_ids=count(50)
    )


def test_each_cleared_buy_makes_an_ftr_that_costs_mw_times_price_times_clock_hours():
    postings = post([trade(Side.BUY, "0", "18.45"), trade(Side.BUY, "12.5", "18.45")])
    expected = an_ftr(50, "12.5", "18.45", auction="VAR_JAN_2027", acquired_on=TODAY)
    assert postings.awarded == {1: expected}
    assert postings.net_revenue == D("166280.63")  # 166,280.625, rounded up


def test_a_sold_out_ftr_stays_at_zero_mw_with_its_net_cost():
    [ftr] = post([trade(Side.SELL, "10.0", "7.00")], an_ftr()).reduced
    assert (ftr.volume_mw, ftr.acquisition_cost) == (0, D("-14420.00"))
    assert (ftr.price, ftr.original_acquisition_cost) == (D("5.00"), D("36050.00"))


def test_an_unnamed_sale_draws_on_the_oldest_holdings_whatever_their_numbers():
    held = [an_ftr(1), an_ftr(2, acquired_on=date(2025, 1, 9)), an_ftr(3), an_ftr(4, holder="KEA")]
    sales = post([trade(Side.SELL, "12.0", "1.00")], *held).sales
    assert [(s.ftr_id, s.volume_mw, s.proceeds) for s in sales] == [(2, 10, 7210), (1, 2, 1442)]


def test_an_unnamed_sale_leaves_what_a_later_bid_names():
    trades = [trade(Side.SELL, "10.0", "1.00"), trade(Side.SELL, "8.0", "1.00", ftr_id="1")]
    sales = post(trades, an_ftr(1), an_ftr(2)).sales
    assert [(s.trade, s.ftr_id, s.volume_mw) for s in sales] == [(0, 1, 2), (0, 2, 8), (1, 1, 8)]


def test_a_sale_across_several_ftrs_is_rounded_once():
    held = [an_ftr(number, "0.1") for number in (1, 2, 3)]
    sales = post([trade(Side.SELL, "0.3", "0.05")], *held).sales
    assert sum(sale.proceeds for sale in sales) == D("10.82")  # not 3 × 3.61


def test_a_blank_cost_counts_as_zero_in_a_sale():
    [ftr] = post([trade(Side.SELL, "1.0", "1.00")], an_ftr(acquisition_cost=None)).reduced
    assert ftr.acquisition_cost == -721


@pytest.mark.parametrize(
    "trades",
    [
        [trade(Side.SELL, "10.1", "1.00")],
        [trade(Side.BUY, "5.0", "1.00"), trade(Side.SELL, "15.0", "1.00")],
        [trade(Side.SELL, "1.0", "1.00", "KEA", ftr_id="1")],
        [trade(Side.SELL, "1.0", "1.00", ftr_id="first")],
    ],
)
def test_nobody_sells_more_than_it_held_before_the_auction(trades):
    with pytest.raises(Refusal, match="than its seller holds"):
        post(trades, an_ftr())
