"""Each fault, with real processes. Nobody helps the auction to finish."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from datetime import timedelta
from decimal import Decimal

import psutil
import psycopg
import pytest
from rq import Queue
from rq.serializers import JSONSerializer
from sqlalchemy.exc import DBAPIError
from sqlmodel import select

from domain.periods import Month
from services.actor import SYSTEM
from services.broker import URGENT_QUEUE
from services.clearing.stages import CLEAR_JOB, PROGRESS_EVENT
from services.jobs.kinds import queue_job
from services.records.auctions import STATUS_EVENT
from store import events
from store.tables.platform import JobRow, JobState
from tests.support.api import Api, codes, file_input
from tests.support.clearing import AUCTION, COMPANIES, auction_of
from tests.support.cluster import PERIODS, STAGES, Cluster, insist, portfolio
from tests.support.markets import DATABASES
from tests.support.processes import running, wait_for
from tests.support.rentals import case_of, priced

on_postgresql = pytest.mark.parametrize("cluster", ["postgresql"], indirect=True)
on_sqlite = pytest.mark.parametrize("cluster", ["sqlite"], indirect=True)


@pytest.fixture(params=DATABASES)
def cluster(request, tmp_path):
    with Cluster(tmp_path, request.param) as running:
        yield running


@pytest.fixture
def server(cluster):
    return cluster.server()


@pytest.fixture
def follower(cluster, server):
    return cluster.follow(server)


def bid_in_every_period(cluster, server):
    """Gives the MW that the register must end with."""
    bidder = cluster.caller(server, "bidder", "KEA")
    for period in PERIODS:
        assert insist(bidder, portfolio(str(period), period, "150"))["errors"] == []
    return [Decimal(100)] * len(PERIODS)


def finishes(cluster, server, follower, awarded_mw):
    assert follower.statuses() == STAGES
    ftrs = server.api.ask("{ register(first: 1000) { nodes { mw } } }")["nodes"]
    assert [Decimal(ftr["mw"]) for ftr in ftrs] == awarded_mw
    assert cluster.chain_is_whole()


def jobs(tx, state=None):
    return [job for job in tx.session.exec(select(JobRow)) if state in (None, job.state)]


def clearing_job(cluster):
    with cluster.market.read(SYSTEM) as tx:
        (job,) = (job for job in jobs(tx) if job.kind == CLEAR_JOB)
        return job


def half_cleared(tx):
    """Some periods' awards are saved, and others are not."""
    return 3 <= len(events.read(tx.session, 0, events.EventFilter([PROGRESS_EVENT]))) < 24


def burst(cluster, server, fault, size=60):
    """Submit from many threads, with a fault part of the way. Gives the acknowledged ids."""
    bidders = [cluster.caller(server, "bidder", code) for code in COMPANIES]
    with ThreadPoolExecutor(6) as threads:
        sent = [threads.submit(insist, bidders[n % 3], portfolio(str(n))) for n in range(size)]
        sent[10].result()
        fault()
        return [each.result()["portfolio"]["id"] for each in sent]


def submitted(cluster, server):
    asked = "query($a: String!) { bidPortfolios(auction: $a, first: 1000) { nodes { id } } }"
    return [
        node["id"] for node in cluster.caller(server, "operator").ask(asked, a=AUCTION)["nodes"]
    ]


@pytest.mark.parametrize("victim", ["the whole worker", "its solving process"])
def test_a_worker_is_killed_during_clearing(cluster, server, follower, victim):
    awarded_mw, worker = bid_in_every_period(cluster, server), cluster.worker()

    def kill_solver():
        psutil.Process(worker.process.pid).children()[0].kill()

    cluster.close_in()
    cluster.interrupt(half_cleared, worker.kill if victim == "the whole worker" else kill_solver)
    if victim == "the whole worker":
        cluster.worker()
    finishes(cluster, server, follower, awarded_mw)
    assert clearing_job(cluster).attempts >= 2


@on_sqlite
def test_a_worker_that_alone_is_killed_takes_its_solving_process_with_it(cluster, server):
    bid_in_every_period(cluster, server)
    worker = cluster.worker()

    def kill_worker():
        _, solver = worker.family()
        worker.process.kill()
        try:
            # It cannot end by finishing, because this holds the write lock.
            wait_for(lambda: not running(solver), 20, "the solving process to end")
        finally:
            with suppress(psutil.NoSuchProcess):
                solver.kill()

    cluster.close_in()
    cluster.interrupt(half_cleared, kill_worker)


