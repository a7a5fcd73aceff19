"""Auctions that run late: no window under four hours, and no result for a period that is over."""

from datetime import date, timedelta

import pytest

from domain.periods import Month, nz_time
from services.clock import make_sandbox
from services.timetable import run_due
from tests.support import clearing
from tests.support.api import codes
from tests.support.bidding import give_prudentials, typed_bid, upload
from tests.support.builders import APRIL, CLOSES, OPENS, add_auction
from tests.support.clearing import AUCTION, MAY, RESULTS, auction_of, reach
from tests.support.markets import START
from workers.timetable import keeping_timetable

LATER, WEEK, MINUTE = "LATER", timedelta(days=7), timedelta(minutes=1)
LAST_CHANCE = CLOSES + WEEK - timedelta(hours=4)


@pytest.fixture(params=["real", "sandbox"])
def kind(request, market):
    if request.param == "sandbox":
        make_sandbox(market, START)
    return request.param


@pytest.fixture
def operator(api):
    return api.as_("operator")


@pytest.fixture
def unpublished(kind, market, clock, operator):
    """A result that waits for the operator, and a later auction of April that waits for that."""
    clearing.prepare(market)
    add_auction(market, LATER, opens_at=OPENS + WEEK)
    operator.do("setClearingPolicy", {"publishAutomatically": False})
    clearing.take_bids(market, clock)
    reach(market, clock)


def window(opens_at, **more):
    closes_at = opens_at + timedelta(hours=4)
    return {"opensAt": opens_at.isoformat(), "closesAt": closes_at.isoformat()} | more


def obstacles(operator, name):
    found = operator.ask(f'{{ auction(name: "{name}") {{ obstacles {{ code }} }} }}')
    return [each["code"] for each in found["obstacles"]]


def titles(operator, name):
    found = operator.ask(f'{{ notices(auction: "{name}", special: true) {{ nodes {{ title }} }} }}')
    return [each["title"] for each in found["nodes"]]


@pytest.mark.usefixtures("unpublished")
def test_a_window_that_waited_opens_while_four_hours_are_left(market, clock, operator):
    reach(market, clock, LAST_CHANCE)
    operator.do("publishAuction", {"auction": AUCTION})
    run_due(market)
    assert auction_of(market, LATER).status == "OPEN"


@pytest.mark.usefixtures("unpublished")
@pytest.mark.parametrize("timer_is_late", [False, True])
@pytest.mark.parametrize("late", [timedelta(seconds=1), timedelta(days=1)])
def test_a_window_that_waited_too_long_waits_to_be_rescheduled(
    api, market, clock, operator, late, timer_is_late
):
    clock.now = LAST_CHANCE + late
    if not timer_is_late:
        run_due(market)
        assert "less than four hours" in auction_of(market, LATER).status_reason
    operator.do("publishAuction", {"auction": AUCTION})
    tui = api.as_("bidder", "TUI")
    assert codes(upload(tui, typed_bid(), auction=LATER))[0].startswith("WINDOW_")
    reach(market, clock, RESULTS + 2 * WEEK)

    assert auction_of(market, LATER).status == "SCHEDULED"
    assert titles(operator, LATER) == ["LATER is postponed"]
    assert obstacles(operator, LATER)[0] == "WINDOW_TOO_SHORT"
    assert operator.ask("{ calendarWarnings { code } }")[0] == {"code": "WINDOW_TOO_SHORT"}
    assert operator.ask("{ auctionsInProgress { name } }") == []  # So assignments go on.
    assert "postponed" in upload(tui, typed_bid(), auction=LATER)["errors"][0]["message"]

    operator.do("rescheduleAuction", window(clock.now + WEEK, auction=LATER))
    assert auction_of(market, LATER).status_reason is None
    reach(market, clock, clock.now + WEEK + timedelta(seconds=1))
    assert codes(upload(tui, typed_bid(), auction=LATER, submit=True)) == []


@pytest.mark.usefixtures("unpublished")
def test_the_operator_can_extend_a_waiting_window_or_delete_a_missed_one(market, clock, operator):
    reach(market, clock, LAST_CHANCE - MINUTE)
    closes_at = CLOSES + WEEK + 60 * MINUTE
    operator.do("updateAuction", {"auction": LATER, "closesAt": closes_at.isoformat()})
    reach(market, clock, LAST_CHANCE + 60 * MINUTE)
    assert auction_of(market, LATER).status_reason is None
    assert codes(operator.attempt("deleteAuction", {"auction": LATER})) == ["WRONG_STATUS"]
    reach(market, clock, clock.now + MINUTE)
    operator.do("deleteAuction", {"auction": LATER})


@pytest.mark.parametrize(("late", "status"), [(30, "OPEN"), (31, "SCHEDULED")])
def test_a_server_that_starts_too_late_does_not_open_the_window(market, clock, late, status):
    clearing.prepare(market)
    clock.now = OPENS + late * MINUTE
    with keeping_timetable(market):
        run_due(market)
    assert auction_of(market).status == status


def test_only_a_sandbox_holds_the_auctions_that_its_clock_jumps_over(kind, market, clock):
    add_auction(market, LATER, opens_at=OPENS + WEEK)
    clearing.prepare(market)
    reach(market, clock, MAY.end)
    statuses = {auction_of(market, name).status for name in (AUCTION, LATER)}
    assert statuses == {"PUBLISHED" if kind == "sandbox" else "SCHEDULED"}


