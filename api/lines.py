"""Each company's changes wait in a line of their own, and the lines take turns.

A line is served one request at a time, in order of arrival. The work is done in threads, so the
event loop is left free to receive and stamp the requests that follow.
"""

import asyncio
import threading
from bisect import insort
from collections import defaultdict, deque
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from typing import Any, TypeVar

from api.arriving import CLOCK_TICK_SECONDS
from domain.error_codes import ErrorCode
from domain.errors import refusal
from services.arrivals import Arrival
from services.market import Market

T = TypeVar("T")

MAX_BACKLOG = 1000
MAX_BACKLOG_BYTES = 200_000_000
LARGE_BYTES = 250_000
# One can work while the other waits for the database. More would only slow each other.
_AT_ONCE = 2
# A request that takes longer goes on, but no longer keeps another company from starting.
_TURN_SECONDS = 0.5
_THREADS = 64
# These bound the memory of the requests that are being read.
_HUGE_BYTES, _HUGE_AT_ONCE = 4_000_000, 2
_STAMP_ERROR = timedelta(seconds=2 * CLOCK_TICK_SECONDS)


@dataclass(eq=False, slots=True)
class _Request:
    arrival: Arrival
    size: int
    work: Callable[[], Coroutine[Any, Any, Any]]
    answer: asyncio.Future[Any]


@dataclass(eq=False, slots=True)
class _Line:
    requests: list[_Request] = field(default_factory=list)
    """Those not yet started."""
    count: int = 0
    size: int = 0
    """This and `count` include the request that is being served."""
    latest: datetime | None = None


class Lines:
    """Used only from the server's event loop."""

    def __init__(self, market: Market) -> None:
        self._arrivals = market.arrivals
        self._lines: defaultdict[str, _Line] = defaultdict(_Line)
        self._ready: deque[_Line] = deque()
        self._turns: set[_Request] = set()
        self._huge = 0
        self._threads = ThreadPoolExecutor(_THREADS, "line")
        self._own = threading.local()
        self._loops: list[asyncio.AbstractEventLoop] = []
        self.door = asyncio.Lock()
        """Held while finding whose a request is, so that requests join in the order noted."""

    def join(
        self, company: str, arrival: Arrival, size: int, work: Callable[[], Coroutine[Any, Any, T]]
    ) -> asyncio.Future[T]:
        """Unless this refuses, the work is done and the arrival finished, whoever still waits.

        So a caller cannot take back, after a close, a request that it sent before.
        """
        line = self._lines[company]
        if line.count >= MAX_BACKLOG or (line.count and line.size + size > MAX_BACKLOG_BYTES):
            raise refusal(
                ErrorCode.RATE_LIMITED,
                f"{company} has {line.count:,} requests waiting, and its limit is {MAX_BACKLOG:,} "
                f"or {MAX_BACKLOG_BYTES:,} bytes. Send this again when some have been answered.",
            )
        if line.latest and line.latest - _STAMP_ERROR < arrival.at < line.latest:
            arrival.at = line.latest  # Too close for the stamps to say which came first.
        line.latest = arrival.at
        self._arrivals.assign(arrival, company)
        request = _Request(arrival, size, work, asyncio.get_running_loop().create_future())
        insort(line.requests, request, key=lambda each: each.arrival.at)
        line.count, line.size = line.count + 1, line.size + size
        if line.count == 1:
            self._ready.append(line)
            self._start_some()
        return request.answer

    def close(self) -> None:
        """Drop what has not started, and wait for the rest."""
        self._ready.clear()
        for line in self._lines.values():
            for request in line.requests:
                self._arrivals.finish(request.arrival)
            line.requests.clear()
        self._threads.shutdown(cancel_futures=True)
        for loop in self._loops:
            loop.close()

    def _start_some(self) -> None:
        loop = asyncio.get_running_loop()
        while len(self._turns) < _AT_ONCE and (line := next(filter(self._fits, self._ready), None)):
            self._ready.remove(line)
            request = line.requests.pop(0)
            self._turns.add(request)
            self._huge += request.size > _HUGE_BYTES
            timer = loop.call_later(_TURN_SECONDS, self._end_turn, request)
            done = loop.run_in_executor(self._threads, self._serve, request)
            done.add_done_callback(partial(self._served, line, request, timer))

    def _fits(self, line: _Line) -> bool:
        return self._huge < _HUGE_AT_ONCE or line.requests[0].size <= _HUGE_BYTES

    def _serve(self, request: _Request) -> Any:
        try:
            if not hasattr(self._own, "loop"):
                self._own.loop = asyncio.new_event_loop()
                self._loops.append(self._own.loop)
            return self._own.loop.run_until_complete(request.work())
        finally:
            self._arrivals.finish(request.arrival)

    def _end_turn(self, request: _Request) -> None:
        self._turns.discard(request)
        self._start_some()

    def _served(
        self, line: _Line, request: _Request, timer: asyncio.TimerHandle, done: asyncio.Future[Any]
    ) -> None:
        timer.cancel()
        self._huge -= request.size > _HUGE_BYTES
        line.count, line.size = line.count - 1, line.size - request.size
        if line.requests:
            self._ready.append(line)
        self._end_turn(request)
        error = None if done.cancelled() else done.exception()
        if done.cancelled() or request.answer.cancelled():
            request.answer.cancel()
        elif error is not None:
            request.answer.set_exception(error)
        else:
            request.answer.set_result(done.result())
