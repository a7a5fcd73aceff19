"""Two checks on who reads bids: unapproved logins are kept out, and staff are recorded."""

from collections.abc import Collection, Iterable
from functools import partial

from sqlalchemy import ColumnElement, true
from sqlmodel import col, select

from domain.periods import nz_date, nz_time
from services.actor import SYSTEM, Actor
from services.market import Market, Tx
from store.tables.must_run import MustRunBidRow
from store.tables.platform import EventRow
from store.tables.portfolios import PortfolioRow

BIDS_READ_EVENT = "bids.read"


def open_to_caller(tx: Tx, table: type[PortfolioRow | MustRunBidRow]) -> ColumnElement[bool]:
    """Narrows a company's bids. An unapproved login gets only what its own group last wrote."""
    group = tx.actor.unapproved_group
    return true() if group is None else col(table.unapproved_group) == group


def note_bids_read(tx: Tx, auction: str, companies: Iterable[str]) -> None:
    """Tell each company that a member of staff read its bids, once a day for each auction.

    The record is saved as the transaction ends. If that fails, the reader gets nothing.
    """
    if tx.actor.participant is None and not tx.actor.id.startswith(SYSTEM.id):
        untold = frozenset(_untold(tx, auction, set(companies)))
        if untold:
            tx.after_commit[auction, untold] = partial(_tell, tx.market, tx.actor, auction, untold)


def _untold(tx: Tx, auction: str, companies: Collection[str]) -> set[str]:
    told = select(EventRow.participant).where(
        EventRow.subject == auction,
        EventRow.kind == BIDS_READ_EVENT,
        EventRow.actor == tx.actor.id,
        EventRow.at >= nz_time(nz_date(tx.now), 0),
    )
    return set(companies) - set(tx.session.exec(told))


def _tell(market: Market, reader: Actor, auction: str, companies: Collection[str]) -> None:
    with market.write(reader) as tx:
        for code in sorted(_untold(tx, auction, companies)):
            data = {"what": "bids read"}
            tx.record(BIDS_READ_EVENT, auction, data, participant=code, sealed_in=auction)
