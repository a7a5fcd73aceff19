"""A filtered 100-row page of a made-up register, with a token, against a bare Strawberry app.

Each app is called as a server would call it, in this process, so no network time hides a gap.
"""

import asyncio
import json
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import AsyncExitStack
from decimal import Decimal
from enum import Enum
from itertools import islice
from pathlib import Path
from typing import Any

import strawberry
from starlette.types import ASGIApp, Message
from strawberry.asgi import GraphQL
from strawberry.extensions import ParserCache, ValidationCache

from api.app import create_app
from benchmarks.measure import at_most
from domain.participants import Scope
from domain.periods import Month
from domain.products import DEFAULT_HUBS, products_between
from domain.register.ftrs import Ftr, FtrChangeKind
from domain.units import dollars_for, from_cents, from_tenths
from services.access.accounts import add_client
from services.access.tokens import issue_access_token
from services.actor import SYSTEM
from services.config import Config
from services.market import Market
from services.records.participants import add_participant
from services.startup import open_market
from store.register import entries
from tests.support.servers import Valkey

SMALL, LARGE = 10_000, 1_000_000
ROUNDS = 300
HOLDERS = [f"P{number}" for number in range(20)]
QUERY = """
query($holder: String!) {
  register(filter: { holder: $holder, type: OPTION }, first: 100) {
    totalCount
    edges { node { id auction period type source sink holder mw price acquisitionCost } }
  }
}"""
BODY = json.dumps({"query": QUERY, "variables": {"holder": "P7"}}).encode()


def made_up_ftrs() -> Iterator[Ftr]:
    rng = random.Random(1)
    products = products_between(hub.code for hub in DEFAULT_HUBS)
    for number in range(1, LARGE + 1):
        month = Month(2020, 1) + number // 5_000
        period, holder = month + rng.randint(1, 24), rng.choice(HOLDERS)
        volume_mw, price = from_tenths(rng.randint(1, 200)), from_cents(rng.randint(0, 5_000))
        cost = dollars_for(volume_mw, price, period.hours)
        yield Ftr(
            id=number,
            period=period,
            product=rng.choice(products),
            holder=holder,
            first_holder=holder,
            volume_mw=volume_mw,
            price=price,
            acquisition_cost=cost,
            original_acquisition_cost=cost,
            auction=f"VAR_{month.first_day:%b_%Y}".upper(),
            acquired_on=month.first_day,
            allocation_plan="2016",
        )


def market_of(count: int, folder: Path, redis_url: str) -> tuple[Market, str]:
    """A market of so many FTRs, and a bidder's token."""
    market = open_market(Config(data=folder, database_url=None, redis_url=redis_url))
    with market.write(SYSTEM) as tx:
        for code in HOLDERS:
            add_participant(tx, code, code)
        client, _ = add_client(tx, "Benchmark", Scope.BIDDER, HOLDERS[0])
        token, _ = issue_access_token(tx, client, client.scope, client.id, "http://localhost")
    ftrs = islice(made_up_ftrs(), count)
    while batch := [entries.Entry(ftr, FtrChangeKind.IMPORTED) for ftr in islice(ftrs, 20_000)]:
        with market.write(SYSTEM) as tx:
            entries.add(tx.session, tx.now, batch)
    return market, token


@strawberry.enum
class FtrType(Enum):
    OPTION = "OPT"
    OBLIGATION = "OBL"


@strawberry.input
class Filter:
    holder: str
    type: FtrType


@strawberry.type
class Node:
    id: strawberry.ID
    auction: str
    period: str
    type: FtrType
    source: str
    sink: str
    holder: str
    mw: Decimal
    price: Decimal
    acquisition_cost: Decimal


@strawberry.type
class Edge:
    node: Node


@strawberry.type
class Page:
    total_count: int
    edges: list[Edge]


def bare_app(answer: dict[str, Any]) -> ASGIApp:
    """Returns this answer's rows from memory. It has the caches, but no token and no database."""

    def node(acquisitionCost: str, mw: str, price: str, type: str, **texts: Any) -> Node:
        figures = {"mw": mw, "price": price, "acquisition_cost": acquisitionCost}
        typed: dict[str, Any] = {name: Decimal(text) for name, text in figures.items()}
        return Node(type=FtrType[type], **typed, **texts)

    found = answer["data"]["register"]
    edges = [Edge(node=node(**edge["node"])) for edge in found["edges"]]
    page = Page(total_count=found["totalCount"], edges=edges)

    @strawberry.type
    class Query:
        @strawberry.field
        async def register(self, filter: Filter, first: int) -> Page:
            return page

    return GraphQL(strawberry.Schema(Query, extensions=[ParserCache, ValidationCache]))


async def ask(app: ASGIApp, token: str) -> bytes:
    headers = {"host": "localhost", "content-type": "application/json"}
    headers |= {"authorization": f"Bearer {token}", "content-length": str(len(BODY))}
    scope = {
        "type": "http",
        "method": "POST",
        "scheme": "http",
        "path": "/graphql",
        "query_string": b"",
        "headers": [(name.encode(), value.encode()) for name, value in headers.items()],
        "client": ("127.0.0.1", 1),
    }
    parts = []

    async def receive() -> Message:
        return {"type": "http.request", "body": BODY}

    async def send(message: Message) -> None:
        parts.append(message.get("body", b""))

    await app(scope, receive, send)
    return b"".join(parts)


async def median_ms(markets: list[tuple[Market, str]]) -> list[float]:
    """For each market, then for the bare app. They take turns, so other load hits all alike."""
    async with AsyncExitStack() as stack:
        callers: list[tuple[ASGIApp, str]] = []
        for market, token in markets:
            app = create_app(market)
            await stack.enter_async_context(app.router.lifespan_context(app))
            callers.append((app, token))
        answer = json.loads(await ask(*callers[-1]))
        callers.append((bare_app(answer), "none"))
        if json.loads(await ask(*callers[-1])) != answer:
            sys.exit("The bare app's answer differs from the market's.")
        spent: list[list[float]] = [[] for _ in callers]
        for _ in range(ROUNDS):
            for times, caller in zip(spent, callers, strict=True):
                start = time.perf_counter()
                body = await ask(*caller)
                times.append((time.perf_counter() - start) * 1000)
                if body.count(b'"node"') != 100:
                    sys.exit(f"Not a page of 100 rows: {body[:200]!r}")
        return [statistics.median(times) for times in spent]


def main() -> bool:
    with tempfile.TemporaryDirectory() as name:
        valkey = Valkey()
        try:
            markets = [market_of(n, Path(name) / str(n), valkey.url) for n in (SMALL, LARGE)]
            small, large, bare = asyncio.run(median_ms(markets))
        finally:
            valkey.close()
    print(f"{SMALL:,} FTRs: {small:.2f} ms; {LARGE:,} FTRs: {large:.2f} ms; bare: {bare:.2f} ms")
    verdicts = [
        at_most("Against a bare Strawberry app", large / bare, 1.5),
        at_most(f"{LARGE:,} FTRs against {SMALL:,}", large / small, 1.5),
    ]
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
