"""A portfolio's tranches, as they are stored. Callers check who may see them."""

import json
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from sqlmodel import col, select

from domain.auction.bids import Bid
from domain.auction.portfolios import PortfolioStatus
from domain.periods import Month
from domain.products import FtrType, Product, Side
from domain.units import from_cents, from_tenths, to_cents, to_tenths
from services.market import Tx
from store.tables.portfolios import PortfolioContentRow, PortfolioRow


@dataclass(frozen=True, slots=True)
class SubmittedBid:
    bid: Bid
    portfolio_id: str
    position: int
    """The tranche's place in its portfolio, from 0."""


def encode(bids: Iterable[Bid]) -> str:
    """A JSON list of [side, type, source, sink, tenths of a MW, cents, FTR id]."""
    rows = [
        (
            *(bid.side.value, bid.product.type.value, bid.product.source, bid.product.sink),
            *(to_tenths(bid.volume_mw), to_cents(bid.price), bid.ftr_id),
        )
        for bid in bids
    ]
    return json.dumps(rows, separators=(",", ":"))


def as_bids(rows: Iterable[list[Any]], participant: str, period: Month) -> Iterator[Bid]:
    # Equal values share one object, which halves the memory of a large book.
    product = cache(lambda kind, source, sink: Product(FtrType(kind), source, sink))
    side_of, volume, price = cache(Side), cache(from_tenths), cache(from_cents)
    for side, kind, source, sink, tenths, cents, ftr_id in rows:
        path = product(kind, source, sink)
        yield Bid(participant, period, side_of(side), path, volume(tenths), price(cents), ftr_id)


def texts_by_portfolio(tx: Tx, ids: Collection[str]) -> dict[str, str]:
    statement = select(PortfolioContentRow.portfolio_id, PortfolioContentRow.tranches)
    return dict(
        tx.session.exec(statement.where(col(PortfolioContentRow.portfolio_id).in_(ids))).all()
    )


def bids_of(tx: Tx, portfolio: PortfolioRow) -> list[Bid]:
    text = texts_by_portfolio(tx, [portfolio.id]).get(portfolio.id, "[]")
    return list(as_bids(json.loads(text), portfolio.participant, portfolio.period))


def sales_of(tx: Tx, ids: Collection[str], participant: str, period: Month) -> list[Bid]:
    """The sell tranches in some of one participant's portfolios for one period."""
    statement = select(PortfolioContentRow.sales).where(
        col(PortfolioContentRow.portfolio_id).in_(ids)
    )
    rows = [row for text in tx.session.exec(statement) if text for row in json.loads(text)]
    return list(as_bids(rows, participant, period))


def submitted_bids(tx: Tx, auction_name: str, period: Month) -> list[SubmittedBid]:
    """The book to clear: by participant, then in the order of upload."""
    statement = select(PortfolioRow).where(
        PortfolioRow.auction == auction_name,
        PortfolioRow.period == period,
        PortfolioRow.status == PortfolioStatus.SUBMITTED,
    )
    portfolios = sorted(tx.session.exec(statement), key=lambda row: (row.participant, row.number))
    return [
        SubmittedBid(bid, portfolio.id, position)
        for portfolio in portfolios
        for position, bid in enumerate(bids_of(tx, portfolio))
    ]
