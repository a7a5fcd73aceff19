from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.units import dollars_for, price_faults, share_out, volume_faults


@pytest.mark.parametrize(("price", "dollars"), [("0.05", "3.61"), ("-0.05", "-3.61")])
def test_half_a_cent_rounds_away_from_zero(price, dollars):
    assert dollars_for(Decimal("0.1"), Decimal(price), 721) == Decimal(dollars)


@pytest.mark.parametrize("text", ["1.25", "0", "-1", "NaN", "Infinity", "1e999999999", "1e-99999"])
def test_a_volume_that_is_not_a_positive_tenth_is_a_fault(text):
    assert [fault.code for fault in volume_faults(Decimal(text), "mw")] == ["INVALID_VOLUME"]


def test_a_price_may_be_negative_but_is_never_rounded():
    assert price_faults(Decimal("-3.140")) == []
    assert "never rounded" in price_faults(Decimal("3.141"))[0].message


@given(st.integers(-(10**9), 10**9), st.lists(st.integers(0, 10**6), min_size=1).filter(any))
def test_shares_add_up_and_each_is_within_one_of_exact(total, weights):
    shares = share_out(total, dict(enumerate(weights)))
    assert sum(shares.values()) == total
    for key, weight in enumerate(weights):
        assert abs(shares[key] * sum(weights) - total * weight) < sum(weights)
