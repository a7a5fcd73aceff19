"""Must-run bids and ballot papers are judged by their arrival too."""

from datetime import datetime, timedelta

from domain.must_run.blocks import bids_close_at
from services.timetable import run_due
from tests.api.test_ballots import COUNTING, CYD, HLY, NAME, TERMS, VOTING, Ballot
from tests.support.api import codes
from tests.support.builders import add_companies
from tests.support.must_run import DAY, MustRun, bid
from tests.support.waiting import queued

SECOND = timedelta(seconds=1)


def test_must_run_bids_are_ranked_by_arrival_and_not_by_their_turn(api, market, clock):
    must_run, close = MustRun(api, clock), bids_close_at(DAY)
    must_run.start()
    must_run.go_to(close - 3 * SECOND)
    kea, tui = must_run.as_("KEA"), must_run.as_("TUI")

    def place(who, *bids):
        wanted = {"tradingDay": str(DAY), "bids": bids}
        return who.attempt("placeMustRunBids", wanted, "bids { receivedAt }")

    with queued(market) as start:
        for _ in range(3):  # These put KEA's real bid behind TUI's in the queue.
            start(place, kea, bid(1, 0))
        first = start(place, kea, bid(80, 5))
        clock.now += SECOND
        start(place, tui, bid(80, 5))
        clock.now = close
        late = start(place, tui, bid(100, 9))
        assert run_due(market) == 0
    assert datetime.fromisoformat(first.result()["bids"][0]["receivedAt"]) == close - 3 * SECOND
    assert codes(late.result()) == ["WINDOW_CLOSED"]
    must_run.close()
    assert [won[:2] for won in must_run.won()] == [("KEA", "80.0"), ("TUI", "20.0")]


def test_a_ballot_waits_for_the_papers_that_arrived_in_time(api, market, clock):
    add_companies(market, "KEA", "TUI")
    api.as_("operator").do("openHubBallot", TERMS)
    ballot, kea, tui = Ballot(api, clock), api.as_("bidder", "KEA"), api.as_("bidder", "TUI")
    stages = [(VOTING, "nominateHubs", "nodes"), (COUNTING, "voteOnHubs", "ranking")]
    for close, mutation, field in stages:
        ballot.go_to(close - SECOND)
        with queued(market) as start:
            in_time = start(kea.attempt, mutation, {"ballot": NAME, field: [HLY]})
            clock.now = close
            late = start(tui.attempt, mutation, {"ballot": NAME, field: [CYD]})
            assert run_due(market) == 0
        assert (codes(in_time.result()), codes(late.result())) == ([], ["WINDOW_CLOSED"])
    ballot.go_to(COUNTING)
    assert ballot.read("count { rankings }") == {"count": {"rankings": [[HLY]]}}
