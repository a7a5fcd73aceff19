"""The Starlette app."""

import asyncio
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, closing

from prometheus_client import CollectorRegistry, ProcessCollector
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.routing import Route, WebSocketRoute

from api.feed import Feed
from api.graphql_endpoint import GraphQLEndpoint
from api.http import ROUTES as ROUTES
from api.limits.callers import Callers
from api.lines import Lines
from api.observing import Observing
from api.route_list import all_routes
from services.market import Market
from store.write_probe import WriteProbe

# Many may be waiting for the write lock, and readers must still find one free.
SERVICE_THREADS = 96


def create_app(market: Market) -> Starlette:
    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        threads = ThreadPoolExecutor(SERVICE_THREADS, "service")
        asyncio.get_running_loop().set_default_executor(threads)
        app.state.feed = Feed(market)
        with (
            market.broker.waking_in_background(),
            market.arrivals.reporting(market.config.job_lease_seconds),
            closing(Lines(market)) as app.state.lines,
        ):
            async with app.state.feed.running():
                yield

    graphql = GraphQLEndpoint(market.config)
    metrics = CollectorRegistry()
    ProcessCollector(registry=metrics)
    middleware = [Middleware(Observing, metrics)]
    if origins := market.config.origins:
        middleware.append(
            Middleware(
                CORSMiddleware,
                allow_origins=origins,
                allow_methods=("GET", "POST"),
                allow_headers=("Authorization", "Content-Type"),
                expose_headers=("Content-Disposition", "Retry-After"),
            )
        )
    app = Starlette(
        routes=[
            Route("/graphql", graphql),
            WebSocketRoute("/graphql", graphql),
            *(
                Route(declared.path, declared.answer, methods=declared.methods)
                for declared in all_routes()
            ),
        ],
        middleware=middleware,
        lifespan=lifespan,
    )
    app.state.market, app.state.metrics = market, metrics
    app.state.callers = Callers(market.config)
    app.state.write_probe = WriteProbe(market.database)
    return app
