from datetime import date, timedelta

import pytest

from domain.participants import ParticipantRole, ParticipantStatus
from domain.periods import Month, nz_time
from services.actor import SYSTEM
from services.ballots import submissions
from store.tables.participants import ParticipantRow
from tests.support.api import codes, file_input
from tests.support.bidding import give_prudentials
from tests.support.builders import APRIL, add_auction, add_companies
from tests.support.grid import give_grid
from tests.support.markets import catch_up

NAME = "HUBS_2027"
VOTING, COUNTING, PROPOSING = (nz_time(date(2027, 1, day), 17) for day in (6, 8, 11))
HLY, SFD, CYD, WRK = "HLY2201", "SFD2201", "CYD2201", "WRK2201"
VOTERS = ("KEA", "MOA", "RURU", "TUI", "WEKA")


def candidate(node):
    island = "SOUTH" if node in (CYD, "BEN2201") else "NORTH"
    return {"settlementNode": node, "code": node[:3], "name": node[:3].title(), "island": island}


TERMS = {
    "name": NAME,
    "candidates": [candidate(node) for node in (HLY, SFD, CYD, WRK)],
    "seats": 2,
    "nominationLimit": 2,
    "nonHubs": 1,
    "nominationsCloseAt": VOTING.isoformat(),
    "votingClosesAt": COUNTING.isoformat(),
}
PROPOSAL = {
    "nodes": [HLY],
    "costs": "100",
    "benefits": "100.01",
    "analysis": "Made up.",
    "firstAuctionMonth": "2027-02",
}


class Ballot:
    def __init__(self, api, clock):
        self.api, self.clock, self.market = api, clock, api.market

    def as_(self, who):
        if who == "anyone":
            return self.api
        return self.api.as_("bidder", who) if who.isupper() else self.api.as_(who)

    def tries(self, who, mutation, **input):
        return codes(self.as_(who).attempt(mutation, {"ballot": NAME, **input}))

    def do(self, who, mutation, **input):
        self.as_(who).do(mutation, {"ballot": NAME, **input})

    def read(self, fields, who="anyone"):
        return self.as_(who).ask(f'{{ hubBallot(name: "{NAME}") {{ {fields} }} }}')

    def go_to(self, instant):
        self.clock.now = instant
        catch_up(self.market)

    def to_voting(self):
        self.do("KEA", "nominateHubs", nodes=[HLY, SFD])
        self.do("TUI", "nominateHubs", nodes=[CYD, HLY])
        self.go_to(VOTING)

    def to_consulting(self):
        self.to_voting()
        self.go_to(COUNTING)
        self.do("operator", "selectHubs", nodes=[HLY, SFD], commentsCloseAt=PROPOSING.isoformat())

    def to_proposed(self):
        self.to_consulting()
        self.go_to(PROPOSING)
        self.do("operator", "proposeHubs", **PROPOSAL)


@pytest.fixture
def ballot(api, market, clock):
    add_companies(market, *VOTERS)
    add_companies(market, "MILL", roles=[ParticipantRole.PURCHASER])
    give_grid(market)
    api.as_("operator").do("openHubBallot", TERMS)
    return Ballot(api, clock)


def test_every_fault_in_a_ballots_terms_is_named(ballot):
    terms = TERMS | {
        "seats": 6,
        "votingClosesAt": VOTING.isoformat(),
        "candidates": [candidate(node) for node in ("BEN2201", HLY, HLY, "ZZZ2201")],
    }
    refused = ballot.as_("operator").attempt("openHubBallot", terms)
    assert [(error["code"], *error["path"][:2]) for error in refused["errors"]] == [
        ("ALREADY_EXISTS", "name"),
        ("LIMIT_EXCEEDED", "seats"),
        ("INVALID_TIME", "votingClosesAt"),
        ("ALREADY_EXISTS", "candidates", "0"),
        ("DUPLICATE", "candidates", "2"),
        ("UNKNOWN_NODE", "candidates", "3"),
    ]


def test_a_candidate_is_on_the_island_that_the_network_model_has_it_on(ballot):
    terms = TERMS | {"name": "NEXT", "candidates": [candidate(CYD) | {"island": "NORTH"}]}
    [error] = ballot.as_("operator").attempt("openHubBallot", terms)["errors"]
    assert (error["code"], error["path"]) == ("WRONG_ISLAND", ["candidates", "0", "island"])


def test_nominations_are_limited_replaceable_and_consolidated_with_the_non_hubs(ballot):
    assert ballot.tries("KEA", "nominateHubs", nodes=[HLY, SFD, CYD]) == ["TOO_MANY_NOMINATIONS"]
    assert ballot.tries("KEA", "nominateHubs", nodes=["BEN2201"]) == ["UNKNOWN_OPTION"]
    assert ballot.tries("MILL", "nominateHubs", nodes=[HLY]) == ["NOT_ELIGIBLE"]
    ballot.do("KEA", "nominateHubs", nodes=[WRK])
    ballot.to_voting()
    assert ballot.read("status options") == {
        "status": "VOTING",
        "options": [CYD, HLY, SFD, "NON_HUB_1"],
    }
    assert ballot.tries("KEA", "voteOnHubs", ranking=[WRK, HLY, HLY]) == [
        "UNKNOWN_OPTION",
        "DUPLICATE",
    ]


