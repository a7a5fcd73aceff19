"""How the market is doing, for readiness checks and metrics. Nothing here tells of a bid."""

from dataclasses import dataclass

from redis import RedisError
from rq import Worker
from sqlalchemy import func
from sqlalchemy.exc import DBAPIError
from sqlmodel import col, select

from domain.auction.status import AuctionStatus
from services import timetable
from services.actor import SYSTEM
from services.market import Market, Tx
from store.migrate import current_revision, head_revision
from store.tables.auctions import AuctionRow
from store.tables.platform import JobRow, JobState


@dataclass(frozen=True, slots=True)
class Workload:
    jobs: dict[JobState, int]
    auctions: dict[AuctionStatus, int]
    timetable_lag_seconds: float


def database_state(market: Market) -> str:
    try:
        with market.read(SYSTEM) as tx:
            current = current_revision(tx.session.connection())
    except DBAPIError:
        return "unavailable"
    # A later release, started beside this one, has migrated it.
    return "ok" if current == head_revision() else "newer than this release"


def live_workers(market: Market) -> int | None:
    """None if Redis cannot be reached."""
    try:
        keys = Worker.all_keys(connection=market.broker.redis)
        return market.broker.redis.exists(*keys) if keys else 0
    except RedisError:
        return None


def workload(tx: Tx) -> Workload:
    jobs = select(JobRow.state, func.count()).group_by(col(JobRow.state))
    auctions = select(AuctionRow.status, func.count()).group_by(col(AuctionRow.status))
    late = [(tx.now - due.at).total_seconds() for due in timetable.upcoming(tx)]
    by_state, by_status = dict(tx.session.exec(jobs).all()), dict(tx.session.exec(auctions).all())
    return Workload(
        {state: by_state.get(state, 0) for state in JobState},
        {status: by_status.get(status, 0) for status in AuctionStatus},
        max([0.0, *late]),
    )
