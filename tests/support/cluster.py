"""A real market on the wall clock, run by separate processes that share no folder."""

import threading
import time
from contextlib import ExitStack, closing, suppress
from datetime import timedelta

import httpx
from sqlalchemy.exc import DBAPIError
from websockets.exceptions import WebSocketException

from domain.auction.status import AuctionStatus
from services.actor import SYSTEM
from services.audit import verify_chain
from services.config import Config
from services.records.auctions import get_auction
from services.records.prudential import freeze
from services.startup import open_market
from services.timetable import run_due
from tests.support.api import Api, codes, token_for
from tests.support.bidding import give_prudentials
from tests.support.builders import APRIL, add_companies
from tests.support.clearing import AUCTION, auction_of, prepare
from tests.support.processes import Process, Server, wait_for
from tests.support.servers import Postgres, Valkey

PERIODS = [APRIL + n for n in range(12)]
STAGES = ["SCHEDULED", "OPEN", "CLOSED", "CLEARING", "CLEARED", "PUBLISHED"]


class Cluster(ExitStack):
    """Its auction is open, and has 100 MW northward on offer in each period."""

    def __init__(self, folder, database, **settings):
        super().__init__()
        self.folder, self.count = folder, 0
        url = f"sqlite:///{folder}/market.db"
        if database == "postgresql":
            self.postgres = self.enter_context(closing(Postgres(durable=True)))
            url = self.postgres.create("market")
        self.valkey = self.enter_context(closing(Valkey()))
        self.env = {"FTR_DATABASE_URL": url, "FTR_REDIS_URL": self.valkey.url}
        self.env |= {"FTR_JOB_LEASE_SECONDS": 4, **settings}
        config = Config(database_url=url, redis_url=self.valkey.url)
        self.market = self.enter_context(closing(open_market(config)))
        prepare(self.market, PERIODS)
        self.close_in(timedelta(hours=1))
        run_due(self.market)  # A server that started this late would postpone the window.

    def close_in(self, delay=timedelta(0)):
        """Move the window, as a real market's clock cannot move. Results follow at once."""
        with self.market.write(SYSTEM) as tx:
            auction = get_auction(tx, AUCTION)
            auction.opens_at = tx.now - timedelta(hours=4)
            auction.closes_at = auction.results_at = tx.now + delay
            return auction.closes_at

    def add_bidders(self, codes, periods=PERIODS):
        """With limits that apply to the auction, although it has already opened."""
        add_companies(self.market, *codes)
        give_prudentials(self.market, codes, periods, limit="1000000000000")
        with self.market.write(SYSTEM) as tx:
            freeze(tx, AUCTION)

    def _start(self, kind, *arguments):
        self.count += 1
        own = self.folder / f"process-{self.count}"
        own.mkdir()
        return self.enter_context(kind(own / "log", *arguments, env=self.env, cwd=own))

    def server(self):
        return self._start(Server, "serve", "--workers", "0")

    def worker(self):
        return self._start(Process, "worker")

    def caller(self, server, scope, participant=None):
        return Api(None, server.client, token_for(self.market, scope, participant))

    def follow(self, server, **options):
        return self.enter_context(closing(Follower(server, **options)))

    def reaches(self, status):
        def reached():
            with suppress(DBAPIError):
                now = auction_of(self.market)
                assert now.status is not AuctionStatus.FAILED, now.status_reason
                return STAGES.index(now.status) >= STAGES.index(status)

        wait_for(reached, 300, status)

    def interrupt(self, when, act):
        """Act at a moment for which `when` holds, while no other process can save anything."""
        deadline = time.monotonic() + 300
        while time.monotonic() < deadline:
            with self.market.write(SYSTEM) as tx:
                if when(tx):
                    return act()
            time.sleep(0.02)
        raise AssertionError("The moment never came.")

    def chain_is_whole(self):
        with self.market.read(SYSTEM) as tx:
            return verify_chain(tx).problem is None


def portfolio(key, period=APRIL, mw="0.1", price="5.00"):
    """An input that uploads and submits one northward option."""
    bid = {"side": "BUY", "type": "OPTION", "source": "BEN", "sink": "HAY", "mw": mw}
    wanted = {"auction": AUCTION, "period": str(period), "bids": [bid | {"price": price}]}
    return wanted | {"submit": True, "idempotencyKey": key}


def insist(caller, wanted):
    """Send a portfolio until it is answered, as a careful client does. Gives the payload."""
    mutation = """mutation($i: UploadBidPortfolioInput!) {
        uploadBidPortfolio(input: $i) { portfolio { id } errors { code } } }"""

    def answered():
        with suppress(httpx.TransportError):
            answer = caller.send(mutation, i=wanted)
            assert set(codes(answer)) <= {"UNAVAILABLE"}, answer
            return None if "errors" in answer else answer["data"]["uploadBidPortfolio"]

    return wait_for(answered, 300, "an answer")


class Follower(threading.Thread):
    """Follows `auctionStatus`, and resumes from its cursor whenever the connection is lost."""

    def __init__(self, server, reading=True):
        super().__init__(daemon=True)
        self.server, self.events, self.closed = server, [], False
        self.reading, self.subscribed = threading.Event(), threading.Event()
        if reading:
            self.reading.set()
        self.start()
        assert self.subscribed.wait(120)

    def run(self):
        query = (
            "subscription($after: String) { auctionStatus(after: $after) { cursor status reason } }"
        )
        while not self.closed:
            after = self.events[-1]["cursor"] if self.events else None
            with (
                suppress(OSError, WebSocketException),
                self.server.api.subscribe(query, after=after) as receive,
            ):
                self.subscribed.set()
                while self.reading.wait() and "errors" not in (event := receive()):
                    self.events.append(event)
            time.sleep(0.1)

    def statuses(self):
        """All that it has seen, once it has seen the publication."""
        wait_for(lambda: self.events and self.events[-1]["status"] == "PUBLISHED", 300)
        return [event["status"] for event in self.events]

    def close(self):
        self.closed = True
