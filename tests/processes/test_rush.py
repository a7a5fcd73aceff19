"""A rush in a window's last seconds, against real servers. Every bid here is made up."""

import json
import random
import signal
import sys
import time
from collections import Counter
from contextlib import closing, suppress
from datetime import datetime, timedelta
from http.client import HTTPConnection, HTTPException

import pytest
from sqlmodel import select

from domain.auction.status import AuctionStatus
from domain.periods import Month
from domain.products import DEFAULT_HUBS, products_between
from services.actor import SYSTEM
from services.records.auctions import get_auction
from store.tables.clearing import AwardRow
from store.tables.portfolios import PortfolioRow
from tests.support.api import codes, token_for
from tests.support.bidding import submit, tranche, typed_bid
from tests.support.builders import APRIL, add_auction
from tests.support.clearing import AUCTION, auction_of
from tests.support.cluster import PERIODS, Cluster, portfolio
from tests.support.grid import give_grid
from tests.support.markets import DATABASES, catch_up
from tests.support.processes import wait_for

BIDDERS = [f"B{number}" for number in range(10)]
LARGE, LATER = "LARGE", Month(2029, 1)
IN_TIME, LATE, TRANCHES = 200, 20, 5
SECOND = timedelta(seconds=1)
UPLOAD = """mutation($i: UploadBidPortfolioInput!) {
    uploadBidPortfolio(input: $i) { portfolio { id submittedAt } errors { code } } }"""


class Sending:
    """A request of which all but the last byte has been sent."""

    def __init__(self, server, token, wanted):
        self.server, self.token, self.wanted = server, token, wanted
        body = json.dumps({"query": UPLOAD, "variables": {"i": wanted}}).encode()
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self.connection = HTTPConnection(server.url.removeprefix("http://"), timeout=180)
        self.connection.request(
            "POST", "/graphql", body[:-1], headers | {"Content-Length": len(body)}
        )

    def finish(self):
        self.connection.send(b"}")
        return self

    def answer(self):
        """None if the server died first."""
        with closing(self.connection), suppress(OSError, HTTPException):
            return json.load(self.connection.getresponse())["data"]["uploadBidPortfolio"]
        return None


def clear_a_large_auction(market):
    rng, products = random.Random(1), products_between(hub.code for hub in DEFAULT_HUBS)
    book = [
        tranche("0.1", f"{rng.randint(1, 5000) / 100:.2f}", "BUY", "OBL", each.source, each.sink)
        for each in rng.choices(products, k=10_000)
    ]
    add_auction(market, LARGE, [LATER], market.wall() - timedelta(hours=4))
    give_grid(market)
    submit(market, BIDDERS[0], LARGE, LATER, book)
    with market.write(SYSTEM) as tx:
        get_auction(tx, LARGE).closes_at = tx.now
    catch_up(market)
    large = auction_of(market, LARGE)
    assert large.status is AuctionStatus.CLEARED, large.status_reason


def saved_portfolios(market):
    with market.read(SYSTEM) as tx:
        return tx.session.exec(select(PortfolioRow).where(PortfolioRow.auction == AUCTION)).all()


def awarded_tenths(market):
    tenths = Counter()
    with market.read(SYSTEM) as tx:
        for award in tx.session.exec(select(AwardRow).where(AwardRow.auction == AUCTION)):
            tenths[award.portfolio_id] += 10 * award.awarded_mw
    return tenths


def sleep_until(market, instant):
    while (seconds := (instant - market.wall()).total_seconds()) > 0:
        time.sleep(seconds)


@pytest.mark.parametrize("database", DATABASES)
def test_every_bid_that_arrives_in_time_is_cleared_and_no_other(tmp_path, database):
    """On PostgreSQL there are two servers, and the second is killed with requests waiting."""
    with Cluster(tmp_path, database, FTR_JOB_LEASE_SECONDS=10) as cluster:
        market = cluster.market
        cluster.add_bidders(BIDDERS, [*PERIODS, LATER])
        clear_a_large_auction(market)
        tokens = [token_for(market, "bidder", code) for code in BIDDERS]
        cluster.worker()
        servers = [cluster.server() for _ in range(2 if database == "postgresql" else 1)]
        bids = [typed_bid("0.1", sink="HAY")] * TRANCHES  # So few that all are awarded.
        rush = [
            Sending(
                servers[n // len(tokens) % len(servers)],
                tokens[n % len(tokens)],
                portfolio(f"key-{n}", PERIODS[n % 12]) | {"bids": bids},
            )
            for n in range(IN_TIME)
        ]
        late = [
            Sending(servers[0], tokens[n % len(tokens)], portfolio(f"late-{n}"))
            for n in range(LATE)
        ]

        # The first ten from each server are answered. The rest come in the last three seconds.
        answers = {each: each.finish().answer() for each in rush[:20]}
        with market.write(SYSTEM) as tx:
            auction = get_auction(tx, AUCTION)
            close = auction.closes_at = auction.results_at = tx.now + 3 * SECOND
            get_auction(tx, LARGE).results_at = tx.now
            for each in rush[20:]:
                each.finish()
            assert market.wall() < close, "The test itself was too slow to send its bids."
        # So that some are still waiting at the close, however fast the machine is.
        wait_for(lambda: len(saved_portfolios(market)) > 40)
        with market.write(SYSTEM):
            for server in servers[1:]:
                server.kill()
            sleep_until(market, close)
            for each in late:
                each.finish()

        answers |= {each: each.answer() for each in rush[20:]}
        unanswered = [each for each, answer in answers.items() if answer is None]
        assert all(each.server is not servers[0] for each in unanswered)
        assert [codes(answer) for answer in answers.values() if answer and codes(answer)] == []
        assert [codes(each.answer()) for each in late] == [["WINDOW_CLOSED"]] * LATE
        repeats = [Sending(servers[0], each.token, each.wanted).finish() for each in unanswered]
        answers |= {first: again.answer() for first, again in zip(unanswered, repeats, strict=True)}
        assert all(codes(answer) in ([], ["WINDOW_CLOSED"]) for answer in answers.values())

        cluster.reaches("PUBLISHED")
        wait_for(lambda: auction_of(market, LARGE).status is AuctionStatus.PUBLISHED)
        accepted = [answer["portfolio"] for answer in answers.values() if answer["portfolio"]]
        assert max(datetime.fromisoformat(each["submittedAt"]) for each in accepted) < close
        rows = saved_portfolios(market)
        assert sorted(row.id for row in rows) == sorted(each["id"] for each in accepted)
        # Each was awarded in full, at a price of nothing.
        assert awarded_tenths(market) == {row.id: TRANCHES for row in rows}
        assert cluster.chain_is_whole()


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux says when the last byte came.")
def test_a_request_that_lies_unread_keeps_its_time(tmp_path):
    with Cluster(tmp_path, "sqlite") as cluster:
        server, token = cluster.server(), token_for(cluster.market, "bidder", "TUI")
        request = Sending(server, token, portfolio("key", APRIL))
        server.process.send_signal(signal.SIGSTOP)
        try:
            time.sleep(0.1)
            sent_at = cluster.market.wall()
            request.finish()
            time.sleep(0.2)
            woken_at = cluster.market.wall()
        finally:
            server.process.send_signal(signal.SIGCONT)
        stamp = datetime.fromisoformat(request.answer()["portfolio"]["submittedAt"])
        assert sent_at <= stamp < woken_at
