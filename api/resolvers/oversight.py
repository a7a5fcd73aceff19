"""The audit log, and jobs."""

from api.context import Info, change, connection, load, read
from api.schema.common import Connection
from api.schema.fields import OVERSEERS, field_of, mutation, query
from api.schema.oversight import AuditCheck, AuditEvent, Job, JobPayload, RetryJobInput
from domain.participants import Scope
from services import audit
from services.jobs import oversight
from store.events import EventFilter
from store.tables.platform import JobRow, JobState


@query(*OVERSEERS, kind="Only events of this kind.", subject="Only events about this.")
async def audit_log(
    info: Info,
    kind: str | None = None,
    subject: str | None = None,
    participant: str | None = None,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[AuditEvent]:
    """Every change to the market. Events about bids appear once their window has closed."""
    wanted = EventFilter(None if kind is None else [kind], subject, participant)
    return await connection(
        info,
        first,
        after,
        lambda tx, page: audit.audit_log(tx, wanted, page, newest_first).map(AuditEvent.of),
    )


@field_of(AuditEvent, *OVERSEERS)
async def actor_name(root: AuditEvent, info: Info) -> str:
    """The name of the user or client that did it."""
    return await load(info, audit.actor_names, root.actor) or root.actor


@query(*OVERSEERS, known_hash="A `lastHash` from before, which the log must still hold.")
async def audit_check(info: Info, known_hash: str | None = None) -> AuditCheck:
    """Check the event log's whole hash chain."""
    report = await read(info, lambda tx: audit.verify_chain(tx, known_hash))
    return AuditCheck(events=report.events, last_hash=report.last_hash, problem=report.problem)


@query(Scope.OPERATOR, state="Only those in this state.")
async def jobs(
    info: Info, state: JobState | None = None, first: int = 100, after: str | None = None
) -> Connection[Job]:
    """Jobs, newest first."""
    return await connection(
        info, first, after, lambda tx, page: oversight.list_jobs(tx, state, page).map(Job.of)
    )


@mutation(Scope.OPERATOR)
async def retry_job(info: Info, input: RetryJobInput) -> JobPayload:
    """Queue a failed job again."""
    return await change(
        info,
        input,
        lambda tx: oversight.retry_job(tx, input.id),
        lambda tx, id: JobPayload(job=Job.of(tx.session.get_one(JobRow, id))),
    )
