from datetime import date, timedelta

import icalendar
import pytest

from domain.periods import Month, nz_time
from services.timetable import run_due
from tests.support import clearing
from tests.support.api import codes, file_input
from tests.support.builders import APRIL, CLOSES, OPENS
from tests.support.clearing import AUCTION, reach

SHOWN = "auction { status opensAt closesAt resultsAt periods { period releaseFactor } }"
NOTICES = "{ notices { nodes { title body special } } }"


def window(day, hours=4.5):
    opens = nz_time(date.fromisoformat(day), 12)
    return {"opensAt": opens.isoformat(), "closesAt": (opens + timedelta(hours=hours)).isoformat()}


def extra(name="EXTRA", day="2027-02-02", periods=("2027-04",), **more):
    offers = [{"period": period} for period in periods]
    return {"name": name, "kind": "VARIATION", "periods": offers, **window(day), **more}


def feed(api):
    events = icalendar.Calendar.from_ical(api.get("/calendar.ics").content).walk("VEVENT")
    return {str(event["summary"]): event for event in events}


@pytest.fixture
def operator(api):
    return api.as_("operator")


def test_a_year_has_24_auctions_and_generating_it_again_adds_none(operator):
    made = operator.do("generateCalendar", {"year": 2027}, "auctions { name }")["auctions"]
    assert [one["name"] for one in made[:2]] == ["PRI_JAN_2027", "VAR_JAN_2027"]
    assert len(made) == 24
    assert operator.do("generateCalendar", {"year": 2027}, "auctions { name }")["auctions"] == []
    periods = operator.ask('{ auction(name: "VAR_JAN_2027") { periods { releaseFactor } } }')
    factors = [one["releaseFactor"] for one in periods["periods"]]
    assert factors == ["1", "0.5", "0.333333", "0.25", "0.2", "0.166667"]
    assert codes(operator.attempt("generateCalendar", {"year": 2026})) == ["INVALID_YEAR"]


def test_a_declared_day_moves_the_auctions_generated_after_it(operator, api):
    operator.do("setNonBusinessDays", {"days": ["2027-02-17", "2027-02-17"]})
    operator.do("generateCalendar", {"year": 2027})
    assert api.ask("{ nonBusinessDays }") == ["2027-02-17"]
    moved = api.ask('{ auction(name: "VAR_FEB_2027") { opensAt } }')
    assert moved["opensAt"] == "2027-02-18T12:00:00+13:00"


def test_results_are_due_on_the_next_business_day_unless_a_time_is_given(operator):
    auction = operator.do("createAuction", extra(day="2027-02-05"), SHOWN)["auction"]
    assert auction["resultsAt"] == "2027-02-09T16:00:00+13:00"  # After Waitangi Day, observed.


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (extra(**window("2027-02-02", 3.99)), ["WINDOW_TOO_SHORT"]),
        (extra(day="2027-01-01"), ["INVALID_TIME"]),
        (extra(periods=["2027-02"]), ["INVALID_PERIOD"]),
        (extra(periods=["2027-04", "2027-04"]), ["INVALID_PERIOD"]),
        (extra(periods=[]), ["INVALID_PERIOD"]),
        (
            extra() | {"periods": [{"period": "2027-04", "releaseFactor": "1.01"}]},
            ["INVALID_RELEASE"],
        ),
        (extra("a/b", **window("2027-02-02", 1)), ["INVALID_NAME", "WINDOW_TOO_SHORT"]),
    ],
)
def test_an_auction_that_breaks_a_rule_is_refused_with_every_fault(operator, given, expected):
    assert codes(operator.attempt("createAuction", given)) == expected
    assert operator.ask("{ auctions { totalCount } }")["totalCount"] == 0


def test_two_auctions_of_one_period_are_never_in_progress_together(operator):
    operator.do("createAuction", extra())
    assert codes(operator.attempt("createAuction", extra())) == ["ALREADY_EXISTS"]
    before_its_results = extra("SECOND", "2027-02-03")
    assert codes(operator.attempt("createAuction", before_its_results)) == ["AUCTIONS_OVERLAP"]
    operator.do("createAuction", extra("SECOND", "2027-02-03", ["2027-05"]))
    sharing = {"auction": "SECOND", "periods": [{"period": "2027-04"}]}
    assert codes(operator.attempt("updateAuction", sharing)) == ["AUCTIONS_OVERLAP"]


def test_the_notice_goes_out_two_weeks_ahead_and_later_changes_are_special(operator, market, clock):
    operator.do("createAuction", extra())
    operator.do("updateAuction", {"auction": "EXTRA", **window("2027-02-03")})
    clock.now = nz_time(date(2027, 1, 20), 11, 59)
    run_due(market)
    assert operator.ask(NOTICES)["nodes"] == []
    clock.now += timedelta(minutes=1)
    run_due(market)
    periods = [{"period": "2027-04", "releaseFactor": "0.125"}]
    operator.do("updateAuction", {"auction": "EXTRA", "periods": periods, "reason": "Low lakes."})
    operator.do("deleteAuction", {"auction": "EXTRA"})
    cancelled, changed, notice = operator.ask(NOTICES)["nodes"]
    assert (notice["title"], notice["special"]) == ("Auction notice: EXTRA", False)
    assert all(words in notice["body"] for words in ("2027-04", "options and obligations", "grid"))
    assert changed["special"] and "Low lakes." in changed["body"] and "0.125" in changed["body"]
    assert cancelled["title"] == "EXTRA is cancelled"
    assert operator.ask('{ auction(name: "EXTRA") { name } }') is None


