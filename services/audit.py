"""The event log as an audit trail."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from sqlalchemy import ColumnElement, or_
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from domain.auction.status import AuctionStatus
from domain.must_run.blocks import DAY, first_open_day, seal_of
from domain.participants import Scope
from services.market import Tx
from store import events
from store.paging import Page, PageRequest, paginate
from store.tables.access import AccountRow
from store.tables.auctions import AuctionRow
from store.tables.platform import EventRow


@dataclass(frozen=True, slots=True)
class ChainReport:
    events: int
    last_hash: str
    problem: str | None


def audit_log(
    tx: Tx, wanted: events.EventFilter, request: PageRequest, newest_first: bool
) -> Page[EventRow]:
    """Everything but the events about bids that are still sealed."""
    tx.require(Scope.OPERATOR, Scope.AUTHORITY)
    statement = select(EventRow).where(_unsealed(tx), *wanted.conditions())
    return paginate(tx.session, statement, [EventRow.cursor], request, descending=newest_first)


def unsealed_auctions(tx: Tx) -> SelectOfScalar[str]:
    """The names of those whose windows have closed, with every bid that arrived in time saved."""
    return select(AuctionRow.name).where(
        AuctionRow.closes_at <= tx.now,
        (col(AuctionRow.status) != AuctionStatus.OPEN)
        | (col(AuctionRow.closes_at) <= tx.drained_until),
    )


def _unsealed(tx: Tx) -> ColumnElement[bool]:
    closed = unsealed_auctions(tx).where(AuctionRow.status != AuctionStatus.SCHEDULED)
    seal = col(EventRow.sealed_in)
    closed_must_run = seal.between(
        seal_of(date.min), seal_of(first_open_day(tx.drained_until) - DAY)
    )
    return or_(seal.is_(None), seal.in_(closed), closed_must_run)


def actor_names(tx: Tx, ids: Collection[str]) -> dict[str, str]:
    named = select(AccountRow.id, AccountRow.name).where(col(AccountRow.id).in_(ids))
    return dict(tx.session.exec(named).all())


def verify_chain(tx: Tx, known_hash: str | None = None) -> ChainReport:
    """A chain that was cut short, or rebuilt, is whole too. Only a hash kept elsewhere shows it."""
    tx.require(Scope.OPERATOR, Scope.AUTHORITY)
    problem = events.first_break(events.read_all(tx.session))
    if problem is None and known_hash is not None:
        holder = select(EventRow.cursor).where(EventRow.hash == known_hash.lower())
        if tx.session.exec(holder).first() is None:
            problem = f"No event has the hash {known_hash[:64]}: the log was cut or rewritten."
    # Sealed events at the end are checked but not reported, or polling this would count the bids.
    shown = select(EventRow.cursor, EventRow.hash).where(_unsealed(tx))
    last = tx.session.exec(shown.order_by(col(EventRow.cursor).desc()).limit(1)).first()
    count, last_hash = last or (0, events.GENESIS_HASH)
    return ChainReport(count, last_hash, problem)
