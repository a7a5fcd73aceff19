"""Allocation Plan 1.4: a company that loses the right to bid wins nothing that is unpublished."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlmodel import col, select

from domain.auction.portfolios import PortfolioStatus
from domain.auction.status import ENDED, AuctionStatus
from domain.errors import Refusal
from domain.participants import TradingActivity
from services.auctions.windows import report_liabilities
from services.clearing.stages import CLEAR_JOB, reopen
from services.market import Tx
from services.portfolios.changes import retract_all
from services.prudential.checks import close_out_faults
from services.queueing import cancel_jobs, queue_job
from services.records.participants import require_trader
from store.tables.auctions import AuctionRow
from store.tables.portfolios import PortfolioRow

_BOOK_READ = (AuctionStatus.CLEARING, AuctionStatus.CLEARED)


@contextmanager
def excluding_if_barred(tx: Tx, code: str) -> Iterator[None]:
    """Wrap a change that may bar a company, to take it out of every auction in progress.

    An auction clears again even if the company had no bids in it. Its stages are public, so
    clearing again only for a bidder would tell everyone who had bid.
    """
    running = select(AuctionRow).where(
        col(AuctionRow.status).not_in({*ENDED, AuctionStatus.SCHEDULED})
    )
    admitted = [each for each in tx.session.exec(running).all() if not _barred(tx, code, each)]
    yield
    for auction in admitted:
        if _barred(tx, code, auction):
            _take_out(tx, [code], auction)
            if auction.status in _BOOK_READ:
                clear_again(tx, auction)


def barred_bidders(tx: Tx, auction: AuctionRow) -> list[str]:
    """The companies whose bids are still in an auction, though they may no longer win."""
    bidders = select(PortfolioRow.participant).where(
        PortfolioRow.auction == auction.name, PortfolioRow.status == PortfolioStatus.SUBMITTED
    )
    codes = sorted(tx.session.exec(bidders.distinct()))
    return [code for code in codes if _barred(tx, code, auction)]


def exclude_barred_bidders(tx: Tx, auction: AuctionRow) -> None:
    """Before a book is read: this catches a bar that came about by any other route."""
    _take_out(tx, barred_bidders(tx, auction), auction)


def clear_again(tx: Tx, auction: AuctionRow) -> None:
    """Drop a result, or stop the job that is making one, and start afresh."""
    cancel_jobs(tx, CLEAR_JOB, auction.name)
    reopen(tx, auction.name, *_BOOK_READ)
    queue_job(tx, CLEAR_JOB, auction.name)


def _barred(tx: Tx, code: str, auction: AuctionRow) -> bool:
    try:
        require_trader(tx, code, TradingActivity.AUCTIONS)
    except Refusal:
        return True
    return bool(close_out_faults(tx, code, auction.name))


def _take_out(tx: Tx, codes: list[str], auction: AuctionRow) -> None:
    retracted = sum(retract_all(tx, code, auction.name) for code in codes)
    if retracted and auction.status is not AuctionStatus.OPEN:
        # The totals that the Clearing Manager was given at the close no longer hold.
        report_liabilities(tx, auction.name)