@pytest.mark.usefixtures("unpublished")
@pytest.mark.parametrize("by_hand", [True, False])
def test_nothing_is_published_for_a_period_that_has_ended(market, clock, operator, by_hand):
    reach(market, clock, APRIL.end)
    assert obstacles(operator, AUCTION) == ["PERIOD_ENDED"]
    if by_hand:
        assert codes(operator.attempt("publishAuction", {"auction": AUCTION})) == ["PERIOD_ENDED"]
    else:
        operator.do("setClearingPolicy", {"publishAutomatically": True})
        run_due(market)
        assert auction_of(market).status == "FAILED"
        assert "2027-04, which has ended" in auction_of(market).status_reason
    assert operator.ask("{ register { totalCount } }")["totalCount"] == 0


def test_an_unpublishable_result_can_be_rescheduled_for_the_periods_left(market, clock, operator):
    july = Month(2027, 7)
    clearing.prepare(market, (APRIL, july))
    operator.do("setClearingPolicy", {"publishAutomatically": False})
    clearing.take_bids(market, clock)
    reach(market, clock, APRIL.end - MINUTE)
    again = window(APRIL.end + WEEK, auction=AUCTION)
    assert codes(operator.attempt("rescheduleAuction", again)) == ["WRONG_STATUS"]
    clock.now = APRIL.end
    moved = operator.attempt("rescheduleAuction", again, "auction { periods { period } }")
    assert moved["auction"]["periods"] == [{"period": "2027-07"}]


def test_results_cannot_be_planned_for_after_a_period_ends(operator):
    extra = {"name": "EXTRA", "kind": "VARIATION", "periods": [{"period": "2027-02"}]}
    given = window(OPENS, resultsAt=nz_time(date(2027, 3, 1)).isoformat(), **extra)
    assert codes(operator.attempt("createAuction", given)) == ["INVALID_TIME"]


def test_gaps_in_an_open_auction_are_filled_and_frozen_figures_stay(api, market, clock, operator):
    clearing.prepare(market, (APRIL,))
    operator.do(
        "updateAuction",
        {"auction": AUCTION, "periods": [{"period": str(p)} for p in (APRIL, MAY, MAY + 1)]},
    )
    reach(market, clock, OPENS)
    tui = api.as_("bidder", "TUI")

    def liability(period):
        sent = upload(tui, typed_bid("1.0", "1.00"), period=str(period), submit=True)
        return codes(sent) or sent["portfolio"]["potentialLiability"]

    assert obstacles(operator, AUCTION) == ["NO_DAILY_PRICE"] * 2
    assert liability(MAY) == ["NO_DAILY_PRICE"]
    for margin in ("1", "50"):
        give_prudentials(market, ["TUI"], (APRIL, MAY), margin=margin)
    assert (liability(APRIL), liability(MAY)) == ("721.00", "1488.00")
    assert titles(operator, AUCTION).count(f"{AUCTION}: more products can be bid for") == 1

    operator.do("updateAuction", {"auction": AUCTION, "closesAt": RESULTS.isoformat()})
    reach(market, clock, CLOSES)
    assert liability(MAY) == "1488.00"
    clock.now = RESULTS  # Too late for June, even though the timer has not closed the window.
    give_prudentials(market, ["TUI"], (MAY + 1,))
    reach(market, clock, RESULTS)
    assert auction_of(market).status == "CLEARED"
    assert obstacles(operator, AUCTION) == ["NO_DAILY_PRICE"]


def test_short_notice_is_allowed_with_a_warning(clock, operator):
    def create(name, opens_at, period):
        given = window(opens_at, name=name, kind="VARIATION", periods=[{"period": period}])
        return operator.attempt("createAuction", given, "warnings { code message }")["warnings"]

    def short():
        found = operator.ask("{ calendarWarnings { code message } }")
        return [each["message"].split()[0] for each in found if each["code"] == "SHORT_NOTICE"]

    assert create("USUAL", START + 2 * WEEK, "2027-04") == []
    (warning,) = create("HASTY", START + WEEK, "2027-05")
    assert warning["code"] == "SHORT_NOTICE"
    assert "7 days of notice" in warning["message"]
    clock.now += timedelta(days=2)
    operator.do("updateAuction", {"auction": "USUAL", "periods": [{"period": "2027-06"}]})
    assert short() == ["HASTY"]
    moved = operator.attempt(
        "rescheduleAuction", window(clock.now + MINUTE, auction="USUAL"), "warnings { message }"
    )
    assert "less than an hour of notice" in moved["warnings"][0]["message"]
    assert short() == ["USUAL", "HASTY"]


def test_the_operator_is_warned_three_months_before_the_calendar_runs_out(clock, api):
    def warnings():
        return [w["message"] for w in api.as_("operator").ask("{ calendarWarnings { message } }")]

    assert "no auction in 2027-02, 2027-03, 2027-04" in warnings()[0]
    api.as_("operator").do("generateCalendar", {"year": 2027})
    clock.now = nz_time(date(2027, 9, 30))
    assert warnings() == []
    clock.now = nz_time(date(2027, 10, 1))
    assert warnings() == [
        "The calendar has no auction in 2028-01. Generate or upload the calendar for 2028."
    ]
