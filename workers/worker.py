"""The RQ worker.

Each job runs in a forked child, which can be stopped mid-job. The parent holds the job's lease,
because a solver can keep the child's interpreter busy for longer than the lease lasts.
"""

import logging
import os
import signal
import time
from typing import Any

from redis import Redis, RedisError
from rq import Queue, Worker, worker_registration
from rq.job import Job
from rq.serializers import JSONSerializer
from sqlalchemy.exc import DBAPIError

from services.broker import QUEUES
from services.catalogue import load_services
from services.jobs.running import hand_back, keep_alive, run_job
from services.market import Market
from store.database import Busy
from workers.parent import dying_with_parent

# How long a dead worker is still counted. RQ's idle heartbeat is 15 seconds short of it.
_COUNTED_SECONDS = 20

log = logging.getLogger(__name__)
_markets: list[Market] = []


def perform(job_id: int) -> None:
    """What RQ calls, in the child."""
    dying_with_parent(signal.SIGKILL)()
    try:
        run_job(_markets[0], job_id, os.environ["RQ_WORKER_ID"])
    except Exception:
        # RQ would copy the error's words, which can quote a bid, to the log and to Redis.
        log.exception("Job %s could not be started or handed back", job_id)


class MarketWorker(Worker):
    max_connection_wait_time = 2.0
    stopping = False

    def execute_job(self, job: Job, queue: Queue) -> None:
        market = _markets[0]
        market.database.close()  # A database connection must not cross a fork.
        try:
            super().execute_job(job, queue)
        finally:
            if self.horse_pid:
                self.kill_horse()
                self.wait_for_horse()
            hand_back(market, job.args[0], self.name, "Its process died.")

    def maintain_heartbeats(self, job: Job, *args: Any, **kwargs: Any) -> None:
        try:
            if not keep_alive(_markets[0], job.args[0], self.name):
                self.kill_horse()
            super().maintain_heartbeats(job, *args, **kwargs)
        except (Busy, DBAPIError, RedisError) as error:
            log.warning("A heartbeat was missed: %s", type(error).__name__)

    def heartbeat(self, timeout: int | None = None, pipeline: Any = None) -> None:
        """Register each time, or an emptied Redis would not count this worker again."""
        super().heartbeat(timeout or _COUNTED_SECONDS, pipeline)
        worker_registration.register(self, pipeline)

    def subscribe(self) -> None:
        """Take no RQ commands, since leases stop jobs. Their thread can delay an exit a minute."""

    def request_stop(self, signum: int, frame: Any) -> None:
        """Stop now. The job is handed back, which is quicker than waiting for it."""
        self.stopping = True
        raise SystemExit(0)


def work(market: Market) -> None:
    """Take jobs until a signal comes, whatever happens to Redis or the database."""
    _markets[:] = [market]
    # Import once here rather than in every child. Never solve here: forked solves then hang.
    load_services()
    while True:
        worker = None
        try:
            worker = MarketWorker(
                QUEUES,
                connection=Redis.from_url(market.broker.url),
                serializer=JSONSerializer,
                job_monitoring_interval=1,
                worker_ttl=_COUNTED_SECONDS,
            )
            worker.work(logging_level="WARNING")
        except RedisError as error:
            log.warning("Waiting for Redis: %s", type(error).__name__)
        if worker is not None and worker.stopping:
            return
        time.sleep(0.5)
