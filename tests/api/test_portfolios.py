from datetime import timedelta

import pytest

from domain.auction import portfolios as limits
from services.timetable import run_due
from tests.support.api import codes, counting_statements, file_input
from tests.support.bidding import AUCTION, change, open_april, typed_bid, upload
from tests.support.builders import CLOSES, OPENS
from tests.support.ftrs import an_ftr
from tests.support.register import give_ftrs

INSTANT = timedelta(microseconds=1)
LISTED = """{ bidPortfolios { totalCount nodes {
  id status participantName bids { totalCount nodes { mw price minimumPrice inWords } }
} } }"""


@pytest.fixture
def tui(market, clock, api):
    open_april(market, clock)
    return api.as_("bidder", "TUI")


def saved(bidder, *bids, **more):
    payload = upload(bidder, *bids, **more)
    assert payload["errors"] == []
    return payload["portfolio"]["id"]


def tranches(bidder):
    nodes = bidder.ask(LISTED)["nodes"]
    return [[(bid["mw"], bid["price"]) for bid in node["bids"]["nodes"]] for node in nodes]


def test_a_portfolio_is_uploaded_submitted_revised_retracted_and_deleted(tui):
    id = saved(tui, typed_bid(), name=" Winter cover ")

    def after(verb, **more):
        portfolio = change(tui, verb, id, **more)["portfolio"]
        assert portfolio["name"] == "Winter cover"
        return portfolio["status"], portfolio["revision"], portfolio["potentialLiability"]

    assert codes(change(tui, "retract", id)) == ["INVALID_STATUS"]
    assert after("submit") == ("SUBMITTED", 1, "36050.00")
    assert after("revise", bids=[typed_bid("1.0")]) == ("SUBMITTED", 2, "3605.00")
    assert after("retract") == ("RETRACTED", 2, "3605.00")
    assert after("submit") == ("SUBMITTED", 2, "3605.00")
    assert after("delete") == ("DELETED", 2, None)
    assert codes(change(tui, "submit", id)) == ["INVALID_STATUS"]
    assert tranches(tui) == []
    assert tui.ask(f'{{ bidPortfolio(id: "{id}") {{ bids {{ nodes {{ mw }} }} }} }}') == {
        "bids": {"nodes": []}
    }


def test_a_refused_revision_leaves_the_submitted_tranches_standing(tui):
    id = saved(tui, typed_bid(), submit=True)
    too_dear = typed_bid("100000", "1000")
    assert codes(change(tui, "revise", id, bids=[too_dear])) == ["PRUDENTIAL_LIMIT"]
    assert codes(change(tui, "revise", id, bids=[typed_bid("1.25")])) == ["INVALID_VOLUME"]
    assert tranches(tui) == [[("10.0", "5.00")]]
    assert tui.ask(LISTED)["nodes"][0]["status"] == "SUBMITTED"


def test_a_colleagues_revision_is_not_submitted_or_overwritten_unseen(tui):
    id = saved(tui, typed_bid())
    change(tui, "revise", id, bids=[typed_bid("99.0")], revision=1)
    assert codes(change(tui, "submit", id, revision=1)) == ["STALE_REVISION"]
    assert codes(change(tui, "revise", id, bids=[typed_bid()], revision=1)) == ["STALE_REVISION"]


def test_the_window_includes_its_first_instant_and_not_its_last_whatever_the_timer_does(tui, clock):
    clock.now = OPENS - INSTANT
    assert codes(upload(tui, typed_bid())) == ["WINDOW_NOT_OPEN"]
    clock.now = OPENS
    id = saved(tui, typed_bid(), submit=True)
    clock.now = CLOSES - INSTANT
    tui = tui.as_("bidder", "TUI")
    saved(tui, typed_bid("2.0"))
    clock.now = CLOSES
    assert tui.ask(f'{{ auction(name: "{AUCTION}") {{ status }} }}') == {"status": "OPEN"}
    assert codes(upload(tui, typed_bid())) == ["WINDOW_CLOSED"]
    assert codes(change(tui, "revise", id, bids=[typed_bid()])) == ["WINDOW_CLOSED"]
    for verb in ("submit", "retract", "delete"):
        assert codes(change(tui, verb, id)) == ["WINDOW_CLOSED"]
    assert tranches(tui) == [[("10.0", "5.00")], [("2.0", "5.00")]]