@on_sqlite
def test_a_job_that_cannot_be_saved_logs_none_of_the_errors_words(cluster):
    with cluster.market.write(SYSTEM) as tx:
        queue_job(tx, CLEAR_JOB, AUCTION)
        tx.session.connection().exec_driver_sql(
            "CREATE TRIGGER spoil BEFORE UPDATE ON job BEGIN SELECT RAISE(ABORT, '$18.40'); END"
        )
    worker = cluster.worker()
    wait_for(lambda: "IntegrityError" in worker.output)
    assert "$18.40" not in worker.output


def test_a_worker_is_killed_during_rentals(cluster, server):
    operator, pricing = (cluster.caller(server, s) for s in ("operator", "pricing-manager"))
    operator.do("uploadInjectionPatterns", {"file": file_input("WKM,OTA\n150,-150\n")})
    for day in range(0, 30, 5):
        start = Month(2025, 6).start + timedelta(days=day)
        case = case_of(*[priced()] * 120, start=start, minutes=60)
        pricing.do("uploadMarketCase", {"file": file_input(case, f"{day}.zip")})
    worker = cluster.worker()
    cluster.interrupt(
        lambda tx: jobs(tx, JobState.DONE) and jobs(tx, JobState.RUNNING), worker.kill
    )
    cluster.worker()
    asked = '{ rentals(period: "2025-06") { intervalCount revisions { amounts { total } } } }'
    wait_for(lambda: operator.ask(asked)["revisions"], 300)
    assert operator.ask(asked) == {
        "intervalCount": 720,
        "revisions": [{"amounts": {"total": f"{720 * 6000}.00"}}],
    }


@contextmanager
def stalled_publication(cluster):
    """Stalls it at its last write. Gives a function that says whether it has got that far."""
    last_write = "BEFORE INSERT ON event FOR EACH ROW WHEN (NEW.kind = 'auction.published')"
    if cluster.market.database.is_sqlite:
        path = cluster.market.database.url.database
        endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT max(i) FROM n"
        with closing(sqlite3.connect(path, timeout=10, isolation_level=None)) as database:

            def stalled():
                try:
                    database.executescript("BEGIN IMMEDIATE; COMMIT")
                except sqlite3.OperationalError:
                    return True

            database.execute(f"CREATE TRIGGER stall {last_write} BEGIN SELECT ({endless}); END")
            yield stalled
            database.execute("DROP TRIGGER stall")
    else:
        with psycopg.connect(cluster.env["FTR_DATABASE_URL"], autocommit=True) as database:
            database.execute(
                f"""SELECT pg_advisory_lock(7);
                CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql
                AS 'BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NEW; END';
                CREATE TRIGGER stall {last_write} EXECUTE FUNCTION stall()"""
            )
            waiting = "SELECT FROM pg_locks WHERE objid = 7 AND NOT granted"
            yield lambda: database.execute(waiting).fetchall()


def test_the_server_is_killed_during_publication(cluster, server, follower):
    awarded_mw = bid_in_every_period(cluster, server)
    cluster.worker()
    with stalled_publication(cluster) as stalled:
        cluster.close_in()
        cluster.reaches("CLEARED")
        wait_for(stalled)
        server.kill()
    assert auction_of(cluster.market).status == "CLEARED"
    server.start()
    finishes(cluster, server, follower, awarded_mw)


def test_the_server_is_killed_during_a_burst_of_bids(cluster, server, follower):
    def restart():
        server.kill()
        server.start()

    acknowledged = burst(cluster, server, restart)
    cluster.worker()
    cluster.close_in()
    finishes(cluster, server, follower, [Decimal("0.1")] * 60)
    assert sorted(submitted(cluster, server)) == sorted(acknowledged)


