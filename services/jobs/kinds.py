"""Every kind of job, by the name under which it is stored."""

from collections.abc import Callable, Mapping

from services.broker import BULK_QUEUE, URGENT_QUEUE
from services.clearing.job import CLEAR_AUCTION
from services.market import Tx
from services.must_run.steps import CLEAR_MUST_RUN
from services.queueing import (
    ADDED_KINDS,
    LIVE,
    JobKind,
    JobRun,
    OnFailure,
    Superseded,
    Work,
    cancel_jobs,
    deliver_after_commit,
    queue_job,
)
from services.rentals.calculating import CALCULATE_RENTALS
from store.tables.platform import JobRow

__all__ = [
    "JOB_KINDS",
    "LIVE",
    "JobKind",
    "JobRun",
    "OnFailure",
    "Superseded",
    "Work",
    "cancel_jobs",
    "deliver_after_commit",
    "job_kind",
    "kind_of",
    "queue_job",
]

JOB_KINDS: Mapping[str, JobKind] = {
    "clear-auction": CLEAR_AUCTION,
    "clear-must-run": CLEAR_MUST_RUN,
    "calculate-rentals": CALCULATE_RENTALS,
}


def kind_of(name: str) -> JobKind:
    return ADDED_KINDS.get(name) or JOB_KINDS[name]


def job_kind(
    name: str,
    *,
    urgent: bool = False,
    on_failure: OnFailure | None = None,
    on_retry: Callable[[Tx, JobRow], None] | None = None,
) -> Callable[[Work], Work]:
    """For a program that embeds the market: add a `JobKind` of its own."""

    def declare(work: Work) -> Work:
        queue = URGENT_QUEUE if urgent else BULK_QUEUE
        ADDED_KINDS[name] = JobKind(work, queue, on_failure, on_retry)
        return work

    return declare
