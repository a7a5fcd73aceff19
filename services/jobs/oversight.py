"""The operator's view of jobs."""

from sqlmodel import select

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from services.jobs.running import start_over
from services.market import Tx
from store.paging import Page, PageRequest, paginate
from store.tables.platform import JobRow, JobState


def list_jobs(tx: Tx, state: JobState | None, request: PageRequest) -> Page[JobRow]:
    tx.require(Scope.OPERATOR)
    statement = select(JobRow) if state is None else select(JobRow).where(JobRow.state == state)
    return paginate(tx.session, statement, [JobRow.id], request, descending=True)


def retry_job(tx: Tx, job_id: str) -> int:
    tx.require(Scope.OPERATOR)
    job = tx.session.get(JobRow, int(job_id)) if _is_number(job_id) else None
    if job is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no job {job_id[:40]!r}.", "id")
    if job.state is not JobState.FAILED:
        raise refusal(
            ErrorCode.WRONG_STATUS, f"Job {job.id} is {job.state.lower()}, not failed.", "id"
        )
    start_over(tx, job)
    tx.record("job.retried", job.id, {"kind": job.kind, "subject": job.subject})
    return job.id


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 18