def test_every_fault_in_typed_tranches_is_reported_at_once_and_nothing_is_saved(tui):
    payload = upload(
        tui,
        typed_bid("1.25", "3.141"),
        typed_bid(source="XYZ"),
        typed_bid(),
        typed_bid("100000.1", "100000.01"),
        typed_bid(side="SELL", minimumPrice="5"),
        typed_bid(side="SELL"),
    )
    assert [(error["code"], *error["path"][1:]) for error in payload["errors"]] == [
        ("INVALID_VOLUME", "0", "mw"),
        ("INVALID_PRICE", "0", "price"),
        ("UNKNOWN_HUB", "1", "source"),
        ("INVALID_VOLUME", "3", "mw"),
        ("INVALID_PRICE", "3", "price"),
        ("INVALID_PRICE", "4", "minimumPrice"),
        ("POSITIVE_OPTION_SELL_PRICE", "5", "price"),
        ("OVERSOLD", "5", "mw"),
    ]
    assert tranches(tui) == []


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ({}, "INVALID_INPUT"),
        ({"bids": []}, "REQUIRED"),
        ({"bids": [typed_bid()], "file": {"text": "x"}}, "INVALID_INPUT"),
        ({"bids": [typed_bid()], "period": "2027-05"}, "PERIOD_NOT_OFFERED"),
        ({"bids": [typed_bid()], "auction": "VAR_JAN_1999"}, "NOT_FOUND"),
        ({"bids": [typed_bid(source="B\0N")]}, "INVALID_TEXT"),
        ({"bids": [typed_bid("100000", "100000")] * 2}, "PRUDENTIAL_LIMIT"),
    ],
)
def test_a_bad_upload_gets_a_typed_error(tui, given, code):
    assert codes(upload(tui, **given)) == [code]


def test_numbers_that_are_not_finite_or_are_vast_get_typed_errors(tui):
    send = "mutation($i: UploadBidPortfolioInput!) { uploadBidPortfolio(input: $i) { __typename } }"
    for number in ("NaN", "sNaN", "Infinity", "-inf", "1e999999999", "9" * 5_000):
        given = {"auction": AUCTION, "period": "2027-04", "bids": [typed_bid(price=number)]}
        assert codes(tui.send(send, i=given)) == ["INVALID_NUMBER"]
        file = file_input(f"type,source,sink,mw,price\nOPT,BEN,OTA,1.0,{number}\n")
        (error,) = upload(tui, file=file)["errors"]
        assert error["path"][:2] == ["file", "2"]


def test_a_sell_bid_is_shown_back_in_words(tui, market):
    give_ftrs(market, an_ftr())
    saved(tui, typed_bid("4.0", None, side="SELL", minimumPrice="5", source=" ben "))
    assert tui.ask(LISTED)["nodes"][0]["bids"]["nodes"] == [
        {
            "mw": "4.0",
            "price": "-5.00",
            "minimumPrice": "5.00",
            "inWords": "Sell up to 4.0 MW of option BEN → OTA in 2027-04, for at least $5.00/MW/h.",
        }
    ]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_download_can_be_uploaded_again_unchanged(tui, market, kind):
    give_ftrs(market, an_ftr(7))
    saved_by_excel = (
        "April bids\r\n\r\nBuy/Sell;Month;Hedge Type;From;To;MW;Price;FTR\r\n"
        "buy;Apr-27;Option;ben;ota;12,5;$18,40;\r\nsell;01/04/2027;OPT;BEN;OTA;3;-5;7\r\n"
    ).encode("utf-16")
    url = upload(tui, file=file_input(saved_by_excel))["portfolio"]["downloadUrl"]
    download = tui.get(url, format=kind)
    assert f"bids-{AUCTION}-2027-04-TUI-1.{kind}" in download.headers["content-disposition"]
    saved(tui, file=file_input(download.content))
    assert tranches(tui) == [[("12.5", "18.40"), ("3.0", "-5.00")]] * 2


