"""Bid windows open by the clock, and close once the bids that arrived in time are saved."""

from decimal import Decimal

from sqlalchemy import func
from sqlmodel import col, select

from domain.auction.portfolios import PortfolioStatus
from domain.auction.status import AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.periods import nz_text
from services.auctions.lateness import MUST_WAIT, hold_if_too_late
from services.auctions.log_entries import log_close
from services.grid.log_entries import log_window
from services.market import Tx
from services.notices import announce_window
from services.queueing import queue_job
from services.records.auctions import (
    AWAITS_NEW_WINDOW,
    awaits_new_window,
    bids_are_final,
    get_auction,
    set_status,
)
from services.records.prudential import freeze
from services.steps import Due, Step
from store.tables.auctions import AuctionRow
from store.tables.portfolios import PortfolioRow

LIABILITIES_EVENT = "liabilities.reported"

_NEXT_TO_OPEN = (
    select(AuctionRow.opens_at, AuctionRow.name)
    .where(AuctionRow.status == AuctionStatus.SCHEDULED, ~AWAITS_NEW_WINDOW, ~MUST_WAIT)
    .order_by(col(AuctionRow.opens_at), AuctionRow.name)
    .limit(1)
)
_NEXT_TO_CLOSE = (
    select(AuctionRow.closes_at, AuctionRow.name)
    .where(AuctionRow.status == AuctionStatus.OPEN)
    .order_by(col(AuctionRow.closes_at), AuctionRow.name)
    .limit(1)
)


def _next_opening(tx: Tx) -> Due | None:
    found = tx.session.exec(_NEXT_TO_OPEN).first()
    return Due(found[0], found[1], f"{found[1]} opens") if found else None


def _next_closing(tx: Tx) -> Due | None:
    found = tx.session.exec(_NEXT_TO_CLOSE).first()
    return Due(found[0], found[1], f"{found[1]} closes") if found else None


def _move_window(tx: Tx, name: str, status: AuctionStatus) -> None:
    auction = get_auction(tx, name)
    set_status(tx, auction, status)
    announce_window(tx, auction)


def open_window(tx: Tx, name: str) -> None:
    if hold_if_too_late(tx, get_auction(tx, name)):
        return
    freeze(tx, name)
    log_window(tx, name)
    _move_window(tx, name, AuctionStatus.OPEN)


OPEN_WINDOW = Step(_next_opening, open_window)


def close_window(tx: Tx, name: str) -> None:
    """Functional Specification PA-030: tell the Clearing Manager the liabilities, then clear."""
    _move_window(tx, name, AuctionStatus.CLOSED)
    log_close(tx, name)
    report_liabilities(tx, name)
    queue_job(tx, "clear-auction", name)


CLOSE_WINDOW = Step(_next_closing, close_window, drains=True)


def open_due_windows(tx: Tx) -> None:
    """For a request that arrives before the timer does."""
    while (due := _next_opening(tx)) and due.at <= tx.now:
        open_window(tx, due.subject)


def require_window(tx: Tx, auction: AuctionRow) -> None:
    """Functional Specification PA-030: a change to a portfolio must arrive inside the window."""
    if auction.status is AuctionStatus.SUSPENDED:
        raise refusal(ErrorCode.AUCTION_SUSPENDED, f"{auction.name} is suspended.", "auction")
    if awaits_new_window(auction):
        message = f"{auction.name} is postponed. {auction.status_reason}"
        raise refusal(ErrorCode.WINDOW_NOT_OPEN, message, "auction")
    window = f"The bid window of {auction.name}"
    if tx.judged_at < auction.opens_at:
        message = f"{window} does not open until {nz_text(auction.opens_at)}."
        raise refusal(ErrorCode.WINDOW_NOT_OPEN, message, "auction")
    taking_bids = auction.status in (AuctionStatus.SCHEDULED, AuctionStatus.OPEN)
    if tx.judged_at >= auction.closes_at or not taking_bids:
        raise refusal(
            ErrorCode.WINDOW_CLOSED, f"{window} closed at {nz_text(auction.closes_at)}.", "auction"
        )


def open_auction(tx: Tx, name: str) -> AuctionRow:
    """In a write transaction: the auction, inside its window and with its figures frozen."""
    auction = get_auction(tx, name)
    require_window(tx, auction)
    if auction.status is AuctionStatus.SCHEDULED:
        open_due_windows(tx)
        require_window(tx, auction)
    if auction.status is not AuctionStatus.OPEN:
        message = f"{name} cannot open until an earlier auction of the same period has ended."
        raise refusal(ErrorCode.WINDOW_NOT_OPEN, message, "auction")
    return auction


def potential_liabilities(tx: Tx, name: str) -> dict[str, Decimal]:
    """Each bidder's total. Until the window has closed, even who bid is sealed."""
    tx.require(Scope.CLEARING_MANAGER, Scope.OPERATOR, Scope.AUTHORITY)
    return _totals(tx, name) if bids_are_final(tx, get_auction(tx, name)) else {}


def report_liabilities(tx: Tx, name: str) -> None:
    """Put each bidder's total in the Clearing Manager's feed. The window must have closed."""
    tx.record(LIABILITIES_EVENT, name, {"liabilities": _totals(tx, name)})


def _totals(tx: Tx, name: str) -> dict[str, Decimal]:
    statement = (
        select(PortfolioRow.participant, func.sum(PortfolioRow.liability))
        .where(PortfolioRow.auction == name, PortfolioRow.status == PortfolioStatus.SUBMITTED)
        .group_by(PortfolioRow.participant)
    )
    return {code: total or Decimal("0.00") for code, total in sorted(tx.session.exec(statement))}
