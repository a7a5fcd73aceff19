"""50 bidders each submit 12 portfolios of 100 made-up tranches at once, while a worker is busy.

All 600 requests are sent together to one real server, on each database in turn. The worker is
kept busy clearing other auctions, whose saves compete with the bids for the write lock.
"""

import asyncio
import random
import statistics
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path
from typing import Any

import aiohttp
from sqlmodel import select

from benchmarks.measure import at_least, at_most
from cli.process import allow_many_connections
from domain.auction.status import AuctionStatus
from domain.periods import Month
from domain.products import DEFAULT_HUBS, products_between
from services.actor import SYSTEM
from services.portfolios import submitted_bids
from services.records.auctions import get_auction
from services.timetable import run_due
from store.tables.auctions import AuctionRow
from tests.support.api import token_for
from tests.support.bidding import give_prudentials, submit, tranche
from tests.support.builders import add_auction
from tests.support.clearing import AUCTION
from tests.support.cluster import PERIODS, Cluster
from tests.support.grid import give_grid
from tests.support.processes import wait_for

BIDDERS = [f"B{number}" for number in range(50)]
TRANCHES = 100
OTHER_AUCTIONS, OTHER_TRANCHES = 32, 20_000
PRODUCTS = products_between(hub.code for hub in DEFAULT_HUBS)
MUTATION = """mutation($i: UploadBidPortfolioInput!) {
    uploadBidPortfolio(input: $i) { portfolio { status } errors { code } } }"""
SUBMITTED = {"data": {"uploadBidPortfolio": {"portfolio": {"status": "SUBMITTED"}, "errors": []}}}


def made_up_bids(rng: random.Random, count: int) -> list[dict[str, str]]:
    return [
        {
            "side": "BUY",
            "type": product.type.name,
            "source": product.source,
            "sink": product.sink,
            "mw": f"{rng.randint(1, 100) / 10:.1f}",
            "price": f"{rng.randint(0, 5000) / 100:.2f}",
        }
        for product in rng.choices(PRODUCTS, k=count)
    ]


def queue_other_auctions(cluster: Cluster, rng: random.Random) -> list[str]:
    """Each is closed, with a large book, and waits for a worker."""
    market, periods = cluster.market, [Month(2029, 1) + n for n in range(OTHER_AUCTIONS)]
    give_prudentials(market, BIDDERS, [*PERIODS, *periods], limit="1000000000000")
    book = [
        tranche(b["mw"], b["price"], "BUY", "OPT", b["source"], b["sink"])
        for b in made_up_bids(rng, OTHER_TRANCHES)
    ]
    names = [f"OTHER_{number}" for number in range(OTHER_AUCTIONS)]
    for name, period in zip(names, periods, strict=True):
        add_auction(market, name, [period], market.wall() - timedelta(hours=4))
        submit(market, BIDDERS[0], name, period, book)
        with market.write(SYSTEM) as tx:
            get_auction(tx, name).closes_at = tx.now
    give_grid(market)
    run_due(market)
    return names


async def send_all(url: str, requests: list[tuple[str, Any]]) -> list[tuple[float, bool]]:
    """Each request's seconds, and whether it succeeded."""
    connector = aiohttp.TCPConnector(limit=0)
    async with aiohttp.ClientSession(url, connector=connector) as session:

        async def send(token: str, wanted: Any) -> tuple[float, bool]:
            start, headers = time.perf_counter(), {"Authorization": f"Bearer {token}"}
            body = {"query": MUTATION, "variables": {"i": wanted}}
            async with session.post("/graphql", json=body, headers=headers) as answer:
                succeeded = await answer.json() == SUBMITTED
            return time.perf_counter() - start, succeeded

        return await asyncio.gather(*(send(*request) for request in requests))


def uncleared(cluster: Cluster, names: list[str]) -> int:
    with cluster.market.read(SYSTEM) as tx:
        rows = tx.session.exec(select(AuctionRow)).all()
    return sum(row.name in names and row.status is not AuctionStatus.CLEARED for row in rows)


def on(database: str) -> bool:
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder), database) as cluster:
        cluster.add_bidders(BIDDERS)
        others = queue_other_auctions(cluster, rng)
        tokens = [token_for(cluster.market, "bidder", code) for code in BIDDERS]
        common = {"auction": AUCTION, "submit": True}
        requests = [
            (token, common | {"period": str(period), "bids": made_up_bids(rng, TRANCHES)})
            for period in PERIODS
            for token in tokens
        ]
        server = cluster.server()
        cluster.worker()
        wait_for(lambda: uncleared(cluster, others) < len(others))
        seconds, succeeded = zip(*asyncio.run(send_all(server.url, requests)), strict=True)
        left = uncleared(cluster, others)
        with cluster.market.read(SYSTEM) as tx:
            stored = sum(len(submitted_bids(tx, AUCTION, period)) for period in PERIODS)
    percentiles = statistics.quantiles(seconds, n=100)
    print(f"{database}: p50 {percentiles[49]:.2f} s, p99 {percentiles[98]:.2f} s")
    verdicts = [
        at_most(f"Errors, of {len(requests)}", succeeded.count(False), 0, ""),
        at_most("Tranches lost or doubled", abs(len(requests) * TRANCHES - stored), 0, ""),
        at_least("Auctions that the worker still had to clear", left, 1, ""),
    ]
    return all(verdicts)


if __name__ == "__main__":
    allow_many_connections()
    results = [on(database) for database in ("sqlite", "postgresql")]
    sys.exit(0 if all(results) else 1)
