"""A job's life on a worker: claimed, kept alive, finished, or handed back."""

import logging
from collections import defaultdict
from contextlib import suppress
from datetime import datetime, timedelta

from sqlmodel import col, select

from domain.errors import Refusal
from services.actor import SYSTEM
from services.jobs.kinds import LIVE, JobRun, Superseded, deliver_after_commit, kind_of
from services.market import Market, Tx
from store.database import Busy
from store.pulses import clear_pulse, last_pulse, leave_pulse
from store.tables.platform import JobRow, JobState

MAX_ATTEMPTS = 5
# A job that a worker has just taken is in no queue, but is not lost.
_DELIVERY_GRACE = timedelta(seconds=1)
# In seconds. On SQLite, a renewal that waits longer for its turn leaves a pulse instead.
_RENEWAL_WAIT = 0.25

log = logging.getLogger(__name__)


def run_job(market: Market, job_id: int, holder: str, *, reraise: bool = False) -> None:
    """Do a job unless it is taken or done, so that a second delivery changes nothing."""
    with market.write(SYSTEM) as tx:
        job = tx.session.get(JobRow, job_id)
        if job is None or job.state is not JobState.QUEUED:
            return
        job.state, job.holder, job.touched_at = JobState.RUNNING, holder, market.wall()
        job.attempts += 1
    log.info(
        "job started", extra={"fields": {"job": job_id, "kind": job.kind, "try": job.attempts}}
    )
    run = JobRun(market, job.id, job.subject, job.arguments, holder)
    try:
        kind_of(job.kind).work(run)
        with run.finish():
            pass
    except Superseded:
        pass
    except Busy:
        hand_back(market, job_id, holder, "It waited too long for its turn to write.")
    except Refusal as refused:
        with suppress(Superseded), run.write() as tx:
            _fail(tx, tx.session.get_one(JobRow, job_id), str(refused))
    except Exception as error:
        if reraise:
            raise
        log.exception("Job %s (%s) failed", job_id, job.kind)
        hand_back(market, job_id, holder, f"An unexpected {type(error).__name__}: see the log.")


def run_queued_jobs(market: Market) -> int:
    """Do every queued job in this process, as a sandbox does to make its history."""
    count = 0
    while True:
        with market.read(SYSTEM) as tx:
            queued = select(JobRow.id).where(JobRow.state == JobState.QUEUED)
            job_ids = tx.session.exec(queued.order_by(col(JobRow.id))).all()
        if not job_ids:
            return count
        for job_id in job_ids:
            run_job(market, job_id, "inline", reraise=True)
        count += len(job_ids)


def keep_alive(market: Market, job_id: int, holder: str) -> bool:
    """Renew a job's lease. False if this holder should stop working on it."""
    database = market.database
    try:
        with database.write(wait_seconds=_RENEWAL_WAIT if database.is_sqlite else None) as session:
            job = session.get_one(JobRow, job_id)
            if _is_held(job, holder):
                job.touched_at = market.wall()
    except Busy:
        if not database.is_sqlite:
            raise
        with database.read() as session:
            job = session.get_one(JobRow, job_id)
        if _is_held(job, holder):
            leave_pulse(database, job_id, market.wall())
    return _is_held(job, holder) or job.state not in (JobState.RUNNING, JobState.CANCELLED)


def _is_held(job: JobRow, holder: str) -> bool:
    return job.state is JobState.RUNNING and job.holder == holder


def _last_alive(market: Market, job: JobRow) -> datetime:
    return max(job.touched_at, last_pulse(market.database, job.id) or job.touched_at)


def hand_back(market: Market, job_id: int, holder: str, why: str) -> None:
    """Queue a job again if this holder left it unfinished."""
    with market.write(SYSTEM) as tx:
        job = tx.session.get(JobRow, job_id)
        if job is not None and _is_held(job, holder):
            _try_again(tx, job, why)
        elif job is None or job.state is not JobState.RUNNING:
            clear_pulse(market.database, job_id)


def recover_jobs(market: Market) -> None:
    """Queue again what a dead worker or an emptied Redis dropped."""
    with market.read(SYSTEM) as tx:
        live = select(JobRow).where(col(JobRow.state).in_(LIVE)).order_by(col(JobRow.id))
        jobs = tx.session.exec(live).all()
    now = market.wall()
    expired = now - timedelta(seconds=market.config.job_lease_seconds)
    queued = defaultdict(list)
    for job in jobs:
        if job.state is JobState.QUEUED and job.touched_at <= now - _DELIVERY_GRACE:
            queued[kind_of(job.kind).queue].append(job.id)
        elif job.state is JobState.RUNNING and _last_alive(market, job) < expired:
            with market.write(SYSTEM) as tx:
                current = tx.session.get_one(JobRow, job.id)
                if current.state is JobState.RUNNING and _last_alive(market, current) < expired:
                    _try_again(tx, current, "Its worker stopped answering.")
    for queue, job_ids in queued.items():
        market.broker.deliver(queue, job_ids)


def _try_again(tx: Tx, job: JobRow, why: str) -> None:
    clear_pulse(tx.market.database, job.id)
    if job.attempts >= MAX_ATTEMPTS:
        _fail(tx, job, f"Given up after {job.attempts} attempts. {why}")
    else:
        # The timetable delivers it, so a second passes between attempts.
        job.state, job.holder, job.error = JobState.QUEUED, None, why
        job.touched_at = tx.market.wall()


def _fail(tx: Tx, job: JobRow, reason: str) -> None:
    log.error("job failed", extra={"fields": {"job": job.id, "kind": job.kind}})
    job.state, job.error = JobState.FAILED, reason
    tx.record("job.failed", job.id, {"kind": job.kind, "subject": job.subject})
    if on_failure := kind_of(job.kind).on_failure:
        on_failure(tx, job, reason)


def start_over(tx: Tx, job: JobRow) -> None:
    if on_retry := kind_of(job.kind).on_retry:
        on_retry(tx, job)
    job.state, job.holder, job.error, job.attempts = JobState.QUEUED, None, None, 0
    job.touched_at = tx.market.wall()
    deliver_after_commit(tx, job)
