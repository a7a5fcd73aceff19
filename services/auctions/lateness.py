"""Auctions that run late. One that would open for under four hours waits to be rescheduled.

A sandbox's clock jumps. What it jumps over counts as done on time, unless it waited for a person.
"""

from collections.abc import Collection
from datetime import datetime

from sqlalchemy import Exists, func
from sqlalchemy.orm import aliased
from sqlmodel import col, select

from domain.auction.status import ENDED, AuctionStatus
from domain.calendar.rules import latest_opening
from domain.periods import nz_text
from services.actor import SYSTEM
from services.market import Market, Tx
from services.notices import publish_notice
from services.records.auctions import AWAITS_NEW_WINDOW, STATUS_EVENT, get_auction, set_status
from services.steps import Due, Step
from store.tables.auctions import AuctionPeriodRow, AuctionRow
from store.tables.platform import EventRow

_OTHER, _OTHERS_PERIOD = aliased(AuctionRow), aliased(AuctionPeriodRow)


def _behind(statuses: Collection[AuctionStatus]) -> Exists:
    """Whether an auction shares a period with another that is at one of these stages."""
    return (
        select(col(AuctionPeriodRow.period))
        .join(_OTHERS_PERIOD, col(_OTHERS_PERIOD.period) == AuctionPeriodRow.period)
        .join(_OTHER, col(_OTHER.name) == _OTHERS_PERIOD.auction)
        .where(AuctionPeriodRow.auction == AuctionRow.name)
        .where(col(_OTHER.status).in_(sorted(statuses)))
        .exists()
    )


# Two auctions of one period would sell the same capacity, so the later waits for the earlier.
MUST_WAIT = _behind(set(AuctionStatus) - ENDED - {AuctionStatus.SCHEDULED})
# A result that is published automatically is due before the next window, so it has gone by then.
_WAITS_FOR_A_PERSON = _behind({AuctionStatus.FAILED, AuctionStatus.CLEARED})
_UNOPENED = select(AuctionRow).where(
    AuctionRow.status == AuctionStatus.SCHEDULED, ~AWAITS_NEW_WINDOW
)
_WAITED = "It could not open until an earlier auction of the same period ended"
_MISSED = "The market was not running when it was due to open"


def delayed_until(
    tx: Tx, due_at: datetime, subjects: Collection[str], kinds: Collection[str] = (STATUS_EVENT,)
) -> datetime:
    """When a step could first be taken: its due time, or the last event that it waited for."""
    statement = select(func.max(col(EventRow.at))).where(
        col(EventRow.subject).in_(subjects), col(EventRow.kind).in_(kinds)
    )
    if tx.market.is_sandbox:
        statement = statement.where(EventRow.actor != SYSTEM.id)
    return max(due_at, tx.session.exec(statement).one() or due_at)


def hold_if_too_late(tx: Tx, auction: AuctionRow) -> bool:
    """For a window that is about to open. Says whether it must wait to be rescheduled instead."""
    earlier = (
        select(_OTHER.name)
        .join(_OTHERS_PERIOD, col(_OTHERS_PERIOD.auction) == _OTHER.name)
        .join(AuctionPeriodRow, col(AuctionPeriodRow.period) == _OTHERS_PERIOD.period)
        .where(AuctionPeriodRow.auction == auction.name, _OTHER.name != auction.name)
        .where(col(_OTHER.status).in_(sorted(ENDED)) | col(_OTHER.rescheduled))
    )
    free_at = delayed_until(tx, auction.opens_at, set(tx.session.exec(earlier)))
    if free_at > _latest_opening(auction):
        _hold(tx, auction, _WAITED)
    elif tx.now >= auction.closes_at and not tx.market.is_sandbox:
        _hold(tx, auction, _MISSED)
    return auction.status_reason is not None


def hold_missed_windows(market: Market) -> None:
    """After the market was down: hold each window that can no longer be open for four hours."""

    def missed(tx: Tx) -> list[AuctionRow]:
        due = tx.session.exec(_UNOPENED.where(AuctionRow.opens_at <= tx.now))
        return [auction for auction in due if tx.now > _latest_opening(auction)]

    with market.read(SYSTEM) as tx:
        if market.is_sandbox or not missed(tx):
            return
    with market.write(SYSTEM) as tx:
        for auction in missed(tx):
            _hold(tx, auction, _MISSED)


def _next_hold(tx: Tx) -> Due | None:
    blocked = _WAITS_FOR_A_PERSON if tx.market.is_sandbox else MUST_WAIT
    waiting = tx.session.exec(_UNOPENED.where(AuctionRow.opens_at <= tx.now, blocked))
    if (first := min(waiting, key=_latest_opening, default=None)) is None:
        return None
    description = f"{first.name} needs a new window, unless it has opened"
    return Due(_latest_opening(first) + datetime.resolution, first.name, description)


def _hold_waiting(tx: Tx, name: str) -> None:
    _hold(tx, get_auction(tx, name), _WAITED)


HOLD_WINDOW = Step(_next_hold, _hold_waiting)


def _latest_opening(auction: AuctionRow) -> datetime:
    return latest_opening(auction.opens_at, auction.closes_at)


def _hold(tx: Tx, auction: AuctionRow, cause: str) -> None:
    """Allocation Plan 3.4: a bid window is at least four hours."""
    reason = (
        f"{cause}, which left less than four hours before its close at "
        f"{nz_text(auction.closes_at)}. It will not open until it is rescheduled."
    )
    set_status(tx, auction, AuctionStatus.SCHEDULED, reason)
    publish_notice(tx, f"{auction.name} is postponed", reason, auction.name, special=True)
