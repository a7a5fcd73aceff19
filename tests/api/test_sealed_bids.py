"""A bid is seen by its own company, and after the close by the operator and the Authority."""

import json
import logging

import pytest

from domain.participants import PARTICIPANT_SCOPES, Scope
from services.actor import SYSTEM
from services.timetable import run_due
from store import events
from tests.support.api import codes
from tests.support.bidding import AUCTION, change, open_april, typed_bid, upload
from tests.support.builders import CLOSES

SECRET = typed_bid("731.9", "86.53")
PORTFOLIOS = "totalCount nodes { participant potentialLiability bids { nodes { mw price } } }"
QUERIES = [
    f"{{ bidPortfolios {{ {PORTFOLIOS} }} }}",
    f'{{ bidPortfolios(participant: "TUI", status: SUBMITTED) {{ {PORTFOLIOS} }} }}',
    f'{{ potentialLiabilities(auction: "{AUCTION}") {{ participant amount }} }}',
    f'{{ prudentialCover(auction: "{AUCTION}") {{ used available }} }}',
    "{ tradingLimits { totalCount nodes { participant tradingLimit } } }",
    "{ clearingManagerFeed { totalCount nodes { cursor } } }",
    "{ auditLog { totalCount nodes { cursor kind } } }",
    '{ auditLog(participant: "TUI", kind: "portfolio.submitted") { totalCount } }',
    "{ market { cursor } }",
]


@pytest.fixture
def tui(market, clock, api):
    open_april(market, clock)
    return api.as_("bidder", "TUI")


def outsiders(api):
    return {s: api.as_(s, "KEA" if s in PARTICIPANT_SCOPES else None) for s in Scope} | {None: api}


def test_during_the_window_a_bid_changes_nothing_that_anyone_else_can_read(tui, api):
    callers = outsiders(api)

    def views():
        return {(who, q): caller.send(q) for who, caller in callers.items() for q in QUERIES}

    before = views()
    assert all(any("errors" not in before[who, query] for who in callers) for query in QUERIES)
    assert upload(tui, SECRET, submit=True)["errors"] == []
    assert views() == before


def test_a_rivals_portfolio_is_refused_exactly_as_one_that_does_not_exist(tui, api):
    id = upload(tui, SECRET, submit=True)["portfolio"]["id"]
    kea, operator = api.as_("bidder", "KEA"), api.as_("operator")
    preview = "query($id: String!) { previewBidPortfolio(input: {id: $id}) { trancheCount } }"

    def attempts(id):
        downloads = [who.get(f"/downloads/portfolios/{id}") for who in (kea, operator)]
        return [
            *((download.status_code, download.text) for download in downloads),
            *(change(kea, verb, id) for verb in ("submit", "retract", "delete")),
            change(kea, "revise", id, bids=[typed_bid()]),
            kea.send(preview, id=id),
            *(who.send(f'{{ bidPortfolio(id: "{id}") {{ id }} }}') for who in (kea, operator)),
        ]

    assert attempts(id) == attempts("no-such-portfolio")
    assert attempts(id)[0][0] == 404


def test_after_the_close_only_the_operator_and_the_authority_see_bids(tui, api, clock, market):
    url = upload(tui, SECRET, submit=True)["portfolio"]["downloadUrl"]
    clock.now = CLOSES
    run_due(market)
    callers = outsiders(api)
    overseers = {Scope.OPERATOR, Scope.AUTHORITY}
    told = {who: json.dumps([caller.send(q) for q in QUERIES]) for who, caller in callers.items()}
    assert {who for who, text in told.items() if "731.9" in text} == overseers
    assert {who for who, caller in callers.items() if caller.get(url).is_success} == overseers
    total = "45661872.35"  # 731.9 MW × 721 h × $86.53
    assert {w for w, text in told.items() if total in text} == {*overseers, Scope.CLEARING_MANAGER}


def test_no_event_or_log_holds_a_bid(tui, market, caplog):
    caplog.set_level(logging.INFO)
    id = upload(tui, SECRET, submit=True)["portfolio"]["id"]
    assert codes(change(tui, "revise", id, bids=[SECRET | {"sink": "X"}])) == ["UNKNOWN_HUB"]
    unreadable = {"auction": AUCTION, "period": "2027-04", "bids": [SECRET | {"side": "HOLD"}]}
    send = "mutation($i: UploadBidPortfolioInput!) { uploadBidPortfolio(input: $i) { __typename } }"
    assert "errors" in tui.send(send, i=unreadable)
    change(tui, "revise", id, bids=[SECRET] * 2)
    with market.read(SYSTEM) as tx:
        recorded = repr(events.read(tx.session, 0, events.EventFilter(), 100))
    assert "portfolio.revised" in recorded
    for secret in ("731.9", "86.53", "45661872"):
        assert secret not in recorded + caplog.text
