"""The audit log, and jobs."""

import json
from datetime import datetime

from strawberry.scalars import JSON

from api.schema.common import MutationInput, Payload
from api.schema.fields import OVERSEERS, about, enum_type, input_type, output
from domain.participants import Scope
from store.tables.platform import EventRow, JobRow, JobState

enum_type(
    JobState,
    "Where a job stands.",
    QUEUED="It waits for a worker.",
    RUNNING="A worker has it.",
    DONE="Its result is saved.",
    FAILED="It was given up, and can be retried.",
    CANCELLED="It is no longer wanted.",
)


@output(*OVERSEERS)
class AuditEvent:
    """One change to the market."""

    cursor: str = about("Its place in the log, counted from 1 in commit order.")
    at: datetime = about("When, by the market's clock.")
    kind: str = about("What happened, such as auction.status.")
    subject: str = about("What it happened to.")
    actor: str = about("The id of the user or client that did it, or `system`.")
    participant: str | None = about("The company whose affair it is.")
    data: JSON = about("The details, which depend on the kind.")
    previous_hash: str = about("The SHA-256 of the event before.")
    hash: str = about("The SHA-256 of this event, with the one before.")

    @staticmethod
    def of(row: EventRow) -> "AuditEvent":
        return AuditEvent(
            cursor=str(row.cursor),
            at=row.at,
            kind=row.kind,
            subject=row.subject,
            actor=row.actor,
            participant=row.participant,
            data=json.loads(row.data),
            previous_hash=row.previous_hash,
            hash=row.hash,
        )


@output(*OVERSEERS)
class AuditCheck:
    """The result of checking the event log's hash chain."""

    events: int = about("How many events the log holds, up to the last that is not sealed.")
    last_hash: str = about("Keep this elsewhere, to show later that the log was not rewritten.")
    problem: str | None = about("Where the chain is broken. Null if it is whole.")


@output(Scope.OPERATOR)
class Job:
    """Work for a worker."""

    id: str = about("Its id.")
    kind: str = about("Such as clear-auction.")
    subject: str = about("What it works on.")
    state: JobState = about("Where it stands.")
    attempts: int = about("How often a worker has started it.")
    error: str | None = about("Why its last attempt failed.")
    created_at: datetime = about("When it was queued.")

    @staticmethod
    def of(row: JobRow) -> "Job":
        return Job(
            id=str(row.id),
            kind=row.kind,
            subject=row.subject,
            state=row.state,
            attempts=row.attempts,
            error=row.error,
            created_at=row.created_at,
        )


@input_type
class RetryJobInput(MutationInput):
    """Which failed job."""

    id: str = about("Its id.")


@output(Scope.OPERATOR)
class JobPayload(Payload):
    """A job after a change."""

    job: Job | None = about("The job.", default=None)
