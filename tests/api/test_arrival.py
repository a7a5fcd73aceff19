"""Requests are made to wait by holding the write lock, and the clock is then moved past a close."""

import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import datetime, timedelta

import pytest
from sqlmodel import select

from api import lines
from domain.auction.status import AuctionStatus
from services import arrivals
from services.actor import SYSTEM
from services.clock import advance_clock, make_sandbox
from services.market import Market
from services.portfolios import submitted_bids
from services.timetable import run_due
from store import servers
from store.tables.log import LogEntryRow
from store.tables.platform import EventRow
from tests.support.api import codes
from tests.support.bidding import AUCTION, change, open_april, typed_bid, upload
from tests.support.builders import APRIL, CLOSES
from tests.support.clearing import auction_of
from tests.support.processes import wait_for
from tests.support.waiting import queued

SECOND = timedelta(seconds=1)
UPLOAD = """mutation($i: UploadBidPortfolioInput!) {
    uploadBidPortfolio(input: $i) { portfolio { submittedAt } errors { code } } }"""
WANTED = {"auction": AUCTION, "period": str(APRIL), "bids": [typed_bid()], "submit": True}


@pytest.fixture
def tui(api, market, clock):
    open_april(market, clock)
    clock.now = CLOSES - SECOND
    return api.as_("bidder", "TUI")


def book(market):
    with market.read(SYSTEM) as tx:
        return [(b.bid.participant, str(b.bid.price)) for b in submitted_bids(tx, AUCTION, APRIL)]


def over_http(caller):
    return caller.ask(UPLOAD, i=WANTED)


def over_a_websocket(caller):
    with caller.subscribe(UPLOAD, i=WANTED) as receive:
        return receive()


def as_server_sent_events(caller):
    headers = caller.headers | {"Accept": "text/event-stream"}
    body = {"query": UPLOAD, "variables": {"i": WANTED}}
    text = caller.client.post("/graphql", json=body, headers=headers).text
    return json.loads(text.partition("data: ")[2].splitlines()[0])["data"]["uploadBidPortfolio"]


def as_a_form_with_a_file(caller):
    wanted = WANTED | {"bids": None, "file": {"upload": None}}
    form = {
        "operations": json.dumps({"query": UPLOAD, "variables": {"i": wanted}}),
        "map": '{"0": ["variables.i.file.upload"]}',
    }
    files = {"0": b"type,source,sink,mw,price\nOPT,BEN,OTA,10,5\n"}
    answer = caller.client.post("/graphql", data=form, files=files, headers=caller.headers)
    return answer.json()["data"]["uploadBidPortfolio"]


@pytest.mark.parametrize(
    "send", [over_http, over_a_websocket, as_server_sent_events, as_a_form_with_a_file]
)
def test_a_bid_is_judged_and_recorded_by_its_arrival(tui, market, clock, send):
    with queued(market) as start:
        in_time = start(send, tui)
        clock.now = CLOSES
        late = start(send, tui)
        clock.now = CLOSES + 5 * SECOND
    assert codes(late.result()) == ["WINDOW_CLOSED"]
    shown = in_time.result()["portfolio"]["submittedAt"]
    with market.read(SYSTEM) as tx:
        logged = tx.session.exec(select(LogEntryRow).where(LogEntryRow.kind == "portfolio")).one()
    times = [shown, json.loads(logged.content)["at"]]
    assert list(map(datetime.fromisoformat, times)) == [CLOSES - SECOND] * 2
    assert book(market) == [("TUI", "5.00")]


@contextmanager
def another_server(market, clock, lease_seconds=60):
    with closing(Market(market.config, clock)) as other, other.arrivals.reporting(lease_seconds):
        yield other.arrivals


def waiting_request(server, company):
    arrival = server.note()
    server.assign(arrival, company)
    return arrival


def reported(market, test):
    def found():
        with market.read(SYSTEM) as tx:
            return any(map(test, servers.live_reports(market.database, tx.session)))

    wait_for(found)


def closes(market):
    run_due(market)
    return auction_of(market).status is not AuctionStatus.OPEN


def test_the_close_waits_for_another_server_and_staff_see_nothing_meanwhile(
    api, tui, market, clock
):
    upload(tui, typed_bid(), submit=True)
    operator = api.as_("operator")

    def seen():
        portfolios = operator.ask("{ bidPortfolios { totalCount } }")["totalCount"]
        events = operator.ask("{ auditLog(first: 1000) { nodes { kind } } }")["nodes"]
        export = operator.get(f"/downloads/auctions/{AUCTION}/export.zip")
        return portfolios, {"kind": "portfolio.submitted"} in events, export.status_code != 403

    with another_server(market, clock) as other:
        arrival = waiting_request(other, "KEA")
        clock.now = CLOSES + SECOND
        reported(market, lambda report: report.waiting_since and report.made_at == clock.now)
        assert not closes(market)
        assert seen() == (0, False, False)
        other.finish(arrival)
        wait_for(lambda: closes(market))
        assert seen() == (1, True, True)


def test_the_wait_is_bounded(tui, market, clock):
    with another_server(market, clock) as other:
        waiting_request(other, "KEA")
        clock.now = CLOSES + (arrivals.MAX_DRAIN_SECONDS - 1) * SECOND
        assert not closes(market)
        clock.now += SECOND
        assert closes(market)


def test_a_server_that_falls_silent_is_taken_for_dead_and_knows_it(tui, market, clock, monkeypatch):
    def lost(*_):
        raise OSError

    with another_server(market, clock, lease_seconds=2) as other:
        arrival = waiting_request(other, "KEA")
        with monkeypatch.context() as patch:
            patch.setattr(servers, "save_report", lost)
            clock.now = CLOSES + SECOND
            wait_for(lambda: closes(market))
        wait_for(lambda: other.is_awaited(other.note()))
        assert not other.is_awaited(arrival)


