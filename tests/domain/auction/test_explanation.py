import pytest

from domain.auction.clearing import clear_period
from domain.auction.explanation import price_parts, reason_for
from tests.support.books import buy, held, one_line, random_auction, sell


def test_each_tranche_is_told_why():
    bids = [buy(50, 20), buy(90, 10), buy(5, 2), sell(10, 4), sell(5, 30), buy(1, 0, "OPT B A")]
    result = clear_period(one_line(), bids, [held(20)])
    reasons = [
        reason_for(bid, mw, result.prices[bid.product], price_parts(bid.product, result.binding))
        for bid, mw in zip(bids, result.awarded_mw, strict=True)
    ]
    line = " The price comes from L0 forward ($10.00)."
    assert reasons == [
        "Bought 50.0 of 50.0 MW: the bid of $20.00 is above the clearing price of $10.00." + line,
        "Bought 40.0 of 90.0 MW: the bid of $10.00 equals the clearing price, so it shares what "
        "room was left pro rata, truncated to 0.1 MW." + line,
        "Bought 0.0 of 5.0 MW: the bid of $2.00 is below the clearing price of $10.00." + line,
        "Sold 10.0 of 10.0 MW: the minimum of $4.00 is below the clearing price of $10.00." + line,
        "Sold 0.0 of 5.0 MW: the minimum of $30.00 is above the clearing price of $10.00." + line,
        "Bought 1.0 of 1.0 MW: the bid of $0.00 equals the clearing price. "
        "No limit binds on this path.",
    ]


@pytest.mark.parametrize("seed", range(15))
def test_a_price_is_the_sum_of_its_parts(seed):
    result = clear_period(*random_auction(seed))
    for product, price in result.prices.items():
        parts = price_parts(product, result.binding)
        assert sum(part.price for part in parts) == pytest.approx(float(price), abs=0.0101)
