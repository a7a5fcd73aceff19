"""A must-run auction's days: it is scheduled, announced, closed and cleared."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, timedelta
from decimal import Decimal

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.must_run import clearing
from domain.must_run.blocks import DAY, TimeBlock, bids_close_at, load_due_at, notice_due_at
from domain.must_run.quantity import equivalent_day
from domain.must_run.rights import Rights
from domain.must_run.status import TAKING_BIDS, MustRunStatus
from domain.participants import ParticipantRole, ParticipantStatus
from domain.periods import nz_date
from services.business_days import business_days
from services.market import Tx
from services.must_run import load, policy
from services.must_run.auctions import blocks_by_day, raise_alert, set_status
from services.must_run.rights import issue
from services.queueing import JobKind, JobRun, queue_job, queue_of
from services.records.participants import all_participants
from services.steps import Due, Step
from store.tables.must_run import (
    MustRunAuctionRow,
    MustRunAwardRow,
    MustRunBidRow,
    MustRunBlockRow,
    MustRunLoadRow,
)
from store.tables.platform import JobRow

CLEAR_JOB = "clear-must-run"
# The notice is due by 11:00, so it goes out with time in hand.
NOTICE_MARGIN = timedelta(hours=1)


def _earliest(tx: Tx, statuses: Collection[MustRunStatus]) -> date | None:
    days = select(col(MustRunAuctionRow.day)).where(col(MustRunAuctionRow.status).in_(statuses))
    return tx.session.exec(days.order_by(col(MustRunAuctionRow.day)).limit(1)).first()


def _auction(tx: Tx, subject: str) -> MustRunAuctionRow:
    return tx.session.get_one(MustRunAuctionRow, date.fromisoformat(subject))


def _not_held(tx: Tx, auction: MustRunAuctionRow, cause: str) -> None:
    set_status(tx, auction, MustRunStatus.NOT_HELD)
    raise_alert(tx, auction, f"No auction was held: {cause}.")


def _next_to_schedule(tx: Tx) -> Due | None:
    if day := policy.next_day(tx):
        return Due(load_due_at(day), str(day), f"Load is due for the must-run rights of {day}")
    return None


def _schedule(tx: Tx, subject: str) -> None:
    """Part I, VI 2.5: the equivalent day's load is due."""
    day = date.fromisoformat(subject)
    earlier = equivalent_day(day, business_days(tx))
    auction = MustRunAuctionRow(day=day, status=MustRunStatus.SCHEDULED, equivalent_day=earlier)
    tx.session.add(auction)
    tx.session.flush()
    tx.session.add_all(MustRunBlockRow(day=day, block=str(b)) for b in policy.policy(tx).blocks)
    set_status(tx, auction, MustRunStatus.SCHEDULED)
    policy.set_next_day(tx, day + DAY)
    if tx.session.get(MustRunLoadRow, earlier) is None:
        raise_alert(tx, auction, f"The load of {earlier}, the equivalent day of {day}, is overdue.")


SCHEDULE_RIGHTS = Step(_next_to_schedule, _schedule)


def _next_to_announce(tx: Tx) -> Due | None:
    if day := _earliest(tx, [MustRunStatus.SCHEDULED]):
        at = notice_due_at(day) - NOTICE_MARGIN
        return Due(at, str(day), f"The must-run rights of {day} are announced")
    return None


def _announce(tx: Tx, subject: str) -> None:
    auction = _auction(tx, subject)
    if not load.announce(tx, auction):
        set_status(tx, auction, MustRunStatus.AWAITING_LOAD)
        message = f"No rights can be announced until the load of {auction.equivalent_day} arrives."
        raise_alert(tx, auction, message)


ANNOUNCE_RIGHTS = Step(_next_to_announce, _announce)


def _next_to_close(tx: Tx) -> Due | None:
    if day := _earliest(tx, TAKING_BIDS):
        return Due(bids_close_at(day), str(day), f"Bids close for the must-run rights of {day}")
    return None


