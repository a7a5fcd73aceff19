from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.auction.bids import Bid, Holding
from domain.auction.validation import bid_faults, draw_sales, in_words
from domain.periods import Month
from domain.products import FtrType, Product, Side

APRIL = Month(2027, 4)
OPTION = Product(FtrType.OPTION, "BEN", "OTA")
OBLIGATION = Product(FtrType.OBLIGATION, "BEN", "OTA")
HELD = [
    Holding("TUI", APRIL, OPTION, Decimal(10), "1"),
    Holding("TUI", APRIL, OPTION, Decimal(5), "2"),
    Holding("KEA", APRIL, OPTION, Decimal(50), "3"),
]


def bid(side=Side.SELL, mw=1, price=-5, ftr_id=None, product=OPTION, period=APRIL):
    return Bid("TUI", period, side, product, Decimal(mw), Decimal(price), ftr_id)


def codes(*bids, live=()):
    return [(f.code, *f.path) for f in bid_faults(bids, ["BEN", "OTA"], HELD, live)]


@pytest.mark.parametrize(
    ("faulty", "code", "field"),
    [
        (bid(Side.BUY), "NEGATIVE_OPTION_PRICE", "price"),
        (bid(price=5), "POSITIVE_OPTION_SELL_PRICE", "price"),
        (bid(price="NaN"), "INVALID_PRICE", "price"),
        (bid(mw="NaN"), "INVALID_VOLUME", "mw"),
        (bid(product=Product(FtrType.OPTION, "BEN", "BEN")), "SAME_HUB", "sink"),
        (bid(product=Product(FtrType.OPTION, "XYZ", "BEN")), "UNKNOWN_HUB", "source"),
        (bid(Side.BUY, price=1, ftr_id="1"), "INVALID_FTR", "ftr_id"),
        (bid(ftr_id="3"), "FTR_NOT_HELD", "ftr_id"),
        (bid(mw="5.1", ftr_id="2"), "OVERSOLD", "mw"),
        (bid(product=OBLIGATION), "OVERSOLD", "mw"),
        (bid(period=APRIL + 1), "OVERSOLD", "mw"),
    ],
)
def test_a_bid_against_the_rules_is_faulted_at_its_field(faulty, code, field):
    assert codes(bid(Side.BUY, price=0), faulty) == [(code, 1, field)]


def test_paying_to_sell_an_option_is_refused_with_a_hint():
    assert "price -5.00 or minimum price 5.00" in bid_faults([bid(price=5)])[0].message


def test_all_live_sales_together_never_exceed_the_holding():
    assert codes(bid(mw=6), live=[bid(mw=9, ftr_id="1")]) == []
    assert codes(bid(mw=6), bid(mw="0.1"), live=[bid(mw=9)]) == [("OVERSOLD", 1, "mw")]
    assert codes(bid(mw=2, ftr_id="1"), live=[bid(mw=9, ftr_id="1")]) == [("OVERSOLD", 0, "mw")]


def test_named_sales_are_served_first_and_the_rest_draw_on_the_oldest():
    bids = [bid(mw=6), bid(Side.BUY, price=1), bid(mw=8, ftr_id="1")]
    draws = draw_sales(bids, [each.volume_mw for each in bids], HELD)
    assert draws == [[(0, 2), (1, 4)], [], [(0, 8)]]


@given(st.lists(st.tuples(st.integers(1, 8), st.sampled_from([None, "1", "2"])), max_size=5))
def test_sales_are_valid_exactly_when_they_can_be_drawn(offers):
    bids = [bid(mw=mw, ftr_id=ftr_id) for mw, ftr_id in offers]
    volumes = [each.volume_mw for each in bids]
    if codes(*bids):
        with pytest.raises(ValueError, match="exceeds"):
            draw_sales(bids, volumes, HELD)
    else:
        assert [sum(mw for _, mw in draw) for draw in draw_sales(bids, volumes, HELD)] == volumes


def test_a_bid_is_read_back_in_words():
    assert in_words(bid(ftr_id="1")) == (
        "Sell up to 1.0 MW of option BEN → OTA (FTR 1) in 2027-04, for at least $5.00/MW/h."
    )
    assert "paying up to $2.00" in in_words(bid(price=2, product=OBLIGATION))
    assert "if paid at least $5.00" in in_words(bid(Side.BUY, product=OBLIGATION))