@on_postgresql
def test_postgresql_crashes_during_bids_and_again_during_clearing(cluster, server, follower):
    def crash():
        cluster.postgres.stop()
        wait_for(lambda: server.api.get("/readyz").status_code == 503)
        cluster.postgres.start()

    cluster.worker()
    wait_for(lambda: server.api.get("/readyz").json()["workers"])
    acknowledged = burst(cluster, server, crash)
    cluster.close_in()
    with pytest.raises(DBAPIError):  # The test's own transaction is lost too.
        cluster.interrupt(half_cleared, crash)
    finishes(cluster, server, follower, [Decimal("0.1")] * 60)
    assert sorted(submitted(cluster, server)) == sorted(acknowledged)


@on_sqlite
def test_redis_is_emptied_with_the_job_in_it_and_again_during_clearing(cluster, server, follower):
    awarded_mw, redis = bid_in_every_period(cluster, server), cluster.market.broker.redis
    cluster.close_in()
    wait_for(lambda: redis.llen(f"rq:queue:{URGENT_QUEUE}"))
    redis.flushall()
    cluster.worker()
    cluster.interrupt(half_cleared, redis.flushall)
    finishes(cluster, server, follower, awarded_mw)
    wait_for(lambda: server.api.get("/readyz").json()["workers"] == 1)


@on_postgresql
def test_bids_and_events_go_on_while_redis_is_away(cluster, server, follower):
    cluster.worker()
    wait_for(lambda: server.api.get("/readyz").json()["workers"])
    cluster.valkey.stop()
    awarded_mw = bid_in_every_period(cluster, server)
    cluster.close_in()
    wait_for(lambda: [event["status"] for event in follower.events] == STAGES[:3])
    cluster.valkey.start()
    finishes(cluster, server, follower, awarded_mw)


@on_postgresql
def test_two_servers_and_two_workers_do_everything_once(cluster, server, follower):
    """Also when the job is delivered twice, and each bid is sent to both servers at once."""
    servers = [server, cluster.server()]
    token = cluster.caller(server, "bidder", "KEA").token
    bidders = [Api(None, each.client, token) for each in servers]
    with ThreadPoolExecutor(2) as threads:
        for period in PERIODS:
            first, second = threads.map(
                insist, bidders, [portfolio(str(period), period, "150")] * 2
            )
            assert first == second
    other = cluster.follow(servers[1])
    cluster.close_in()
    cluster.reaches("CLOSED")
    queue = Queue(URGENT_QUEUE, cluster.market.broker.redis, serializer=JSONSerializer)
    queue.enqueue("workers.worker.perform", clearing_job(cluster).id)
    for _ in range(2):
        cluster.worker()
    finishes(cluster, server, follower, [Decimal(100)] * len(PERIODS))
    assert other.statuses() == STAGES
    assert clearing_job(cluster).attempts == 1
    assert not any(cluster.folder.glob("process-*/ftr-data"))


def test_a_bid_that_races_the_close_is_either_cleared_or_refused(cluster, server, follower):
    bidders = [cluster.caller(server, "bidder", code) for code in COMPANIES]
    cluster.worker()

    def until_refused(bidder):
        for number in range(300):
            payload = insist(bidder, portfolio(str(number)))
            if payload["errors"]:
                assert codes(payload) == ["WINDOW_CLOSED"]
                return number
            if number == 3 and bidder is bidders[0]:
                cluster.close_in(timedelta(seconds=0.3))
        raise AssertionError("The window never closed.")

    with ThreadPoolExecutor(3) as threads:
        accepted = sum(threads.map(until_refused, bidders))
    finishes(cluster, server, follower, [Decimal("0.1")] * accepted)


@on_sqlite
def test_a_stalled_subscriber_delays_nobody_and_misses_nothing(cluster, server, follower):
    cluster.reaches("OPEN")
    stalled = cluster.follow(server, reading=False)
    # Far more than the socket's buffers and the server's memory of recent events hold.
    with cluster.market.write(SYSTEM) as tx:
        for _ in range(3000):
            tx.record(STATUS_EVENT, AUCTION, {"status": "OPEN", "reason": "x" * 8000})
    bid_in_every_period(cluster, server)
    cluster.worker()
    cluster.close_in()
    assert follower.statuses() == [*STAGES[:2], *["OPEN"] * 3000, *STAGES[2:]]
    assert stalled.events == []
    stalled.reading.set()
    stalled.statuses()
    assert stalled.events == follower.events
