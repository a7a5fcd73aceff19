"""Failure, clearing again, and suspension."""

from collections.abc import Collection
from enum import StrEnum

from sqlmodel import col, select

from domain.auction.status import ENDED, ENDED_CODES, AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.participants import Scope
from domain.text import MAX_REASON, text_faults
from services.clearing.results import OVERSEERS, discard_result
from services.market import Tx
from services.notices import publish_notice
from services.queueing import cancel_jobs, queue_job
from services.records.auctions import auctions_by_name, get_auction, set_status
from store.tables.auctions import AuctionRow
from store.tables.platform import JobRow, JobState

CLEAR_JOB = "clear-auction"
PROGRESS_EVENT = "clearing.progress"


class ClearingStage(StrEnum):
    SOLVING = "SOLVING"
    CHECKED = "CHECKED"


def mark_failed(tx: Tx, auction: AuctionRow, public_reason: str) -> None:
    discard_result(tx, auction.name)
    set_status(tx, auction, AuctionStatus.FAILED, public_reason)


def failure_details(tx: Tx, names: Collection[str]) -> dict[str, str | None]:
    """All that is known of why each failed auction failed. It can name bids by number."""
    tx.require(*OVERSEERS)
    failed = {
        name: auction.status_reason
        for name, auction in auctions_by_name(tx, names).items()
        if auction.status is AuctionStatus.FAILED
    }
    jobs = select(JobRow).where(JobRow.kind == CLEAR_JOB, col(JobRow.subject).in_(failed))
    latest = {job.subject: job for job in tx.session.exec(jobs.order_by(col(JobRow.id)))}
    return failed | {
        name: job.error for name, job in latest.items() if job.state is JobState.FAILED
    }


def reopen(tx: Tx, name: str, *allowed: AuctionStatus) -> None:
    """Take an auction back to CLOSED, with the same bids, to be cleared again."""
    auction = get_auction(tx, name)
    if auction.status not in allowed:
        states = " or ".join(status.lower() for status in allowed)
        message = f"{name} is {auction.status.lower()}. Only a {states} auction can clear again."
        raise refusal(ErrorCode.WRONG_STATUS, message, "auction")
    discard_result(tx, name)
    set_status(tx, auction, AuctionStatus.CLOSED)


def rerun_clearing(tx: Tx, name: str) -> str:
    tx.require(Scope.OPERATOR)
    reopen(tx, name, AuctionStatus.FAILED, AuctionStatus.CLEARED)
    queue_job(tx, CLEAR_JOB, name)
    return name


def suspend_auction(tx: Tx, name: str, reason: str) -> str:
    """Allocation Plan 3.13 and RA-020: only on the Authority's notice, and before publication."""
    tx.require(Scope.AUTHORITY)
    auction = get_auction(tx, name)
    refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    if auction.status in ENDED:
        message = f"{name} is already {auction.status.lower()}, so it cannot be suspended."
        raise refusal(ENDED_CODES[auction.status], message, "auction")
    cancel_jobs(tx, CLEAR_JOB, name)
    set_status(tx, auction, AuctionStatus.SUSPENDED, reason.strip())
    body = (
        f"The Authority has suspended {name} under clause 13.255 of the Code. No results will be "
        f"published, and no FTRs awarded or sold.\n\nIts reason: {reason.strip()}"
    )
    publish_notice(tx, f"{name} is suspended", body, auction=name, special=True)
    return name
