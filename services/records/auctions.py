"""Finding auctions, and moving one to its next stage."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from sqlmodel import col, select

from domain.auction.status import ENDED, AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import Month
from services.market import Tx
from store.paging import Page, PageRequest, paginate
from store.tables.auctions import AuctionPeriodRow, AuctionRow

STATUS_EVENT = "auction.status"
PLANNED_EVENT = "auction.planned"

# A scheduled auction has a reason only when it missed its window and must be rescheduled.
AWAITS_NEW_WINDOW = (col(AuctionRow.status) == AuctionStatus.SCHEDULED) & col(
    AuctionRow.status_reason
).is_not(None)


def awaits_new_window(auction: AuctionRow) -> bool:
    return auction.status is AuctionStatus.SCHEDULED and auction.status_reason is not None


def bids_are_final(tx: Tx, auction: AuctionRow) -> bool:
    """Its window has closed, and no bid that arrived in time is still waiting to be saved."""
    return auction.closes_at <= (
        tx.drained_until if auction.status is AuctionStatus.OPEN else tx.now
    )


def get_auction(tx: Tx, name: str) -> AuctionRow:
    row = tx.session.get(AuctionRow, name)
    if row is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no auction {name[:40]!r}.", "auction")
    return row


def auctions_by_name(tx: Tx, names: Collection[str]) -> dict[str, AuctionRow]:
    rows = tx.session.exec(select(AuctionRow).where(col(AuctionRow.name).in_(names)))
    return {row.name: row for row in rows}


def periods_by_auction(tx: Tx, names: Collection[str]) -> dict[str, list[AuctionPeriodRow]]:
    statement = select(AuctionPeriodRow).where(col(AuctionPeriodRow.auction).in_(names))
    found = defaultdict(list)
    for row in tx.session.exec(statement.order_by(col(AuctionPeriodRow.period))):
        found[row.auction].append(row)
    return {name: found[name] for name in names}


def periods_of(tx: Tx, name: str) -> list[AuctionPeriodRow]:
    return periods_by_auction(tx, [name])[name]


def list_auctions(
    tx: Tx,
    request: PageRequest,
    *,
    status: AuctionStatus | None = None,
    period: Month | None = None,
    opens_from: datetime | None = None,
    newest_first: bool = False,
    imported: bool | None = False,
) -> Page[AuctionRow]:
    statement = select(AuctionRow)
    if imported is not None:
        statement = statement.where(AuctionRow.imported == imported)
    if status is not None:
        statement = statement.where(AuctionRow.status == status)
    if period is not None:
        statement = statement.join(AuctionPeriodRow).where(AuctionPeriodRow.period == period)
    if opens_from is not None:
        statement = statement.where(AuctionRow.opens_at >= opens_from)
    order = [AuctionRow.opens_at, AuctionRow.name]
    return paginate(tx.session, statement, order, request, descending=newest_first)


def auctions_in_progress(tx: Tx, period: Month | None = None) -> list[AuctionRow]:
    """From a window's opening, by the clock, until publication or suspension."""
    statement = select(AuctionRow).where(
        AuctionRow.opens_at <= tx.now, col(AuctionRow.status).not_in(ENDED), ~AWAITS_NEW_WINDOW
    )
    if period is not None:
        statement = statement.join(AuctionPeriodRow).where(AuctionPeriodRow.period == period)
    return list(tx.session.exec(statement.order_by(col(AuctionRow.opens_at))))


def set_status(
    tx: Tx, auction: AuctionRow, status: AuctionStatus, reason: str | None = None
) -> None:
    """Every change of stage goes through here. The reason is public: keep bids out of it."""
    auction.status, auction.status_reason = status, reason
    if status is AuctionStatus.PUBLISHED:
        auction.published_at = tx.now
    tx.session.add(auction)
    tx.record(STATUS_EVENT, auction.name, {"status": status, "reason": reason})