def test_the_clock_opens_and_closes_the_vote_even_if_the_timetable_is_late(ballot):
    ballot.do("KEA", "nominateHubs", nodes=[HLY])
    assert ballot.tries("KEA", "voteOnHubs", ranking=[HLY]) == ["WINDOW_NOT_OPEN"]
    ballot.clock.now = VOTING
    assert ballot.tries("KEA", "nominateHubs", nodes=[SFD]) == ["WINDOW_CLOSED"]
    ballot.do("KEA", "voteOnHubs", ranking=[HLY])
    ballot.clock.now = COUNTING
    assert ballot.tries("TUI", "voteOnHubs", ranking=[HLY]) == ["WINDOW_CLOSED"]


def test_one_paper_each_is_counted_and_the_rounds_are_published(ballot):
    ballot.to_voting()
    ballot.do("KEA", "voteOnHubs", ranking=[CYD])
    papers = [[HLY, SFD]] * 3 + [[SFD], [CYD, "NON_HUB_1"]]
    for code, ranking in zip(VOTERS, papers, strict=True):
        ballot.do(code, "voteOnHubs", ranking=ranking)
    assert ballot.read("ownPaper { ranking } count { papers }", "WEKA") == {
        "ownPaper": {"ranking": papers[-1]},
        "count": None,
    }
    assert ballot.read("turnout { voted }", "authority")["turnout"] == [{"voted": True}] * 5
    with ballot.api.subscribe("subscription { hubBallotStatus { status } }") as receive:
        ballot.go_to(COUNTING)
        assert [receive()["status"] for _ in range(3)] == ["NOMINATING", "VOTING", "COUNTED"]
    fields = "count { papers quota elected rankings rounds { elected tallies { option votes } } }"
    count = ballot.read(fields)["count"]
    # The quota is 5 // 3 + 1 = 2, so HLY's three papers pass to SFD at 0.33333 each.
    assert (count["papers"], count["quota"], count["elected"]) == (5, 2, [HLY, SFD])
    assert count["rounds"][0]["elected"] == [HLY]
    assert {"option": SFD, "votes": "1.99999"} in count["rounds"][1]["tallies"]
    assert count["rankings"] == sorted(papers)


def test_a_suspended_participants_paper_is_not_counted(ballot):
    ballot.to_voting()
    ballot.do("KEA", "voteOnHubs", ranking=[CYD])
    with ballot.market.write(SYSTEM) as tx:
        tx.session.get(ParticipantRow, "KEA").status = ParticipantStatus.SUSPENDED
    ballot.go_to(COUNTING)
    assert ballot.read("count { papers elected }")["count"] == {"papers": 0, "elected": []}


def test_a_node_that_nobody_nominated_can_be_selected_once_an_outsider_requests_it(ballot):
    ballot.to_voting()
    ballot.go_to(COUNTING)
    selection = {"nodes": [WRK], "commentsCloseAt": PROPOSING.isoformat()}
    assert ballot.tries("operator", "selectHubs", **selection) == ["UNKNOWN_OPTION"]
    request = {"node": " wrk2201", "reason": "Our plant is there."}
    assert codes(ballot.as_("KEA").attempt("requestHub", request)) == ["NOT_ELIGIBLE"]
    assert codes(ballot.api.attempt("requestHub", request)) == ["REQUIRED"]
    ballot.as_("MILL").do("requestHub", request | {"organisation": "Somebody else"})
    junk = {"node": SFD, "organisation": "x", "reason": "x"}
    made = ballot.api.do("requestHub", junk, "request { id }")["request"]
    ballot.as_("operator").do("dismissHubRequest", made)
    ballot.do("operator", "selectHubs", **selection)
    assert ballot.read("requested selected") == {"requested": [WRK], "selected": [WRK]}
    listed = ballot.as_("authority").ask("{ hubRequests { nodes { organisation status } } }")
    assert [tuple(row.values()) for row in listed["nodes"]] == [
        ("x", "DISMISSED"),
        ("Mill Energy", "CONSIDERED"),
    ]


def test_anyone_may_comment_and_a_participant_reads_only_its_own(ballot):
    assert ballot.tries("KEA", "commentOnHubs", views="Early.") == ["WRONG_STATUS"]
    ballot.to_consulting()
    ballot.do("KEA", "commentOnHubs", views="Useful.", costs="1500")
    ballot.do("anyone", "commentOnHubs", views="Not useful.", organisation="An outsider")
    assert ballot.tries("TUI", "commentOnHubs", views=" ", costs="-1") == [
        "REQUIRED",
        "INVALID_AMOUNT",
    ]
    query = f'{{ hubComments(ballot: "{NAME}") {{ totalCount }} }}'
    seen = [ballot.as_(who).ask(query)["totalCount"] for who in ("operator", "KEA", "TUI")]
    assert seen == [2, 1, 0]
    ballot.go_to(PROPOSING)
    assert ballot.tries("KEA", "commentOnHubs", views="Late.") == ["WINDOW_CLOSED"]


