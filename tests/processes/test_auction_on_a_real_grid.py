"""The server, the timetable, Valkey and a worker, with 25 bidders on the 2025 case."""

import csv
import io
import json
from collections import defaultdict
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from domain.grid.model import GridPolicy
from domain.participants import Scope
from formats.grid import read_grid
from services.access.accounts import add_client
from services.actor import SYSTEM
from services.clock import make_sandbox
from services.config import Config
from services.sandbox.story import OWN_COMPANY, RIVAL_COMPANY
from services.startup import open_market
from store.settings import put_setting
from tests.support.bidding import give_prudentials
from tests.support.books import BOOKS
from tests.support.builders import CLOSES, OPENS, add_auction, add_companies
from tests.support.command import ftr
from tests.support.grid import give_grid
from tests.support.processes import Sandbox

AUCTION = "VAR_JAN_2027"
TYPES = {"OPT": "OPTION", "OBL": "OBLIGATION"}
STATUS = """subscription($auction: String, $after: String) {
  auctionStatus(auction: $auction, after: $after) { cursor status reason }
}"""
REGISTER = """query($auction: String, $after: String) {
  register(filter: { auction: $auction }, first: 100, after: $after) {
    edges { node { holder type source sink mw price } } pageInfo { hasNextPage endCursor }
  }
}"""
PRICES = """query($auction: String!) { auction(name: $auction) { periods {
  prices { type source sink price } result { valuePerHour }
} } }"""


def empty_sandbox(data, case, companies):
    """One auction and no history, so nothing is held. Gives each company's credentials."""
    market = open_market(Config(data=data))
    make_sandbox(market, OPENS - timedelta(hours=1))
    add_companies(market, *companies, OWN_COMPANY, RIVAL_COMPANY)
    give_prudentials(market, companies)
    add_auction(market, AUCTION, release="0.25")
    give_grid(market, replace(read_grid(case), policy=GridPolicy(scaling=0.8)))
    with market.write(SYSTEM) as tx:
        clients = [add_client(tx, "Bot", Scope.BIDDER, code) for code in companies]
        put_setting(tx.session, "sandbox.complete", True)
    market.close()
    return {
        client.participant: {"client_id": client.id, "client_secret": secret}
        for client, secret in clients
    }


def whole_register(api):
    page = {"pageInfo": {"hasNextPage": True, "endCursor": None}}
    while page["pageInfo"]["hasNextPage"]:
        page = api.ask(REGISTER, auction=AUCTION, after=page["pageInfo"]["endCursor"])
        yield from (edge["node"] for edge in page["edges"])


def path(row):
    return TYPES.get(row["type"], row["type"]), row["source"], row["sink"]


def test_the_register_holds_exactly_what_ftr_clear_gives(tmp_path, case_2025):
    book = BOOKS / "mixed.csv"
    portfolios = defaultdict(list)
    for row in csv.DictReader(io.StringIO(book.read_text())):
        bid = {key: row[key] for key in ("side", "source", "sink", "mw", "price")}
        portfolios[row["participant"]].append(bid | {"type": TYPES[row["type"]]})
    credentials = empty_sandbox(tmp_path / "sandbox", case_2025, list(portfolios))

    with Sandbox(tmp_path) as sandbox:
        operator, public = sandbox.as_("operator"), sandbox.api
        with public.subscribe(STATUS, auction=AUCTION, after="0") as receive:
            operator.do("advanceClock", {"to": OPENS.isoformat()})
            assert [receive()["status"] for _ in range(2)] == ["SCHEDULED", "OPEN"]
            for code, bids in portfolios.items():
                bidder = sandbox.sign_in(credentials[code])
                upload = {"auction": AUCTION, "period": "2027-04", "bids": bids}
                portfolio = bidder.do("uploadBidPortfolio", upload, "portfolio { id }")["portfolio"]
                bidder.do("submitBidPortfolio", portfolio)
            operator.do("advanceClock", {"to": CLOSES.isoformat()})
            assert [receive()["status"] for _ in range(3)] == ["CLOSED", "CLEARING", "CLEARED"]
            assert list(whole_register(public)) == []
            operator.do("advanceClock", {"to": (CLOSES + timedelta(days=1)).isoformat()})
            assert receive()["status"] == "PUBLISHED"
        register = list(whole_register(public))
        authority = sandbox.as_("authority")
        (period,) = authority.ask(PRICES, auction=AUCTION)["periods"]
        export = authority.get(f"/downloads/auctions/{AUCTION}/export.zip")

    at_home = ftr("clear", case_2025, book, "--release", 0.25, "--scaling", 0.8, "--format", "json")
    (expected,) = json.loads(at_home.stdout, parse_float=Decimal)["periods"]
    awarded = [award for award in expected["awards"] if award["cleared_mw"]]
    assert len(awarded) > 100
    assert sorted(
        (row["holder"], path(row), Decimal(row["mw"]), Decimal(row["price"])) for row in register
    ) == sorted((a["participant"], path(a), a["cleared_mw"], a["clearing_price"]) for a in awarded)
    assert {path(row): Decimal(row["price"]) for row in period["prices"]} == {
        path(row): row["price"] for row in expected["prices"]
    }
    assert Decimal(period["result"]["valuePerHour"]) == expected["value_per_hour"]

    (tmp_path / "export.zip").write_bytes(export.content)
    replayed = ftr("verify", tmp_path / "export.zip")
    assert replayed.returncode == 0, replayed.stdout + replayed.stderr
