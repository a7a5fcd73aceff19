"""600 portfolios of 100 made-up tranches are sent to one real server at once.

That rush is timed typed and as CSV, on both databases, and against `bare_bids`. Then portfolios are
sent one at a time to an app in this process, to time the write lock.
"""

import asyncio
import json
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import aiohttp
import httpx
import psutil

from api.app import create_app
from benchmarks.bidders import BIDDERS, MUTATION, SUBMITTED, TRANCHES, made_up_bids
from benchmarks.measure import at_most
from cli.process import allow_many_connections
from services.market import Market
from tests.support.api import token_for
from tests.support.clearing import AUCTION
from tests.support.cluster import PERIODS, Cluster
from tests.support.processes import Server

ROUNDS = 2
ONE_AT_A_TIME = 100
DATABASES = ("sqlite", "postgresql")

Request = tuple[dict[str, str], bytes]


def made_up_requests(rng: random.Random, tokens: list[str], *, csv: bool) -> list[Request]:
    def request(token: str, period: object) -> Request:
        bids = made_up_bids(rng, TRANCHES)
        text = "\n".join(map(",".join, [bids[0], *(bid.values() for bid in bids)]))
        content = {"file": {"name": "bids.csv", "text": text}} if csv else {"bids": bids}
        wanted = {"auction": AUCTION, "period": str(period), "submit": True, **content}
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        return headers, json.dumps({"query": MUTATION, "variables": {"i": wanted}}).encode()

    return [request(token, period) for period in PERIODS for token in tokens]


async def rush_seconds(url: str, requests: list[Request]) -> float:
    async with aiohttp.ClientSession(url, connector=aiohttp.TCPConnector(limit=0)) as session:

        async def send(headers: dict[str, str], body: bytes) -> None:
            async with session.post("/graphql", data=body, headers=headers) as answer:
                assert await answer.json() == SUBMITTED, await answer.text()

        start = time.perf_counter()
        await asyncio.gather(*(send(*request) for request in requests))
        return time.perf_counter() - start


async def lock_and_whole_seconds(market: Market, requests: list[Request]) -> tuple[float, float]:
    """The medians. The lock's time includes the commit."""
    held, whole, write = [], [], market.database.write

    @contextmanager
    def timed_write(**options: Any) -> Iterator[Any]:
        with write(**options) as session:
            start = time.perf_counter()
            yield session
        held.append(time.perf_counter() - start)

    app = create_app(market)
    client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://localhost")
    async with app.router.lifespan_context(app), client:
        with patch.object(market.database, "write", timed_write):
            for headers, body in requests:
                start = time.perf_counter()
                answer = await client.post("/graphql", content=body, headers=headers)
                whole.append(time.perf_counter() - start)
                assert answer.json() == SUBMITTED, answer.text
    return statistics.median(held), statistics.median(whole)


def processor_seconds(server: Server) -> float:
    times = psutil.Process(server.process.pid).cpu_times()
    return float(times.user + times.system)


def main(stack: ExitStack) -> bool:
    rng, folder = random.Random(1), Path(stack.enter_context(tempfile.TemporaryDirectory()))
    clusters, servers, tokens = {}, {}, {}
    for database in DATABASES:
        (folder / database).mkdir()
        cluster = clusters[database] = stack.enter_context(Cluster(folder / database, database))
        cluster.add_bidders(BIDDERS)
        tokens[database] = [token_for(cluster.market, "bidder", code) for code in BIDDERS]
        servers[database] = cluster.server()
    command = [sys.executable, "-m", "benchmarks.bare_bids"]
    bare = Server(folder / "bare.log", folder / "bare.db", command=command, cold=True)
    sides = {
        "bare": (stack.enter_context(bare), tokens["sqlite"], False),
        "typed": (servers["sqlite"], tokens["sqlite"], False),
        "CSV": (servers["sqlite"], tokens["sqlite"], True),
        "typed on PostgreSQL": (servers["postgresql"], tokens["postgresql"], False),
    }
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in sides}
    for _ in range(ROUNDS):
        for name, (server, its_tokens, csv) in sides.items():
            requests, before = made_up_requests(rng, its_tokens, csv=csv), processor_seconds(server)
            seconds = asyncio.run(rush_seconds(str(server.url), requests))
            runs[name].append((seconds, processor_seconds(server) - before))
    best = {name: min(each)[0] for name, each in runs.items()}
    for name, each in runs.items():
        print(f"{name}: {best[name]:.2f} s, using {min(each)[1]:.2f} s of the server's processor")
    verdicts = [
        at_most("Typed, against the bare app", best["typed"] / best["bare"], 1.5),
        at_most("CSV, against the bare app's typed time", best["CSV"] / best["bare"], 0.5),
        at_most("PostgreSQL, against SQLite", best["typed on PostgreSQL"] / best["typed"], 1.3),
    ]
    for database, cluster in clusters.items():
        servers[database].stop()
        requests = made_up_requests(rng, tokens[database], csv=False)[:ONE_AT_A_TIME]
        held, whole = asyncio.run(lock_and_whole_seconds(cluster.market, requests))
        print(f"{database}: the lock is held for {1000 * held:.2f} ms of {1000 * whole:.2f} ms")
        verdicts.append(at_most("The lock's share", 100 * held / whole, 25, "%"))
    return all(verdicts)


if __name__ == "__main__":
    allow_many_connections()
    with ExitStack() as resources:
        met = main(resources)
    sys.exit(0 if met else 1)
