import csv
import io
from datetime import timedelta

import pytest

from tests.support.api import codes, counting_statements
from tests.support.bidding import submit
from tests.support.builders import APRIL, CLOSES, OPENS
from tests.support.clearing import (
    AUCTION,
    RESULTS,
    break_the_optimiser,
    northward,
    prepare,
    reach,
    take_bids,
)

PERIODS = """query($name: String! = "VAR_JAN_2027") { auction(name: $name) { periods {
  prices(source: "BEN", sink: "HAY") { type price boughtMw parts { row { name } use price } }
  bindingRows { kind direction roomMw shadowPrice source sink }
  result { boughtMw netRevenue }
} } }"""
AWARDS = """query($first: Int! = 100, $of: String) {
  awards(auction: "VAR_JAN_2027", first: $first, participant: $of) { totalCount edges { node {
    participant clearedMw clearingPrice amount outcome ftrId reason
    priceParts { row { kind } price }
  } } }
}"""
HISTORY = """{ priceHistory(source: "BEN", sink: "HAY", type: OPTION) {
  edges { node { auctionName period price } }
} }"""
NOTHING = {"prices": [], "bindingRows": [], "result": None}
DOWNLOADS = f"/downloads/auctions/{AUCTION}"


@pytest.fixture(autouse=True)
def bids(market, clock):
    prepare(market)
    take_bids(market, clock)


def nodes(connection):
    return [edge["node"] for edge in connection["edges"]]


def rows(response):
    assert response.status_code == 200, response.text
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_published_prices_are_public_with_the_limits_that_made_them(api, market, clock):
    reach(market, clock, RESULTS)
    april, may = api.ask(PERIODS)["periods"]
    assert [(p["type"], p["price"], p["boughtMw"]) for p in april["prices"]] == [
        ("OBLIGATION", "10.00", "0.0"),
        ("OPTION", "10.00", "100.0"),
    ]
    assert [(part["use"], part["price"]) for part in april["prices"][1]["parts"]] == [(1, 10)]
    link = {"kind": "HVDC", "direction": "north", "source": "BEN", "sink": "HAY"}
    assert april["bindingRows"] == [link | {"roomMw": 100, "shadowPrice": 10}]
    assert april["result"] == {"boughtMw": "100.0", "netRevenue": "721000.00"}
    assert {price["price"] for price in may["prices"]} == {"0.00"}
    assert [(n["period"], n["price"]) for n in nodes(api.ask(HISTORY))] == [
        ("2027-04", "10.00"),
        ("2027-05", "0.00"),
    ]
    assert len(rows(api.get(f"{DOWNLOADS}/prices.csv"))) == 2 * 112


def test_until_publication_only_the_operator_and_the_authority_see_a_result(api, market, clock):
    reach(market, clock)
    bidder = api.as_("bidder", "TUI")
    for caller in (api, bidder, api.as_("clearing-manager"), api.as_("admin")):
        assert caller.ask(PERIODS)["periods"] == [NOTHING, NOTHING]
        assert nodes(caller.ask(HISTORY)) == []
        assert caller.get(f"{DOWNLOADS}/prices.csv").status_code == 404
    assert bidder.ask(AWARDS) == {"totalCount": 0, "edges": []}
    assert bidder.get(f"{DOWNLOADS}/awards.csv").status_code == 404
    for overseer in (api.as_("operator"), api.as_("authority")):
        assert overseer.ask(PERIODS)["periods"][0]["result"]["boughtMw"] == "100.0"
        assert overseer.ask(AWARDS)["totalCount"] == 3


def test_a_bidder_sees_why_each_of_its_tranches_cleared_or_did_not(api, market, clock):
    reach(market, clock, RESULTS)
    won, lost = nodes(api.as_("non-bidder", "KEA").ask(AWARDS))
    assert (won["outcome"], won["clearedMw"], won["amount"]) == ("ABOVE_PRICE", "20.0", "144200.00")
    assert (lost["outcome"], lost["ftrId"]) == ("BELOW_PRICE", None)
    assert won["ftrId"] is not None
    assert "the bid of $7.77 is below the clearing price of $10.00" in lost["reason"]
    assert lost["priceParts"] == [{"row": {"kind": "HVDC"}, "price": 10}]


def test_a_rivals_bids_stay_sealed_after_publication(api, market, clock):
    reach(market, clock, RESULTS)
    rival = api.as_("bidder", "TUI")
    assert rival.ask(AWARDS, of="KEA") == {"totalCount": 0, "edges": []}
    assert [node["participant"] for node in nodes(rival.ask(AWARDS))] == ["TUI"]
    assert [row["cleared_mw"] for row in rows(rival.get(f"{DOWNLOADS}/awards.csv"))] == ["80.0"]
    assert rival.get(f"{DOWNLOADS}/export.zip").status_code == 403
    for field in ("trancheCount", "valuePerHour"):
        query = f'{{ auction(name: "{AUCTION}") {{ periods {{ result {{ {field} }} }} }} }}'
        assert set(codes(rival.send(query))) == {"FORBIDDEN"}
    assert codes(api.as_("clearing-manager").send(AWARDS)) == ["FORBIDDEN"]


def test_even_the_authority_cannot_export_before_the_close(api, market, clock):
    assert api.as_("authority").get(f"{DOWNLOADS}/export.zip").status_code == 403
    reach(market, clock)
    assert api.as_("authority").get(f"{DOWNLOADS}/export.zip").status_code == 200


