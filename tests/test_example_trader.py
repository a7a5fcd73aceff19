"""The example client, and the made-up market that it bids in."""

import re
import subprocess
import sys
from decimal import Decimal

import pytest

from services.sandbox import story
from tests.support.api import file_input
from tests.support.bidding import typed_bid, upload
from tests.support.books import BOOKS
from tests.support.command import ROOT

PREVIEW = """query($i: PreviewBidPortfolioInput!) {
  previewBidPortfolio(input: $i) { trancheCount errors { code } }
}"""


@pytest.fixture(scope="module")
def sandbox(shared_sandbox):
    return shared_sandbox


def trader(sandbox, *arguments, credentials="credentials.json"):
    command = [ROOT / "examples/trader.py", sandbox.data / credentials, "--url", sandbox.url]
    return subprocess.run(
        [sys.executable, *command, *arguments], capture_output=True, text=True, timeout=240
    )


def faults_but_the_window(sandbox, auction, period, **content):
    given = {"auction": auction, "period": period} | content
    found = {error["code"] for error in sandbox.as_("bidder").ask(PREVIEW, i=given)["errors"]}
    return found - {"WINDOW_NOT_OPEN", "WINDOW_CLOSED"}


def test_the_example_bids_waits_and_reports_awards_that_stand_in_the_register(sandbox):
    refused = trader(sandbox, "--period", "2027-06", "--hurry")
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)

    welcome_bid = upload(sandbox.as_("bidder"), typed_bid("12.5", "18.40"), submit=True)
    assert welcome_bid["errors"] == []
    run = trader(sandbox, "--hurry")
    assert run.returncode == 0, run.stderr
    stages = re.findall(rf"{story.OPEN_AUCTION} is ([A-Z]+)", run.stdout)
    assert stages == ["CLOSED", "CLEARING", "CLEARED", "PUBLISHED"]
    won = re.findall(r"FTR (\d+): (\S+) of \S+ MW at \$(\S+),", run.stdout)
    held = sandbox.api.ask(
        "query($f: RegisterFilter) { register(filter: $f) { nodes { id mw price } } }",
        f={"auction": story.OPEN_AUCTION, "holder": story.OWN_COMPANY},
    )
    *february, april = (tuple(node.values()) for node in held["nodes"])
    assert won == february and won[0][1] == "12.5"
    assert april[1] == "12.5" and 0 < Decimal(april[2]) < Decimal("18.40")
    assert "\n0.0 of 20.0 MW" in run.stdout

    assert trader(sandbox).stderr == "No auction is open.\n"


def test_the_example_says_in_one_line_why_it_cannot_sign_in(sandbox):
    (sandbox.data / "wrong.json").write_text('{"bidder": {"client_id": "a", "client_secret": "b"}}')
    for file, cause in (("wrong.json", "The market gave no token"), ("absent.json", "Cannot read")):
        run = trader(sandbox, credentials=file)
        assert run.stderr.startswith(cause) and run.stderr.count("\n") == 1


def test_the_sandboxs_bidder_can_bid_in_the_last_auctions_on_the_calendar(sandbox):
    query = "{ auctions(newestFirst: true, first: 2) { nodes { name periods { period } } } }"
    for auction in sandbox.api.ask(query)["nodes"]:
        last = auction["periods"][-1]["period"]
        assert not faults_but_the_window(sandbox, auction["name"], last, bids=[typed_bid()])


def test_the_sandboxs_bidder_has_cover_for_a_book_of_2000_tranches(sandbox):
    lines = (BOOKS / "mixed.csv").read_text().splitlines()
    file = file_input("\n".join(line.partition(",")[2] for line in lines))
    assert not faults_but_the_window(sandbox, story.OPEN_AUCTION, "2027-04", file=file)


def test_each_published_auction_of_the_sandbox_has_awards_and_some_have_sales(sandbox):
    query = """query($a: String!) {
      awards(auction: $a, clearedOnly: true, first: 1000) { nodes { participant side } }
    }"""
    operator, sides = sandbox.as_("operator"), set()
    for auction in story.PUBLISHED_AUCTIONS:
        awards = operator.ask(query, a=auction)["nodes"]
        assert {award["participant"] for award in awards} == set(story.FTR_COMPANIES)
        sides |= {award["side"] for award in awards}
    assert sides == {"BUY", "SELL"}
