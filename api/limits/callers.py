"""Each caller's requests and open streams. A server counts its own, so Redis is not needed."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter

from domain.error_codes import ErrorCode
from domain.errors import refusal
from services.config import Config

RETRY_SECONDS = 60


class Callers:
    """A caller is an account, or else a network address."""

    def __init__(self, config: Config) -> None:
        self._rate = RateLimitItemPerMinute(config.requests_per_minute)
        self._limiter = FixedWindowRateLimiter(MemoryStorage())
        self._most_open = config.subscriptions_per_caller
        self._open: Counter[tuple[str, str]] = Counter()

    def count_request(self, caller: str) -> None:
        if not self._limiter.hit(self._rate, caller):
            message = f"A caller makes at most {self._rate.amount:,} requests a minute."
            raise refusal(
                ErrorCode.RATE_LIMITED, f"{message} Try again within {RETRY_SECONDS} seconds."
            )

    @contextmanager
    def holding(self, caller: str, what: str) -> Iterator[None]:
        key = (caller, what)
        if self._open[key] >= self._most_open:
            message = f"A caller has at most {self._most_open:,} {what} open. Close one first."
            raise refusal(ErrorCode.RATE_LIMITED, message)
        self._open[key] += 1
        try:
            yield
        finally:
            self._open[key] -= 1
            if not self._open[key]:
                del self._open[key]
