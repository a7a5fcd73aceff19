"""When each request reached this server, and whether a deadline must still wait for it.

A bid is judged by when it arrived, so a window cannot be closed by the clock alone. Each server
reports the time before which it has answered everything. A deadline has *drained* once every live
server's report has passed it. All times here are by the wall clock.
"""

import logging
import math
import threading
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from sqlalchemy.exc import SQLAlchemyError
from sqlmodel import Session

from store import servers
from store.database import Database
from store.servers import ServerReport

MAX_DRAIN_SECONDS = 120
# So that no company can hold up a close by queueing slow work of its own.
MAX_OWN_WORK_SECONDS = 30
# How long a request may lie unread in the operating system and still keep its time of arrival.
MAX_UNREAD_SECONDS = 2
REPORT_SECONDS = 0.25
_LONGEST_WAIT_FOR_A_REPORT = 2.0
_LONG_AGO = datetime.min.replace(tzinfo=UTC)

log = logging.getLogger(__name__)


@dataclass(eq=False, slots=True, kw_only=True)
class Arrival:
    """A request that has been received in full and has not been answered."""

    at: datetime
    noted: float
    """When the server noted it, by the monotonic clock."""
    company: str | None = None
    work_before_seconds: float = 0.0
    """The processor time that its company had used by then."""


class Arrivals:
    def __init__(self, database: Database, wall: Callable[[], datetime]) -> None:
        self._database, self._wall = database, wall
        self._server = uuid.uuid4().hex
        self._lock = threading.Lock()
        self._waiting: set[Arrival] = set()
        self._work_seconds: defaultdict[str | None, float] = defaultdict(float)
        self._unread = timedelta(0)
        # Others have been told that nothing earlier will turn up.
        self._promised = _LONG_AGO
        # By the monotonic clock: when others may take this server for dead, and last could have.
        self._lease_ends, self._lapsed_at = math.inf, -math.inf

    def allow_backdating(self) -> None:
        """For a server that can tell how long a request lay unread. Each close waits that long."""
        self._unread, self._promised = timedelta(seconds=MAX_UNREAD_SECONDS), self._wall()

    def note(self, unread_seconds: float = 0.0, not_before: datetime | None = None) -> Arrival:
        """Stamp a request whose last byte has come. `finish` must follow."""
        with self._lock:
            now = self._wall()
            reached = now - min(timedelta(seconds=unread_seconds), self._unread)
            at = min(now, max(reached, self._promised, not_before or _LONG_AGO))
            arrival = Arrival(at=at, noted=time.monotonic())
            self._waiting.add(arrival)
        return arrival

    def assign(self, arrival: Arrival, company: str) -> None:
        with self._lock:
            arrival.company, arrival.work_before_seconds = company, self._work_seconds[company]

    def charge(self, company: str | None, processor_seconds: float) -> None:
        with self._lock:
            self._work_seconds[company] += processor_seconds

    def finish(self, arrival: Arrival) -> None:
        with self._lock:
            self._waiting.discard(arrival)

    def is_awaited(self, arrival: Arrival) -> bool:
        """Whether deadlines still wait for it. If not, it is judged by the clock at its turn."""
        now = time.monotonic()
        own_work = self._work_seconds[arrival.company] - arrival.work_before_seconds
        return (
            now - arrival.noted < MAX_DRAIN_SECONDS
            and own_work < MAX_OWN_WORK_SECONDS
            and self._lapsed_at < arrival.noted
            and now < self._lease_ends
        )

    def drained_until(self, session: Session) -> datetime:
        """Every request that arrived before this, at any live server, has been answered."""
        bound = self._wall() - timedelta(seconds=MAX_DRAIN_SECONDS)
        others = [max(bound, report.answered_until) for report in self._others(session)]
        return min([self._report(0).answered_until, *others])

    def wait_for_earlier(self, arrival: Arrival) -> None:
        """Until no other server has a request from the same company that arrived before it."""
        while self.is_awaited(arrival):
            with self._database.read() as session:
                others = self._others(session)
            recent = time.monotonic() - arrival.noted < _LONGEST_WAIT_FOR_A_REPORT
            if not any(
                report.waiting_since.get(arrival.company or "", arrival.at) < arrival.at
                or (recent and report.made_at < arrival.at)
                for report in others
            ):
                return
            time.sleep(REPORT_SECONDS / 5)

    @contextmanager
    def reporting(self, lease_seconds: float) -> Iterator[None]:
        """Tell the other processes of this server, from before its first request to its last."""
        stop = threading.Event()

        def keep() -> None:
            failing = False
            while not stop.wait(REPORT_SECONDS):
                failing = not self._send_report(lease_seconds, quietly=failing)

        with suppress(SQLAlchemyError, OSError):
            servers.remove_expired_reports(self._database)
        self._lease_ends = -math.inf
        self._send_report(lease_seconds, quietly=False)
        thread = threading.Thread(target=keep, name="arrivals", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join(timeout=2)
            self._lease_ends, self._lapsed_at = math.inf, time.monotonic()
            with suppress(SQLAlchemyError, OSError):
                servers.remove_report(self._database, self._server)

    def _send_report(self, lease_seconds: float, *, quietly: bool) -> bool:
        began = time.monotonic()
        try:
            servers.save_report(self._database, self._report(lease_seconds))
        except (SQLAlchemyError, OSError) as error:
            if not quietly:
                log.warning("This server cannot report that it is alive: %s", type(error).__name__)
            return False
        if time.monotonic() >= self._lease_ends:
            self._lapsed_at = time.monotonic()
        self._lease_ends = began + lease_seconds
        return True

    def _report(self, lease_seconds: float) -> ServerReport:
        with self._lock:
            now = self._wall()
            self._promised = answered_until = now - self._unread
            since: dict[str, datetime] = {}
            for arrival in filter(self.is_awaited, self._waiting):
                answered_until = min(answered_until, arrival.at)
                if arrival.company is not None:
                    since[arrival.company] = min(arrival.at, since.get(arrival.company, now))
        return ServerReport(
            server=self._server,
            made_at=now,
            answered_until=answered_until,
            waiting_since=since,
            expires=time.time() + lease_seconds,
        )

    def _others(self, session: Session) -> list[ServerReport]:
        reports = servers.live_reports(self._database, session)
        return [report for report in reports if report.server != self._server]