def test_a_non_bidder_reads_its_companys_portfolios_and_cannot_change_them(tui):
    id = saved(tui, typed_bid())
    colleague = tui.as_("non-bidder", "TUI")
    assert tranches(colleague) == [[("10.0", "5.00")]]
    attempt = f'mutation {{ deleteBidPortfolio(input: {{id: "{id}"}}) {{ __typename }} }}'
    assert codes(colleague.send(attempt)) == ["FORBIDDEN"]


def test_a_repeated_request_bids_once_even_after_the_window_has_closed(tui, clock, market):
    first = upload(tui, typed_bid(), submit=True, idempotencyKey="k")
    assert upload(tui, typed_bid(), submit=True, idempotencyKey="k") == first
    (reused,) = codes(upload(tui, typed_bid("1.0"), submit=True, idempotencyKey="k"))
    assert "IDEMPOTENCY" in reused
    rivals = upload(tui.as_("bidder", "KEA"), typed_bid(), submit=True, idempotencyKey="k")
    assert rivals["portfolio"]["id"] != first["portfolio"]["id"]
    clock.now = CLOSES
    run_due(market)
    tui = tui.as_("bidder", "TUI")
    assert upload(tui, typed_bid(), submit=True, idempotencyKey="k") == first
    assert len(tranches(tui)) == 1


def test_tranches_are_paged_in_the_order_given(tui):
    id = saved(tui, *(typed_bid(f"{number}.0") for number in (3, 1, 2)))
    query = """query($id: String!, $after: String) { bidPortfolio(id: $id) {
      bids(first: 2, after: $after) { totalCount nodes { position mw } pageInfo { endCursor } }
    } }"""
    first = tui.ask(query, id=id)["bids"]
    rest = tui.ask(query, id=id, after=first["pageInfo"]["endCursor"])["bids"]
    found = [(node["position"], node["mw"]) for node in first["nodes"] + rest["nodes"]]
    assert (first["totalCount"], found) == (3, [(0, "3.0"), (1, "1.0"), (2, "2.0")])


def test_statements_do_not_grow_with_tranches_or_portfolios(tui, market):
    def counts(size):
        with counting_statements(market) as uploading:
            saved(tui, *[typed_bid()] * size, submit=True)
        with counting_statements(market) as listing:
            tui.ask(LISTED)
        return len(uploading), len(listing)

    saved(tui, typed_bid())
    few = counts(1)
    for _ in range(8):
        saved(tui, typed_bid(), submit=True)
    many = counts(200)
    assert many[0] <= few[0] and many[1] == few[1]


def test_each_limit_on_tranches_and_portfolios_is_refused_by_name(tui, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PARTICIPANT_TRANCHES", 4)
    monkeypatch.setattr(limits, "MAX_PARTICIPANT_PORTFOLIOS", 2)
    monkeypatch.setattr(limits, "MAX_AUCTION_TRANCHES", 5)

    def refused(payload):
        (error,) = payload["errors"]
        assert error["code"] == "LIMIT_EXCEEDED"
        return error["message"]

    id = saved(tui, *[typed_bid()] * 3, submit=True)
    assert "its limit is 4" in refused(upload(tui, *[typed_bid()] * 2))
    assert change(tui, "revise", id, bids=[typed_bid()] * 3)["errors"] == []
    saved(tui, typed_bid())
    assert "limit of 2 portfolios" in refused(upload(tui, typed_bid()))
    kea = tui.as_("bidder", "KEA")
    assert "at most 5" in refused(upload(kea, *[typed_bid()] * 3, submit=True))
    saved(kea, *[typed_bid()] * 2, submit=True)


def test_a_company_follows_its_own_changes_and_resumes_from_a_cursor(tui):
    query = """subscription($after: String) {
      bidPortfolioChanges(after: $after) { cursor portfolioId status }
    }"""
    with tui.subscribe(query) as receive:
        saved(tui.as_("bidder", "KEA"), typed_bid(), submit=True)
        id = saved(tui, typed_bid(), submit=True)
        uploaded, submitted = receive(), receive()
    assert [(e["portfolioId"], e["status"]) for e in (uploaded, submitted)] == [
        (id, "UPLOADED"),
        (id, "SUBMITTED"),
    ]
    change(tui, "retract", id)
    with tui.subscribe(query, after=submitted["cursor"]) as receive:
        assert receive()["status"] == "RETRACTED"
