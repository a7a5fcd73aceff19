"""For load balancers, supervisors and Prometheus."""

import asyncio
from contextlib import suppress

from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, generate_latest
from sqlalchemy.exc import DBAPIError
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from api.context import Context
from api.http import route
from domain.participants import Scope
from services import health
from store.database import Busy
from store.write_probe import Writability


@route("/healthz", Scope.PUBLIC, reads_token=False, counted=False)
async def alive(request: Request, context: Context) -> Response:
    return JSONResponse({"status": "ok"})


@route("/readyz", Scope.PUBLIC, reads_token=False, counted=False)
async def ready(request: Request, context: Context) -> Response:
    """Without Redis or a worker it still takes bids, so it must stay in the load balancer.

    So it must while a writer is stuck, because every other server would be no better.
    """
    database = await asyncio.to_thread(health.database_state, context.market)
    if database == "ok":
        database = await asyncio.to_thread(request.app.state.write_probe.check)
    workers = await asyncio.to_thread(health.live_workers, context.market)
    serving = database in (Writability.OK, Writability.LOCKED)
    status = "ok" if database == "ok" and workers else "degraded" if serving else "unavailable"
    redis = "unavailable" if workers is None else "ok"
    return JSONResponse(
        {"status": status, "database": database, "redis": redis, "workers": workers or 0},
        200 if serving else 503,
    )


@route("/metrics", Scope.PUBLIC, reads_token=False)
async def metrics(request: Request, context: Context) -> Response:
    now = CollectorRegistry()

    def gauge(name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"ftr_{name}", meaning, labels, registry=now)

    workers = await asyncio.to_thread(health.live_workers, context.market)
    gauge("redis_up", "Whether Redis answers.").set(workers is not None)
    gauge("workers", "Workers that Redis knows of.").set(workers or 0)
    gauge("subscriptions", "Subscriptions open on this server.").set(context.feed.subscribers)
    database_up = gauge("database_up", "Whether the database answers.")
    with suppress(Busy, DBAPIError):
        load = await context.read(health.workload)
        database_up.set(1)
        lag = gauge("timetable_lag_seconds", "How long the earliest undone step has been due.")
        lag.set(load.timetable_lag_seconds)
        jobs, auctions = gauge("jobs", "Jobs.", "state"), gauge("auctions", "Auctions.", "status")
        for state, count in load.jobs.items():
            jobs.labels(state).set(count)
        for status, count in load.auctions.items():
            auctions.labels(status).set(count)
    text = generate_latest(request.app.state.metrics) + generate_latest(now)
    return Response(text, media_type=CONTENT_TYPE_LATEST)
