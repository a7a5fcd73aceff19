from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.errors import Refusal
from domain.must_run.billing import BlockRevenue, auction_fees, purchaser_credits
from domain.must_run.blocks import DEFAULT_BLOCKS

NIGHT = DEFAULT_BLOCKS[0]
SHORT, LONG, PLAIN = date(2026, 9, 27), date(2026, 4, 5), date(2026, 3, 11)


@pytest.mark.parametrize(
    ("day", "periods", "each"), [(PLAIN, 16, 63), (SHORT, 14, 72), (LONG, 18, 56)]
)
def test_revenue_goes_equally_to_periods_and_then_by_purchases(day, periods, each):
    purchases = {(day, n): {"KEA": D(30), "TUI": D(10)} for n in range(1, 47)}
    credits, unshared = purchaser_credits([BlockRevenue(day, NIGHT, D(4032))], purchases)
    assert [credit.amount for credit in credits] == [3 * each, each] * periods
    assert not unshared


def test_revenue_of_a_period_with_no_purchases_is_reported_and_not_spread():
    purchases = {(PLAIN, n): {"KEA": D(n - 2)} for n in range(2, 17)}
    credits, unshared = purchaser_credits([BlockRevenue(PLAIN, NIGHT, D(160))], purchases)
    assert unshared == {(PLAIN, 1): 10, (PLAIN, 2): 10}
    assert {credit.amount for credit in credits} == {10}


def test_the_fee_is_shared_by_mwh_sold():
    fees = auction_fees(D(100), {"TUI": D(1), "KEA": D(1), "MOA": D(1), "RURU": D(0)})
    assert fees == {"KEA": D("33.34"), "MOA": D("33.33"), "RURU": 0, "TUI": D("33.33")}
    with pytest.raises(Refusal, match="No generator sold"):
        auction_fees(D(100), {})


dollars = st.integers(0, 10**9).map(lambda cents: D(cents) / 100)
energy = st.dictionaries(
    st.sampled_from("ABCDE"), st.integers(1, 10**7).map(lambda n: D(n) / 1000), min_size=1
)


@given(dollars, st.sampled_from([SHORT, LONG, PLAIN]), st.lists(energy, min_size=1, max_size=3))
def test_revenue_and_fees_are_shared_out_to_the_cent(total, day, patterns):
    purchases = {(day, n): patterns[n % len(patterns)] for n in range(1, 19)}
    credits, _ = purchaser_credits([BlockRevenue(day, NIGHT, total)], purchases)
    assert sum(credit.amount for credit in credits) == total
    assert sum(auction_fees(total, patterns[0]).values()) == total
