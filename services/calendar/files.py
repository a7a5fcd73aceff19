"""Allocation Plan 3.5: the calendar as files."""

from collections.abc import Sequence
from datetime import timedelta

from sqlmodel import col, select

from domain.auction.status import AuctionStatus
from formats.calendar import CalendarEntry, ListedAuction, calendar_csv, calendar_feed
from services.calendar.auctions import plan_auction, save_auctions
from services.calendar.storage import planned
from services.market import Tx
from store.tables.auctions import AuctionRow

LOOK_BACK = timedelta(days=366)


def upload_calendar(tx: Tx, listed: Sequence[ListedAuction], reason: str | None) -> list[str]:
    """Auctions that the file leaves out stay as they are."""
    auctions = [
        plan_auction(
            tx,
            one.name,
            one.kind,
            one.opens_at,
            one.closes_at,
            one.results_at,
            list(one.releases.items()),
        )
        for one in listed
    ]
    return save_auctions(tx, auctions, reason)


def calendar_table(tx: Tx) -> bytes:
    return calendar_csv(planned(tx, _recent(tx)).values())


def icalendar_feed(tx: Tx) -> bytes:
    rows = _recent(tx)
    auctions = planned(tx, rows)
    entries = (
        CalendarEntry(auctions[row.name], row.revision, row.status is AuctionStatus.SUSPENDED)
        for row in rows
    )
    # A sandbox's auctions share their names with a real market's, and must not replace them.
    return calendar_feed(entries, "ftr-sandbox" if tx.market.is_sandbox else "ftr-market", tx.now)


def _recent(tx: Tx) -> Sequence[AuctionRow]:
    statement = select(AuctionRow).where(
        AuctionRow.opens_at >= tx.now - LOOK_BACK, ~col(AuctionRow.imported)
    )
    return tx.session.exec(statement.order_by(col(AuctionRow.opens_at), AuctionRow.name)).all()
