"""What a topic needs to declare a job, queue it and run it safely twice."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sqlmodel import col, select

from services.broker import BULK_QUEUE, URGENT_QUEUE
from services.catalogue import load_services
from services.market import Market, Tx
from store.tables.platform import JobRow, JobState

LIVE = (JobState.QUEUED, JobState.RUNNING)


class Superseded(Exception):
    """The job was cancelled, or given to another worker, so this attempt may save nothing."""


@dataclass(frozen=True, slots=True)
class JobRun:
    """One attempt at a job. Read with `market.read()`, and save only through these."""

    market: Market
    id: int
    subject: str
    arguments: dict[str, Any]
    holder: str

    @contextmanager
    def write(self) -> Iterator[Tx]:
        """A transaction part of the way through, such as for progress."""
        with self.market.write() as tx:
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
    work: Work
    queue: str
    on_failure: OnFailure | None
    on_retry: Callable[[Tx, JobRow], None] | None


_KINDS: dict[str, JobKind] = {}


def job_kind(
    name: str,
    *,
    urgent: bool = False,
    on_failure: OnFailure | None = None,
    on_retry: Callable[[Tx, JobRow], None] | None = None,
) -> Callable[[Work], Work]:
    """Declare a job.

    A `Refusal` fails it at once, and anything else after a few attempts. `on_failure` then runs,
    with the reason, in the transaction that marks it. `on_retry` runs when the operator asks for
    a failed job again, and may refuse.
    """

    def declare(work: Work) -> Work:
        _KINDS[name] = JobKind(work, URGENT_QUEUE if urgent else BULK_QUEUE, on_failure, on_retry)
        return work

    return declare


def kind_of(name: str) -> JobKind:
    load_services()
    return _KINDS[name]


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
    tx.after_commit[job_id] = lambda: tx.market.broker.deliver(kind_of(kind).queue, [job_id])


def cancel_jobs(tx: Tx, kind: str, subject: object) -> None:
    """From this commit on they can save nothing, and their workers stop them within a second."""
    statement = select(JobRow).where(
        JobRow.kind == kind, JobRow.subject == str(subject), col(JobRow.state).in_(LIVE)
    )
    for job in tx.session.exec(statement).all():
        job.state = JobState.CANCELLED