def _close(tx: Tx, subject: str) -> None:
    """Part I, VI 2.8: the book is the bids in force at 09:00, standing bids included."""
    auction = _auction(tx, subject)
    if auction.status is not MustRunStatus.OPEN:
        _not_held(tx, auction, f"the load of {auction.equivalent_day} never arrived")
        return
    generators = [
        row.code
        for row in all_participants(tx)
        if row.status is ParticipantStatus.ACTIVE and ParticipantRole.GENERATOR in row.roles
    ]
    in_force = select(MustRunBidRow).where(
        MustRunBidRow.first_day <= auction.day,
        MustRunBidRow.last_day >= auction.day,
        col(MustRunBidRow.generator).in_(generators),
    )
    tx.session.add_all(
        MustRunAwardRow(
            day=auction.day,
            bid_id=bid.id,
            generator=bid.generator,
            block=bid.block,
            volume_mw=bid.volume_mw,
            price=bid.price,
            received_at=bid.received_at,
        )
        for bid in tx.session.exec(in_force).all()
    )
    set_status(tx, auction, MustRunStatus.CLOSED)
    queue_job(tx, CLEAR_JOB, subject)


CLOSE_BIDS = Step(_next_to_close, _close, drains=True)


def _failed(tx: Tx, job: JobRow, reason: str) -> None:
    auction = _auction(tx, job.subject)
    set_status(tx, auction, MustRunStatus.FAILED)
    raise_alert(tx, auction, f"It could not be cleared. The operator can retry job {job.id}.")


def _retried(tx: Tx, job: JobRow) -> None:
    auction = _auction(tx, job.subject)
    if auction.status is not MustRunStatus.FAILED:
        raise refusal(
            ErrorCode.WRONG_STATUS, f"The must-run auction for {auction.day} has not failed."
        )
    set_status(tx, auction, MustRunStatus.CLOSED)


def clear_auction(run: JobRun) -> None:
    """Part I, VI 2.10 to 2.15: clear each block, and issue results and authorisations.

    Nobody is sold rights too late to offer on them.
    """
    with run.finish() as tx:
        auction = _auction(tx, run.subject)
        if auction.status is not MustRunStatus.CLOSED:
            return
        # A sandbox's clock leaps over days, whose auctions are then held as if on time.
        if nz_date(tx.now) >= auction.day and not tx.market.is_sandbox:
            _not_held(tx, auction, "its trading day began before it could be cleared")
            return
        book = tx.session.exec(select(MustRunAwardRow).where(MustRunAwardRow.day == auction.day))
        by_block = defaultdict(list)
        for entry in book:
            by_block[entry.block].append(entry)
        for block in blocks_by_day(tx, [auction.day])[auction.day]:
            _clear_block(tx, block, by_block[block.block])
        auction.published_at = tx.now
        set_status(tx, auction, MustRunStatus.PUBLISHED)


CLEAR_MUST_RUN = JobKind(clear_auction, queue_of(CLEAR_JOB), on_failure=_failed, on_retry=_retried)


def _clear_block(tx: Tx, block: MustRunBlockRow, entries: list[MustRunAwardRow]) -> None:
    assert block.available_mw is not None, "only an announced auction closes"
    result = clearing.clear(
        [clearing.Bid(e.generator, e.volume_mw, e.price, e.received_at) for e in entries],
        block.available_mw,
        TimeBlock.parse(block.block).hours(block.day),
    )
    block.price, block.cleared_mw, block.revenue = result.price, result.cleared_mw, result.revenue
    won: dict[str, Rights] = {}
    for entry, award in zip(entries, result.awards, strict=True):
        entry.cleared_mw, entry.amount = award.cleared_mw, award.amount
        held = won.get(entry.generator, Rights(Decimal(0), Decimal(0)))
        won[entry.generator] = Rights(held.volume_mw + award.cleared_mw, held.amount + award.amount)
    for generator, rights in sorted(won.items()):
        if rights.volume_mw and result.price is not None:
            issue(tx, generator, block.day, block.block, rights, result.price)
