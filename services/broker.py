"""Redis, which carries only jobs and wake-ups. The market loses nothing when it is down."""

import logging
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry
from rq import Queue
from rq.serializers import JSONSerializer

from domain.error_codes import ErrorCode
from domain.errors import refusal

WAKE_CHANNEL = "ftr:wake"
# A worker empties the first before it looks at the second.
URGENT_QUEUE, BULK_QUEUE = QUEUES = ("ftr-urgent", "ftr-bulk")
# In a rush of changes, one wake-up serves all those of this long.
_WAKE_GAP_SECONDS = 0.05

log = logging.getLogger(__name__)


class Broker:
    def __init__(self, url: str, job_timeout_seconds: int) -> None:
        self.url = url
        self._wanted: threading.Event | None = None
        try:
            self.redis = Redis.from_url(
                url, socket_timeout=2, socket_connect_timeout=1, retry=Retry(NoBackoff(), 1)
            )
        except ValueError:
            message = "FTR_REDIS_URL must start with redis://, rediss:// or unix://."
            raise refusal(ErrorCode.INVALID_SETTING, message) from None
        try:
            # Otherwise its first use would find out, just after a change had been saved.
            pool = self.redis.connection_pool
            pool.connection_class(**pool.connection_kwargs)
        except (TypeError, RedisError):
            message = "FTR_REDIS_URL has a parameter that the Redis client does not take."
            raise refusal(ErrorCode.INVALID_SETTING, message) from None
        self._queues = {
            name: Queue(
                name, self.redis, default_timeout=job_timeout_seconds, serializer=JSONSerializer
            )
            for name in QUEUES
        }

    def wake(self) -> None:
        """Tell every process that the event log has grown. They also look once a second."""
        if (wanted := self._wanted) is not None:
            wanted.set()
        else:
            self._send_wake()

    @contextmanager
    def waking_in_background(self) -> Iterator[None]:
        """For a server, so that no answer waits for a Redis that has frozen."""
        wanted, stop = threading.Event(), threading.Event()

        def keep() -> None:
            while not stop.is_set() and wanted.wait():
                wanted.clear()
                self._send_wake()
                stop.wait(_WAKE_GAP_SECONDS)

        thread = threading.Thread(target=keep, name="wake-ups", daemon=True)
        thread.start()
        self._wanted = wanted
        try:
            yield
        finally:
            self._wanted = None
            stop.set()
            wanted.set()
            thread.join(timeout=1)

    def _send_wake(self) -> None:
        try:
            self.redis.publish(WAKE_CHANNEL, b"")
        except RedisError:
            log.debug("Redis is away, so no wake-up was sent")

    def deliver(self, queue: str, job_ids: Collection[int]) -> None:
        """Put on a queue those of these jobs that are not waiting in it."""
        try:
            waiting = set(self._queues[queue].get_job_ids())
            for job_id in job_ids:
                if (name := f"job-{job_id}") not in waiting:
                    self._queues[queue].enqueue(
                        "workers.worker.perform", job_id, job_id=name, result_ttl=0, failure_ttl=60
                    )
        except RedisError:
            log.debug("Redis is away, so the timetable will deliver these jobs later")

    def close(self) -> None:
        self.redis.close()
