"""Reading must-run auctions, and moving one to its next stage."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from sqlmodel import col, select

from domain.must_run.status import MustRunStatus
from domain.participants import Scope
from services.market import Tx
from store.paging import Page, PageRequest, paginate
from store.tables.must_run import MustRunAuctionRow, MustRunBlockRow

STATUS_EVENT = "must_run.status"
ALERT_EVENT = "must_run.alert"
ALERTED = (Scope.CLEARING_MANAGER, Scope.OPERATOR, Scope.AUTHORITY, Scope.GRID_OWNER)


def set_status(tx: Tx, auction: MustRunAuctionRow, status: MustRunStatus) -> None:
    auction.status, auction.alert = status, None
    tx.record(STATUS_EVENT, auction.day, {"status": status})


def raise_alert(tx: Tx, auction: MustRunAuctionRow, message: str) -> None:
    auction.alert = message
    tx.record(ALERT_EVENT, auction.day, {"message": message})


def auctions_by_day(tx: Tx, days: Collection[date]) -> dict[date, MustRunAuctionRow]:
    statement = select(MustRunAuctionRow).where(col(MustRunAuctionRow.day).in_(days))
    return {row.day: row for row in tx.session.exec(statement)}


def blocks_by_day(tx: Tx, days: Collection[date]) -> dict[date, list[MustRunBlockRow]]:
    statement = select(MustRunBlockRow).where(col(MustRunBlockRow.day).in_(days))
    found = defaultdict(list)
    for row in tx.session.exec(statement.order_by(MustRunBlockRow.block)):
        found[row.day].append(row)
    return dict(found)


def list_auctions(
    tx: Tx,
    page: PageRequest,
    *,
    status: MustRunStatus | None = None,
    days: tuple[date, date] = (date.min, date.max),
    alerts_only: bool = False,
    newest_first: bool = False,
) -> Page[MustRunAuctionRow]:
    statement = select(MustRunAuctionRow).where(col(MustRunAuctionRow.day).between(*days))
    if status is not None:
        statement = statement.where(MustRunAuctionRow.status == status)
    if alerts_only:
        statement = statement.where(col(MustRunAuctionRow.alert).is_not(None))
    return paginate(tx.session, statement, [MustRunAuctionRow.day], page, descending=newest_first)
