from datetime import timedelta

from domain.errors import refusal
from services.actor import SYSTEM
from services.broker import BULK_QUEUE
from services.jobs.kinds import cancel_jobs, job_kind, queue_job
from services.jobs.running import MAX_ATTEMPTS, recover_jobs, run_job
from store import events
from store.database import Busy
from store.tables.platform import JobRow, JobState


@job_kind("test-job")
def scripted(run):
    """Does what its subject says, then saves one event."""
    if run.subject == "refuse":
        raise refusal("INVALID_FILE", "The file is cut short.")
    if run.subject == "kept waiting":
        raise Busy
    if run.subject == "crash":
        raise RuntimeError("12.5 MW at $18.40")
    if run.subject == "cancelled meanwhile":
        with run.market.write(SYSTEM) as tx:
            cancel_jobs(tx, "test-job", run.subject)
    if run.subject == "stall" and run.holder == "slow":
        run.market.wall.now += timedelta(minutes=1)
        recover_jobs(run.market)
        run_job(run.market, run.id, "quick")
    with run.finish() as tx:
        tx.record("test.done", run.holder)


def queued(market, subject):
    with market.write(SYSTEM) as tx:
        return queue_job(tx, "test-job", subject).id


def outcome(market, job_id):
    with market.read(SYSTEM) as tx:
        done = events.read(tx.session, 0, events.EventFilter(["test.done"]))
        return tx.session.get(JobRow, job_id).state, [event.subject for event in done]


def test_a_job_delivered_twice_is_done_once(market):
    job = queued(market, "work")
    for holder in ("first", "second"):
        run_job(market, job, holder)
    assert outcome(market, job) == (JobState.DONE, ["first"])


def test_a_stalled_worker_saves_nothing_once_its_job_has_gone_to_another(market):
    job = queued(market, "stall")
    run_job(market, job, "slow")
    assert outcome(market, job) == (JobState.DONE, ["quick"])


def test_a_cancelled_job_saves_nothing(market):
    job = queued(market, "cancelled meanwhile")
    run_job(market, job, "worker")
    assert outcome(market, job) == (JobState.CANCELLED, [])


def test_what_an_emptied_redis_dropped_is_queued_again_once(market, clock):
    job = queued(market, "work")
    market.broker.redis.flushall()
    clock.now += timedelta(seconds=5)
    recover_jobs(market)
    recover_jobs(market)
    assert market.broker.redis.lrange(f"rq:queue:{BULK_QUEUE}", 0, -1) == [f"job-{job}".encode()]


def test_a_refusal_fails_a_job_at_once_and_the_operator_can_retry_it(market, api):
    job, operator = queued(market, "refuse"), api.as_("operator")
    run_job(market, job, "worker")
    (failed,) = operator.ask("{ jobs(state: FAILED) { nodes { id error } } }")["nodes"]
    assert failed["error"] == "The file is cut short."
    assert (
        operator.do("retryJob", {"id": failed["id"]}, "job { state }")["job"]["state"] == "QUEUED"
    )


def test_a_crash_is_tried_a_few_times_and_its_words_are_not_stored(market):
    job = queued(market, "crash")
    for _ in range(MAX_ATTEMPTS):
        assert outcome(market, job)[0] is JobState.QUEUED
        run_job(market, job, "worker")
    with market.read(SYSTEM) as tx:
        row = tx.session.get(JobRow, job)
    assert row.state is JobState.FAILED
    assert "RuntimeError" in row.error
    assert "18.40" not in row.error


def test_a_job_that_waited_too_long_to_write_is_tried_again(market):
    job = queued(market, "kept waiting")
    run_job(market, job, "worker")
    assert outcome(market, job) == (JobState.QUEUED, [])
