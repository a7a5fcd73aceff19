"""Any run of auctions and assignments conserves MW and dollars."""

from collections import Counter
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import count

from hypothesis import given
from hypothesis import strategies as st

from domain.auction.bids import Bid
from domain.products import FtrType, Product, Side
from domain.register.assignments import Terms, assign
from domain.register.awards import Trade, post_trades
from tests.support.ftrs import APRIL, NORTHWARD

PARTIES = ["TUI", "KEA", "WEKA"]
PRODUCTS = [NORTHWARD, Product(FtrType.OBLIGATION, "OTA", "BEN")]
TODAY = date(2027, 1, 21)


def cents_for(mw, price):
    """Rounded half away from zero, in whole numbers, apart from the code under test."""
    exact = Fraction(mw) * Fraction(price) * 721 * 100
    return int(abs(exact) + Fraction(1, 2)) * (1 if exact > 0 else -1)


class Ledger:
    def __init__(self, random):
        self.random, self.ids, self.ftrs = random, count(1), {}
        self.mw, self.revenue_cents, self.paid_out = Counter(), 0, 0

    def some_mw(self, most):
        return Decimal(self.random.randint(1, int(most * 10))) / 10

    def some_price(self):
        return Decimal(self.random.randint(-3000, 3000)) / 100

    def some_live(self):
        return [ftr for ftr in self.ftrs.values() if ftr.volume_mw and self.random.random() < 0.5]

    def auction(self):
        choose = self.random.choice
        prices = {product: self.some_price() for product in PRODUCTS}
        bids = [
            Bid(choose(PARTIES), APRIL, Side.BUY, choose(PRODUCTS), self.some_mw(20), 0)
            for _ in range(4)
        ]
        for ftr in self.some_live():
            mw, named = self.some_mw(ftr.volume_mw), choose([None, str(ftr.id)])
            bids.append(Bid(ftr.holder, APRIL, Side.SELL, ftr.product, mw, 0, named))
        self.random.shuffle(bids)
        for bid in bids:
            signed_mw = bid.volume_mw if bid.side is Side.BUY else -bid.volume_mw
            self.mw[bid.participant, bid.product] += signed_mw
            self.revenue_cents += cents_for(signed_mw, prices[bid.product])
        postings = post_trades(
            [Trade(bid, bid.volume_mw, prices[bid.product]) for bid in bids],
            self.ftrs.values(),
            auction="A",
            on=TODAY,
            allocation_plan=None,
            new_ids=self.ids,
        )
        self.ftrs |= {ftr.id: ftr for ftr in [*postings.awarded.values(), *postings.reduced]}

    def assignments(self):
        choose = self.random.choice
        for ftr in self.some_live():
            terms = Terms(
                ftr.holder,
                choose([party for party in PARTIES if party != ftr.holder]),
                choose([ftr.volume_mw, self.some_mw(ftr.volume_mw)]),
                choose([None, self.some_price()]),
            )
            self.mw[terms.assignor, ftr.product] -= terms.volume_mw
            self.mw[terms.assignee, ftr.product] += terms.volume_mw
            transfer = assign(ftr, terms, on=TODAY, new_ids=self.ids)
            self.ftrs |= {new.id: new for new in (transfer.assigned, transfer.retained) if new}
            self.paid_out += transfer.difference.amount if transfer.difference else 0


@given(st.randoms(use_true_random=True))
def test_holdings_follow_the_trades_and_costs_less_differences_equal_net_revenue(random):
    ledger = Ledger(random)
    for _ in range(10):
        random.choice([ledger.auction, ledger.assignments])()
        held = Counter()
        for ftr in ledger.ftrs.values():
            assert ftr.volume_mw >= 0
            held[ftr.holder, ftr.product] += ftr.volume_mw
        assert held == ledger.mw
        costs = sum(ftr.cost for ftr in ledger.ftrs.values())
        assert (costs - ledger.paid_out) * 100 == ledger.revenue_cents
