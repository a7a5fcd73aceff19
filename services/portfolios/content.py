"""A portfolio's tranches, as they are stored. Callers check who may see them."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from sqlmodel import col, select

from domain.auction.bids import Bid
from domain.auction.portfolios import PortfolioStatus
from domain.periods import Month
from services.market import Tx
from store.tables.portfolios import PortfolioContentRow, PortfolioRow
from store.tranches import StoredTranches, tranches_text


@dataclass(frozen=True, slots=True)
class SubmittedBid:
    bid: Bid
    portfolio_id: str
    position: int
    """The tranche's place in its portfolio, from 0."""


def encode(bids: Iterable[Bid]) -> str:
    """One portfolio's tranches as the text to store. `store.tranches` gives its form."""
    return tranches_text(list(bids))


def as_bids(rows: Iterable[Any], participant: str, period: Month) -> Iterator[Bid]:
    """The bids in a stored text of any version, once its JSON is parsed."""
    return iter(StoredTranches(rows).bids(participant, period))


def texts_by_portfolio(tx: Tx, ids: Collection[str]) -> dict[str, str]:
    statement = select(PortfolioContentRow.portfolio_id, PortfolioContentRow.tranches)
    return dict(
        tx.session.exec(statement.where(col(PortfolioContentRow.portfolio_id).in_(ids))).all()
    )


def bids_of(tx: Tx, portfolio: PortfolioRow) -> list[Bid]:
    text = texts_by_portfolio(tx, [portfolio.id]).get(portfolio.id, "[]")
    return StoredTranches.parse(text).bids(portfolio.participant, portfolio.period)


def sales_of(tx: Tx, ids: Collection[str], participant: str, period: Month) -> list[Bid]:
    """The sell tranches in some of one participant's portfolios for one period."""
    statement = select(PortfolioContentRow.sales).where(
        col(PortfolioContentRow.portfolio_id).in_(ids)
    )
    stored = (StoredTranches.parse(text) for text in tx.session.exec(statement) if text)
    return [bid for sales in stored for bid in sales.bids(participant, period)]


def submitted_bids(tx: Tx, auction_name: str, period: Month) -> list[SubmittedBid]:
    """The book to clear: by participant, then in the order of upload."""
    return [
        SubmittedBid(bid, portfolio.id, position)
        for portfolio in submitted_portfolios(tx, auction_name, period)
        for position, bid in enumerate(bids_of(tx, portfolio))
    ]


def submitted_portfolios(tx: Tx, auction_name: str, period: Month) -> list[PortfolioRow]:
    """In the order of `submitted_bids`."""
    statement = select(PortfolioRow).where(
        PortfolioRow.auction == auction_name,
        PortfolioRow.period == period,
        PortfolioRow.status == PortfolioStatus.SUBMITTED,
    )
    return sorted(tx.session.exec(statement), key=lambda row: (row.participant, row.number))
