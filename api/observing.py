"""Counts, times and logs each request.

Neither says which operation a request held: that a company has bid is as sealed as its bid.
"""

import logging
import time

from prometheus_client import CollectorRegistry, Counter, Histogram
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Health checks and scrapes would drown everything else.
_UNLOGGED = frozenset({"healthz", "readyz", "metrics", "static"})
_GROUPS = _UNLOGGED | {"graphql", "oauth", "downloads"}

log = logging.getLogger(__name__)


class Observing:
    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        self._requests = Counter(
            "ftr_http_requests", "Requests answered.", ["route", "status"], registry=registry
        )
        self._seconds = Histogram(
            "ftr_http_request_seconds", "Time to the first byte.", ["route"], registry=registry
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started = time.perf_counter()

        async def observed(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._record(scope, message["status"], time.perf_counter() - started)
                if (nosniff := (b"x-content-type-options", b"nosniff")) not in message["headers"]:
                    message["headers"] = [*message["headers"], nosniff]
            await send(message)

        return await self._app(scope, receive, observed)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        # Only the first step of an address, as the rest can hold an id or a ticket.
        step = scope["path"][1:].partition("/")[0]
        route = step if step in _GROUPS else "other"
        self._requests.labels(route, status).inc()
        self._seconds.labels(route).observe(seconds)
        if route not in _UNLOGGED and log.isEnabledFor(logging.INFO):
            fields = {"method": scope["method"], "route": route, "status": status}
            log.info("request", extra={"fields": fields | {"ms": round(seconds * 1000, 1)}})