def test_an_open_window_can_only_be_made_longer(operator, market, clock):
    clearing.prepare(market)
    clearing.take_bids(market, clock)
    for change in [
        {"closesAt": (CLOSES - timedelta(minutes=10)).isoformat()},
        {"periods": [{"period": "2027-04", "releaseFactor": "0.5"}]},
    ]:
        assert codes(operator.attempt("updateAuction", {"auction": AUCTION, **change})) == [
            "WRONG_STATUS"
        ]
    assert codes(operator.attempt("deleteAuction", {"auction": AUCTION})) == ["WRONG_STATUS"]
    moved = {"auction": AUCTION, **window("2027-01-27")}
    assert codes(operator.attempt("rescheduleAuction", moved)) == ["WRONG_STATUS"]
    later = {"auction": AUCTION, "closesAt": (CLOSES + timedelta(hours=1)).isoformat()}
    operator.do("updateAuction", later)
    reach(market, clock, CLOSES)
    assert clearing.auction_of(market).status == "OPEN"
    clock.now = CLOSES + timedelta(hours=1)
    later["closesAt"] = (CLOSES + timedelta(hours=2)).isoformat()
    assert codes(operator.attempt("updateAuction", later)) == ["WRONG_STATUS"]


@pytest.mark.parametrize("ending", ["SUSPENDED", "FAILED"])
def test_a_rescheduled_auction_clears_only_what_is_submitted_again(
    api, operator, market, clock, monkeypatch, ending
):
    clearing.prepare(market)
    clearing.take_bids(market, clock)
    with monkeypatch.context() as patch:
        if ending == "FAILED":
            clearing.break_the_optimiser(patch)
        reach(market, clock)
    if ending == "SUSPENDED":
        api.as_("authority").do("suspendAuction", {"auction": AUCTION, "reason": "A fault."})
    assert clearing.auction_of(market).status == ending

    moved = operator.do("rescheduleAuction", {"auction": AUCTION, **window("2027-01-27")}, SHOWN)
    assert moved["auction"]["status"] == "SCHEDULED"
    assert "submitted again" in api.ask(NOTICES)["nodes"][0]["body"]
    assert operator.ask("{ bidPortfolios { totalCount } }")["totalCount"] == 0
    assert codes(operator.attempt("deleteAuction", {"auction": AUCTION})) == ["WRONG_STATUS"]

    reach(market, clock, OPENS + timedelta(days=7))
    kea = api.as_("bidder", "KEA")
    (kept,) = kea.ask("{ bidPortfolios { nodes { id status } } }")["nodes"]
    assert kept["status"] == "UPLOADED"
    kea.do("submitBidPortfolio", {"id": kept["id"]})
    reach(market, clock, CLOSES + timedelta(days=7))
    reach(market, clock, CLOSES + timedelta(days=9))
    held = api.ask("{ register { nodes { mw } } }")["nodes"]
    assert sorted(ftr["mw"] for ftr in held) == ["20.0", "5.0"]


def test_rescheduling_drops_the_periods_that_will_have_begun(api, operator, market, clock):
    clearing.prepare(market, (Month(2027, 2), APRIL))
    clearing.take_bids(market, clock)
    api.as_("authority").do("suspendAuction", {"auction": AUCTION, "reason": "A fault."})
    too_late = {"auction": AUCTION, **window("2027-04-07")}
    assert set(codes(operator.attempt("rescheduleAuction", too_late))) == {"INVALID_PERIOD"}
    moved = operator.do("rescheduleAuction", {"auction": AUCTION, **window("2027-02-03")}, SHOWN)
    assert [one["period"] for one in moved["auction"]["periods"]] == ["2027-04"]
    assert "no longer offers 2027-02" in api.ask(NOTICES)["nodes"][0]["body"]


def test_the_feed_follows_an_auction_through_suspension_and_rescheduling(api, operator):
    operator.do("createAuction", extra())
    first = feed(api)
    api.as_("authority").do("suspendAuction", {"auction": "EXTRA", "reason": "A fault."})
    suspended = feed(api)
    operator.do("rescheduleAuction", {"auction": "EXTRA", **window("2027-02-10")})
    events = [one["EXTRA: bid window"] for one in (first, suspended, feed(api))]
    assert set(first) == {"EXTRA: bid window", "EXTRA: results due"}
    assert len({event["uid"] for event in events}) == 1
    assert [event["status"] for event in events] == ["CONFIRMED", "CANCELLED", "CONFIRMED"]
    assert [event["sequence"] for event in events] == [0, 1, 2]
    assert events[2].end == nz_time(date(2027, 2, 10), 16, 30)


def test_the_downloaded_calendar_can_be_edited_and_uploaded(api, operator, market, clock):
    operator.do("generateCalendar", {"year": 2027})
    reach(market, clock, OPENS - timedelta(days=7))  # One auction is open, and so fixed.
    text = api.get("/downloads/calendar.csv").text

    def upload(text):
        return operator.attempt("uploadCalendar", {"file": file_input(text)}, "auctions { name }")

    assert upload(text) == {"auctions": [], "errors": []}
    added = "EXTRA,var,2/2/2027 12:00,2/2/2027 16:00,,Apr-27,1/12\n"
    edited = text.replace("2027-03-17T16:30", "2027-03-17T17:30") + added
    assert upload(edited)["auctions"] == [{"name": "VAR_MAR_2027"}, {"name": "EXTRA"}]
    refused = upload(text.replace("2027-04-21T16:30", "2027-04-21T13:30"))
    assert refused["errors"][0]["message"].startswith("VAR_APR_2027: A bid window is at least")
    assert "2027-03-17T17:30" in api.get("/downloads/calendar.csv").text