def test_dismissing_junk_makes_room_for_other_comments_from_outside(ballot, monkeypatch):
    monkeypatch.setattr(submissions, "MAX_OUTSIDE_COMMENTS", 2)
    ballot.to_consulting()
    ballot.do("KEA", "commentOnHubs", views="Useful.")
    outside = {"views": "Junk.", "organisation": "A stranger"}
    for _ in range(2):
        ballot.do("anyone", "commentOnHubs", **outside)
    assert ballot.tries("anyone", "commentOnHubs", **outside) == ["LIMIT_EXCEEDED"]

    def comments(field):
        query = f'{{ hubComments(ballot: "{NAME}") {{ nodes {{ {field} }} }} }}'
        return [each[field] for each in ballot.as_("operator").ask(query)["nodes"]]

    keas, *junk = comments("id")
    assert ballot.tries("operator", "dismissHubComments", ids=[junk[0], keas]) == ["NOT_FOUND"]
    assert not any(comments("dismissed"))
    ballot.do("operator", "dismissHubComments", ids=junk)
    ballot.do("anyone", "commentOnHubs", **outside)
    assert comments("dismissed") == [False, True, True, False]


def test_a_proposal_waits_for_comments_and_needs_a_positive_cost_benefit(ballot):
    ballot.to_consulting()
    assert ballot.tries("operator", "proposeHubs", **PROPOSAL) == ["WINDOW_NOT_OPEN"]
    assert ballot.tries("authority", "approveHubs") == ["WRONG_STATUS"]
    ballot.go_to(PROPOSING)
    bad = PROPOSAL | {"benefits": "100", "nodes": [CYD], "firstAuctionMonth": "2026-12"}
    assert ballot.tries("operator", "proposeHubs", **bad) == [
        "NO_NET_BENEFIT",
        "UNKNOWN_OPTION",
        "INVALID_MONTH",
    ]


@pytest.mark.parametrize(
    ("who", "mutation", "status"),
    [("authority", "declineHubs", "DECLINED"), ("operator", "endHubBallot", "ENDED")],
)
def test_a_declined_or_ended_ballot_adds_no_hub(ballot, who, mutation, status):
    ballot.to_proposed()
    ballot.do(who, mutation, reason="No funds.")
    assert ballot.read("status reason") == {"status": status, "reason": "No funds."}
    assert ballot.tries("authority", "approveHubs") == ["WRONG_STATUS"]
    assert len(ballot.api.ask("{ hubs { code } }")) == 8


def test_a_hub_cannot_join_a_month_whose_auctions_have_begun(ballot):
    ballot.to_proposed()
    add_auction(ballot.market, "PRI_JAN_2027", opens_at=PROPOSING)
    assert ballot.tries("authority", "approveHubs", firstAuctionMonth="2027-01") == [
        "INVALID_MONTH"
    ]


def test_an_approved_hub_is_bid_for_and_cleared_from_its_month_on(ballot):
    market, february = ballot.market, nz_time(date(2027, 2, 17), 12)
    add_auction(market, "VAR_JAN_2027")
    add_auction(market, "VAR_FEB_2027", opens_at=february)
    give_grid(market)
    give_prudentials(market, VOTERS)
    ballot.to_proposed()
    ballot.do("authority", "approveHubs")
    offered = [
        len(
            ballot.api.ask("query($m: Month) { products(auctionMonth: $m) { type } }", m=str(month))
        )
        for month in (Month(2027, 1), Month(2027, 2))
    ]
    assert offered == [112, 144]
    prices = file_input(f"period,type,source,sink,dsp,margin\n{APRIL},OPT,BEN,HLY,0,0\n")
    ballot.as_("clearing-manager").do("deliverDailySettlementPrices", {"file": prices})

    def bid_in(auction):
        bid = {"side": "BUY", "type": "OPTION", "source": "BEN", "sink": "HLY"}
        bids = [bid | {"mw": "9999", "price": "7.50"}]
        input = {"auction": auction, "period": str(APRIL), "bids": bids}
        return ballot.as_("KEA").attempt("uploadBidPortfolio", input, "portfolio { id }")

    ballot.go_to(nz_time(date(2027, 1, 20), 12))
    assert "HLY" in bid_in("VAR_JAN_2027")["errors"][0]["message"]
    ballot.go_to(february)
    ballot.as_("KEA").do("submitBidPortfolio", bid_in("VAR_FEB_2027")["portfolio"])
    ballot.go_to(february + timedelta(days=2))
    [ftr] = ballot.api.ask("{ register { nodes { source sink mw price } } }")["nodes"]
    assert (ftr["source"], ftr["sink"], ftr["price"]) == ("BEN", "HLY", "7.50")
    assert 0 < float(ftr["mw"]) < 9999