def test_nothing_enters_after_the_close_from_a_server_whose_clock_is_behind(tui, market, clock):
    clock.now = CLOSES
    assert closes(market)
    clock.now = CLOSES - SECOND
    assert codes(over_http(tui)) == ["WINDOW_CLOSED"]


def test_a_company_cannot_hold_up_the_close_with_its_own_work(api, tui, market, clock):
    kea = api.as_("bidder", "KEA")
    with queued(market) as start:
        start(over_http, tui)
        second, rival = start(over_http, tui), start(over_http, kea)
        clock.now = CLOSES
        market.arrivals.charge("TUI", arrivals.MAX_OWN_WORK_SECONDS)
    assert (codes(second.result()), codes(rival.result())) == (["WINDOW_CLOSED"], [])
    assert book(market) == [("KEA", "5.00")]


def test_a_request_cannot_be_taken_back_by_hanging_up(tui, market, clock):
    with queued(market) as start:
        start(over_http, tui)
        with tui.subscribe(UPLOAD, i=WANTED):
            wait_for(lambda: start.waiting() == 2)
            clock.now = CLOSES
    wait_for(lambda: closes(market))
    assert len(book(market)) == 2


def test_a_companys_changes_apply_in_the_order_of_arrival(api, tui, market):
    mine = upload(tui, typed_bid(), submit=True)["portfolio"]["id"]
    sizes = [3000, 1, 500, 1, 1]

    def revise(number, size):
        return change(tui, "revise", mine, bids=[typed_bid("0.1", f"{number}.00")] * size)

    with queued(market) as start:
        answers = [start(revise, *each) for each in enumerate(sizes)]
    assert [each.result()["portfolio"]["revision"] for each in answers] == [2, 3, 4, 5, 6]
    assert book(market) == [("TUI", "4.00")]


def test_a_change_waits_for_its_companys_earlier_one_at_another_server(api, tui, market, clock):
    kea = api.as_("bidder", "KEA")
    mine, theirs = (upload(who, typed_bid(), submit=True)["portfolio"]["id"] for who in (tui, kea))
    with another_server(market, clock) as other, ThreadPoolExecutor() as threads:
        earlier = waiting_request(other, "TUI")
        reported(market, lambda report: report.waiting_since)
        clock.now += SECOND / 2
        retraction = threads.submit(change, tui, "retract", mine)
        assert change(kea, "retract", theirs)["errors"] == []
        time.sleep(2 * arrivals.REPORT_SECONDS)
        assert book(market) == [("TUI", "5.00")]
        other.finish(earlier)
        assert retraction.result()["portfolio"]["status"] == "RETRACTED"


def test_a_late_repeat_is_not_refused_while_the_first_may_yet_be_saved(tui, market, clock):
    with another_server(market, clock) as other, ThreadPoolExecutor() as threads:
        first = waiting_request(other, "TUI")
        reported(market, lambda report: report.waiting_since)
        clock.now = CLOSES
        repeat = threads.submit(upload, tui, typed_bid(), idempotencyKey="once")
        time.sleep(2 * arrivals.REPORT_SECONDS)
        assert not repeat.done()
        other.finish(first)
        assert codes(repeat.result()) == ["WINDOW_CLOSED"]


def test_an_earlier_change_never_overwrites_a_later_one(tui, market, clock):
    mine = upload(tui, typed_bid(), submit=True)["portfolio"]["id"]
    clock.now -= SECOND
    assert codes(change(tui, "retract", mine)) == ["OVERTAKEN"]


def test_a_flood_waits_in_its_own_line_and_alone_is_refused(api, tui, market, monkeypatch):
    monkeypatch.setattr(lines, "MAX_BACKLOG", 12)
    kea = api.as_("bidder", "KEA")
    with queued(market) as start:
        flood = [start(over_http, tui) for _ in range(12)]
        assert codes(tui.send(UPLOAD, i=WANTED)) == ["RATE_LIMITED"]
        assert codes(over_a_websocket(tui)) == ["RATE_LIMITED"]
        assert tui.ask("{ bidPortfolios { totalCount } }") == {"totalCount": 0}
        rival = start(over_http, kea)
    assert [codes(each.result()) for each in (*flood, rival)] == [[]] * 13
    with market.read(SYSTEM) as tx:
        saved = select(EventRow.participant).where(EventRow.kind == "portfolio.submitted")
        assert tx.session.exec(saved.order_by(EventRow.cursor)).all().index("KEA") < 11
    assert start.waiting() == 0


def test_a_waiting_bid_keeps_its_time_when_a_sandboxs_clock_moves(tui, market, clock):
    make_sandbox(market, CLOSES - 60 * SECOND)
    with queued(market) as start:
        start(over_http, tui)
        before = start(over_http, tui)
        clock.now += SECOND
        advance_clock(start.tx, CLOSES + 3600 * SECOND)
        after = start(over_http, tui)
    submitted_at = before.result()["portfolio"]["submittedAt"]
    assert datetime.fromisoformat(submitted_at) == CLOSES - 60 * SECOND
    assert codes(after.result()) == ["WINDOW_CLOSED"]
    assert closes(market) and len(book(market)) == 2


def test_no_answer_waits_for_a_wake_up(tui, market, monkeypatch):
    tried, thawed = threading.Event(), threading.Event()

    def frozen(*_):
        tried.set()
        thawed.wait(120)

    monkeypatch.setattr(market.broker.redis, "publish", frozen)
    with ThreadPoolExecutor() as threads:
        try:
            assert threads.submit(over_http, tui).result(60)["errors"] == []
            assert tried.wait(60)
        finally:
            thawed.set()
