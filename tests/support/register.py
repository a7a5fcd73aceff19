"""Puts made-up FTRs in a market's register."""

from decimal import Decimal

from domain.auction.bids import Bid
from domain.products import Side
from domain.register.awards import Trade
from domain.register.ftrs import FtrChangeKind
from services.actor import SYSTEM
from services.register import post_awards
from store.register import entries
from tests.support.ftrs import APRIL, NORTHWARD


def give_ftrs(market, *ftrs):
    """As if imported. Their holders must be participants already."""
    with market.write(SYSTEM) as tx:
        entries.add(tx.session, tx.now, [entries.Entry(f, FtrChangeKind.IMPORTED) for f in ftrs])


def trade(participant, mw, price, side=Side.BUY, period=APRIL, product=NORTHWARD, ftr_id=None):
    bid = Bid(participant, period, side, product, Decimal(mw), Decimal(0), ftr_id)
    return Trade(bid, Decimal(mw), Decimal(price))


def award(market, auction, *trades):
    """Register these trades as an auction's results, and give the new FTRs."""
    with market.write(SYSTEM) as tx:
        return list(post_awards(tx, auction, trades).awarded.values())