def test_a_page_of_awards_takes_the_same_statements_whatever_its_size(api, market, clock):
    submit(market, "TUI", AUCTION, APRIL, [northward("1", str(price)) for price in range(60)])
    reach(market, clock, RESULTS)
    bidder, counts = api.as_("bidder", "TUI"), []
    for first in (1, 2, 60):
        with counting_statements(market) as statements:
            assert len(nodes(bidder.ask(AWARDS, first=first))) == first
        counts.append(len(statements))
    assert counts[1] == counts[2] <= 10


def test_every_periods_prices_and_parts_take_a_few_statements(api, market, clock):
    reach(market, clock, RESULTS)
    with counting_statements(market) as statements:
        answer = api.ask(PERIODS.replace('(source: "BEN", sink: "HAY")', ""))
    assert [len(period["prices"]) for period in answer["periods"]] == [112, 112]
    assert len(statements) <= 10


def test_subscribers_follow_each_period_and_can_resume(api, market, clock):
    query = """subscription($after: String) {
      clearingProgress(auction: "VAR_JAN_2027", after: $after) { cursor period stage periodsDone }
    }"""
    with api.subscribe(query, after="0") as receive:
        reach(market, clock)
        steps = [receive() for _ in range(4)]
    assert [(step["period"], step["stage"], step["periodsDone"]) for step in steps] == [
        ("2027-04", "SOLVING", 0),
        ("2027-04", "CHECKED", 1),
        ("2027-05", "SOLVING", 1),
        ("2027-05", "CHECKED", 2),
    ]
    with api.subscribe(query, after=steps[1]["cursor"]) as receive:
        assert [receive(), receive()] == steps[2:]


def test_a_subscriber_gets_its_own_awards_when_the_operator_publishes(api, market, clock):
    reach(market, clock)
    query = """subscription { auctionResults(after: "0") {
      auction { status } awards { edges { node { participant clearedMw } } }
    } }"""
    with api.as_("bidder", "TUI").subscribe(query) as receive:
        api.as_("operator").do("publishAuction", {"auction": AUCTION})
        event = receive()
    assert event["auction"] == {"status": "PUBLISHED"}
    assert nodes(event["awards"]) == [{"participant": "TUI", "clearedMw": "80.0"}]


def test_a_publication_sent_again_with_its_key_gets_the_same_answer(api, market, clock):
    reach(market, clock)
    operator, keyed = api.as_("operator"), {"auction": AUCTION, "idempotencyKey": "once"}
    first = operator.do("publishAuction", keyed, "auction { status }")
    assert operator.do("publishAuction", keyed, "auction { status }") == first
    assert codes(operator.attempt("publishAuction", {"auction": AUCTION})) == ["ALREADY_PUBLISHED"]


def test_the_operator_studies_a_failure_and_clears_again_with_the_other_solver(
    api, market, clock, monkeypatch
):
    break_the_optimiser(monkeypatch)
    reach(market, clock)
    monkeypatch.undo()
    operator, detail = api.as_("operator"), f'{{ auction(name: "{AUCTION}") {{ failureDetail }} }}'
    assert "Bid 2" in operator.ask(detail)["failureDetail"]
    assert codes(api.as_("bidder", "KEA").send(detail)) == ["FORBIDDEN"]
    assert operator.get(f"{DOWNLOADS}/export.zip").status_code == 200
    operator.do("setClearingPolicy", {"solver": "GLPK"})
    operator.do("rerunClearing", {"auction": AUCTION})
    reach(market, clock, RESULTS)
    answer = api.ask(f'{{ auction(name: "{AUCTION}") {{ periods {{ result {{ solver }} }} }} }}')
    assert answer["periods"][0]["result"] == {"solver": "GLPK"}


def test_only_the_authority_suspends_and_everyone_hears_why(api, market, clock):
    notice = {"auction": AUCTION, "reason": "A made-up reason."}
    operator, authority = api.as_("operator"), api.as_("authority")
    refused = operator.send(
        "mutation($i: SuspendAuctionInput!) { suspendAuction(input: $i) { errors { code } } }",
        i=notice,
    )
    assert "FORBIDDEN" in str(refused)
    assert codes(authority.attempt("suspendAuction", notice | {"reason": " "})) != []
    with api.subscribe('subscription { auctionStatus(after: "0") { status reason } }') as receive:
        authority.do("suspendAuction", notice)
        *_, last = (receive() for _ in range(3))
    assert last == {"status": "SUSPENDED", "reason": "A made-up reason."}
    titles = nodes(api.ask("{ notices(special: true) { edges { node { title } } } }"))
    assert titles[0] == {"title": f"{AUCTION} is suspended"}


def test_a_suspended_auction_is_rescheduled_and_clears_afresh(api, market, clock):
    reach(market, clock)
    api.as_("authority").do("suspendAuction", {"auction": AUCTION, "reason": "A made-up reason."})
    later = timedelta(days=7)
    window = {"opensAt": (OPENS + later).isoformat(), "closesAt": (CLOSES + later).isoformat()}
    api.as_("operator").do("rescheduleAuction", {"auction": AUCTION} | window)
    assert api.as_("operator").ask(PERIODS)["periods"] == [NOTHING, NOTHING]
    reach(market, clock, OPENS + later)
    submit(market, "WEKA", AUCTION, APRIL, [northward("200", "50")])
    reach(market, clock, RESULTS + 2 * later)
    (award,) = nodes(api.as_("bidder", "WEKA").ask(AWARDS))
    assert (award["clearedMw"], award["clearingPrice"]) == ("100.0", "50.00")
