"""What a topic needs to define a job, queue it and run it safely twice.

`services.jobs.kinds` lists the jobs.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sqlmodel import col, select

from services.actor import SYSTEM
from services.broker import BULK_QUEUE, URGENT_QUEUE
from services.market import Market, Tx
from store.tables.platform import JobRow, JobState

LIVE = (JobState.QUEUED, JobState.RUNNING)
# Results are due at a set time, so these go ahead of all other work.
URGENT_JOBS = frozenset({"clear-auction", "clear-must-run"})


class Superseded(Exception):
    """The job was cancelled, or given to another worker, so this attempt may save nothing."""


@dataclass(frozen=True, slots=True)
class JobRun:
    """One attempt at a job. Read with `market.read(SYSTEM)`, and save only through these."""

    market: Market
    id: int
    subject: str
    arguments: dict[str, Any]
    holder: str

    @contextmanager
    def write(self) -> Iterator[Tx]:
        """A transaction part of the way through, such as for progress."""
        with self.market.write(SYSTEM) as tx:
            job = tx.session.get_one(JobRow, self.id)
            if job.state is not JobState.RUNNING or job.holder != self.holder:
                raise Superseded
            job.touched_at = self.market.wall()
            yield tx

    @contextmanager
    def finish(self) -> Iterator[Tx]:
        """The last transaction. The job is done if and only if its result is saved."""
        with self.write() as tx:
            tx.session.get_one(JobRow, self.id).state = JobState.DONE
            yield tx


Work = Callable[[JobRun], None]
OnFailure = Callable[[Tx, JobRow, str], None]


@dataclass(frozen=True, slots=True)
class JobKind:
    """A `Refusal` fails a job at once, and anything else fails it after a few attempts."""

    work: Work
    queue: str
    on_failure: OnFailure | None
    """Runs with the reason, in the transaction that marks the job as failed."""
    on_retry: Callable[[Tx, JobRow], None] | None
    """Runs when the operator asks for a failed job again, and may refuse."""


# What a program that embeds the market has added with `job_kind`.
ADDED_KINDS: dict[str, JobKind] = {}


def queue_of(kind: str) -> str:
    if kind in ADDED_KINDS:
        return ADDED_KINDS[kind].queue
    return URGENT_QUEUE if kind in URGENT_JOBS else BULK_QUEUE


def queue_job(
    tx: Tx, kind: str, subject: object, arguments: Mapping[str, Any] | None = None
) -> JobRow:
    job = JobRow(
        kind=kind,
        subject=str(subject),
        arguments=dict(arguments or {}),
        state=JobState.QUEUED,
        created_at=tx.now,
        touched_at=tx.market.wall(),
    )
    tx.session.add(job)
    tx.session.flush()
    deliver_after_commit(tx, job)
    return job


def deliver_after_commit(tx: Tx, job: JobRow) -> None:
    job_id, kind = job.id, job.kind
    tx.after_commit[job_id] = lambda: tx.market.broker.deliver(queue_of(kind), [job_id])


def cancel_jobs(tx: Tx, kind: str, subject: object) -> None:
    """From this commit on they can save nothing, and their workers stop them within a second."""
    statement = select(JobRow).where(
        JobRow.kind == kind, JobRow.subject == str(subject), col(JobRow.state).in_(LIVE)
    )
    for job in tx.session.exec(statement).all():
        job.state = JobState.CANCELLED
