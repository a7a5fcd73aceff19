"""What is allowed in the calendar, but needs the operator's attention (Allocation Plan 3.5)."""

from collections.abc import Collection
from datetime import datetime, timedelta

from sqlmodel import col, select

from domain.auction.status import AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.participants import Scope
from domain.periods import Month, nz_text
from services.calendar.announcements import NOTICE_PERIOD
from services.market import Tx
from services.records.auctions import AWAITS_NEW_WINDOW, PLANNED_EVENT
from store import events
from store.tables.auctions import AuctionRow

MONTHS_AHEAD = 3
CALENDAR_WATCHERS = (Scope.OPERATOR, Scope.AUTHORITY)


def calendar_warnings(tx: Tx) -> list[Fault]:
    tx.require(*CALENDAR_WATCHERS)
    return [*_postponed(tx), *short_notice_warnings(tx), *_running_out(tx)]


def short_notice_warnings(tx: Tx, names: Collection[str] | None = None) -> list[Fault]:
    """For coming auctions whose opening was set too late for the usual auction notice."""
    statement = select(AuctionRow).where(
        AuctionRow.status == AuctionStatus.SCHEDULED,
        AuctionRow.opens_at >= tx.now,
        AuctionRow.opens_at < tx.now + NOTICE_PERIOD,
    )
    found = []
    for row in tx.session.exec(statement.order_by(col(AuctionRow.opens_at))).all():
        if (names is None or row.name in names) and (notice := _notice(tx, row)) < NOTICE_PERIOD:
            message = (
                f"{row.name} opens at {nz_text(row.opens_at)}, which gave participants "
                f"{_in_words(notice)} of notice. The usual notice is {NOTICE_PERIOD.days} days."
            )
            found.append(Fault(ErrorCode.SHORT_NOTICE, message))
    return found


def _notice(tx: Tx, auction: AuctionRow) -> timedelta:
    """How long before its opening it was given that opening time."""
    wanted, notice = events.EventFilter([PLANNED_EVENT], auction.name), NOTICE_PERIOD
    for event in events.read_backwards(tx.session, None, wanted, limit=500):
        if datetime.fromisoformat(event.data["opens_at"]) != auction.opens_at:
            break
        notice = auction.opens_at - event.at
    return notice


def _in_words(notice: timedelta) -> str:
    count, unit = (notice.days, "day") if notice.days else (notice.seconds // 3600, "hour")
    return f"{count} {unit}{'s' * (count != 1)}" if count else "less than an hour"


def _postponed(tx: Tx) -> list[Fault]:
    statement = select(AuctionRow).where(AWAITS_NEW_WINDOW).order_by(col(AuctionRow.opens_at))
    return [
        Fault(ErrorCode.WINDOW_TOO_SHORT, f"{row.name} is postponed. {row.status_reason}")
        for row in tx.session.exec(statement)
    ]


def _running_out(tx: Tx) -> list[Fault]:
    """Allocation Plan 3.1: every month has auctions, so a month with none is a gap."""
    coming = [Month.of(tx.now) + ahead for ahead in range(1, MONTHS_AHEAD + 1)]
    statement = select(col(AuctionRow.month)).where(col(AuctionRow.month).in_(coming))
    if not (empty := sorted(set(coming) - set(tx.session.exec(statement)))):
        return []
    message = (
        f"The calendar has no auction in {', '.join(map(str, empty))}. Generate or upload the "
        f"calendar for {empty[0].year}."
    )
    return [Fault(ErrorCode.CALENDAR_RUNNING_OUT, message)]
