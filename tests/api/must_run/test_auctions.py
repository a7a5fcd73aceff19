from datetime import date, timedelta

import pytest

from domain.errors import refusal
from domain.must_run.blocks import bids_close_at, load_due_at, notice_due_at
from domain.periods import nz_time
from services.actor import SYSTEM
from services.jobs.kinds import queue_job
from services.must_run.steps import CLEAR_JOB
from services.timetable import run_due
from tests.support.api import codes, counting_statements, file_input
from tests.support.markets import catch_up
from tests.support.must_run import DAY, DAYTIME, NIGHT, bid, load_file

EQUIVALENT = date(2026, 1, 14)
STACK = "results { price clearedMw revenue stack { generator mw price clearedMw } }"


def test_a_day_is_announced_cleared_and_published_on_time(must_run):
    must_run.start()
    stream = 'subscription { mustRunStatus(tradingDay: "2027-01-13") { status } }'
    must_run.go_to(notice_due_at(DAY))
    assert must_run.auction(
        "status equivalentDay blocks { block availableMw } results { price }"
    ) == {
        "status": "OPEN",
        "equivalentDay": str(EQUIVALENT),
        "blocks": [{"block": block, "availableMw": "100.0"} for block in (NIGHT, DAYTIME)],
        "results": None,
    }
    must_run.place("KEA", bid(40, 9), day=DAY)
    must_run.place("TUI", bid(90, 5), day=DAY)
    must_run.place("MOA", bid(30, 5), bid(10, 1), day=DAY)
    with must_run.api.subscribe(stream) as receive:
        must_run.close()
        stages = [receive()["status"] for _ in range(4)]
    assert stages == ["SCHEDULED", "OPEN", "CLOSED", "PUBLISHED"]
    # KEA's 40 MW come first. TUI and MOA bid at one instant, and share 60 MW as 90 to 30.
    assert must_run.won() == [
        ("KEA", "40.0", "1600.00"),
        ("MOA", "15.0", "600.00"),
        ("TUI", "45.0", "1800.00"),
    ]
    night, daytime = must_run.auction(STACK)["results"]
    assert (night["price"], night["revenue"], len(night["stack"])) == ("5.00", "4000.00", 4)
    assert daytime == {"price": None, "clearedMw": "0.0", "revenue": "0.00", "stack": []}


def test_others_see_successful_quantities_and_prices_but_no_names_or_losing_bids(must_run):
    must_run.start()
    must_run.place("KEA", bid(120, 9))
    must_run.place("TUI", bid(10, 1))
    must_run.close()
    winner = {"generator": None, "mw": None, "price": "9.00", "clearedMw": "100.0"}
    own = {"generator": "TUI", "mw": "10.0", "price": "1.00", "clearedMw": "0.0"}
    assert must_run.auction(STACK, who="MILL")["results"][0]["stack"] == [winner]
    assert must_run.auction(STACK, who="TUI")["results"][0]["stack"] == [winner, own]
    query = f'{{ mustRunAuction(tradingDay: "{DAY}") {{ {STACK} }} }}'
    assert codes(must_run.as_("BANK").send(query)) == ["FORBIDDEN"]
    assert codes(must_run.api.send(query)) == ["UNAUTHENTICATED"]


@pytest.mark.parametrize(
    ("day", "periods", "amount"),
    [(date(2027, 9, 26), 14, "140.00"), (date(2027, 4, 4), 18, "180.00")],
)
def test_the_night_has_7_hours_on_a_46_period_day_and_9_on_a_50(must_run, day, periods, amount):
    must_run.start(day, days_of_load=1)
    must_run.go_to(notice_due_at(day))
    must_run.place("KEA", bid(10, 2))
    must_run.close(day)
    assert must_run.rows("KEA", "mustRunAuthorisations", "tradingPeriods amount") == [
        (list(range(1, periods + 1)), amount)
    ]


def test_a_holiday_takes_its_load_from_the_sunday_before(must_run):
    waitangi = date(2027, 2, 6)
    must_run.start(waitangi, days_of_load=0)
    must_run.deliver(date(2026, 2, 1), mw="50")
    must_run.go_to(notice_due_at(waitangi))
    found = must_run.auction("equivalentDay blocks { availableMw }", waitangi)
    assert found == {"equivalentDay": "2026-02-01", "blocks": [{"availableMw": "40.0"}] * 2}


def test_the_pricing_managers_off_market_trades_are_deducted(must_run):
    must_run.start()
    must_run.go_to(nz_time(date(2027, 1, 7), 9))
    text = "date,period,mw\n" + "".join(f"2027-01-06,{n},{n}\n" for n in range(1, 49))
    must_run.as_("pricing-manager").do("deliverMustRunOffMarket", {"file": file_input(text)})
    must_run.go_to(notice_due_at(DAY))
    # 0.8 × (125 − 16), and 0.8 × (125 − 48).
    assert must_run.auction("offMarketDay blocks { availableMw }") == {
        "offMarketDay": "2027-01-06",
        "blocks": [{"availableMw": "87.2"}, {"availableMw": "61.6"}],
    }


def test_missing_load_raises_an_alert_and_the_notice_goes_out_when_it_arrives(must_run):
    must_run.start(days_of_load=0)
    must_run.go_to(load_due_at(DAY))
    with must_run.as_("grid-owner").subscribe(
        "subscription { mustRunAlerts { message } }"
    ) as receive:
        assert f"The load of {EQUIVALENT}" in receive()["message"]
    must_run.go_to(notice_due_at(DAY))
    waiting = must_run.auction("status blocks { availableMw }")
    assert waiting == {"status": "AWAITING_LOAD", "blocks": [{"availableMw": None}] * 2}
    must_run.deliver(EQUIVALENT)
    must_run.deliver(EQUIVALENT, mw="500")
    assert must_run.auction("status alert blocks { availableMw }") == {
        "status": "OPEN",
        "alert": None,
        "blocks": [{"availableMw": "100.0"}] * 2,
    }


def test_no_auction_is_held_if_the_load_never_arrives(must_run):
    must_run.start(days_of_load=0)
    must_run.place("KEA", bid(10, 2))
    must_run.close()
    must_run.deliver(EQUIVALENT)
    assert must_run.auction("status")["status"] == "NOT_HELD"
    assert (str(DAY),) in must_run.rows(
        "operator", "mustRunAuctions(alertsOnly: true)", "tradingDay"
    )
    assert must_run.won() == []


def test_after_an_outage_nobody_pays_for_a_day_that_has_begun(must_run):
    must_run.start()
    must_run.place("KEA", bid(10, 2, standing=True))
    must_run.go_to(notice_due_at(DAY))
    must_run.leap_to(nz_time(DAY + timedelta(1)) - timedelta(seconds=1))
    missed = must_run.auction("status alert")
    assert missed["status"] == "NOT_HELD" and "its trading day began" in missed["alert"]
    assert must_run.won() == []
    assert must_run.won(DAY + timedelta(1)) == [("KEA", "10.0", "160.00")]


def test_load_for_a_day_that_has_not_ended_is_refused(must_run):
    input = {"file": load_file(EQUIVALENT, date(2027, 1, 4))}
    assert codes(must_run.as_("grid-owner").attempt("deliverMustRunLoad", input)) == [
        "INVALID_DATE"
    ]


def test_clearing_waits_for_a_worker_and_a_second_job_changes_nothing(must_run):
    must_run.start()
    must_run.place("KEA", bid(10, 2))
    must_run.clock.now = bids_close_at(DAY)
    run_due(must_run.market)
    assert (must_run.auction("status")["status"], must_run.won()) == ("CLOSED", [])
    with must_run.market.write(SYSTEM) as tx:
        queue_job(tx, CLEAR_JOB, DAY)
    catch_up(must_run.market)
    assert must_run.won() == [("KEA", "10.0", "160.00")]


def test_new_blocks_reach_only_unscheduled_auctions_and_bids_for_old_blocks_lapse(must_run):
    must_run.start()
    must_run.place("KEA", bid(10, 2, standing=True))
    must_run.go_to(load_due_at(DAY))
    manager = must_run.as_("clearing-manager")
    gap = {"blocks": ["00:00-06:00", "07:00-24:00"], "bidLimit": 0}
    assert codes(manager.attempt("setMustRunPolicy", gap)) == ["INVALID_BLOCK", "LIMIT_EXCEEDED"]
    manager.do("setMustRunPolicy", {"blocks": ["00:00-24:00"]})
    must_run.close(DAY + timedelta(1))
    assert must_run.auction("blocks { hours }", DAY + timedelta(1)) == {"blocks": [{"hours": "24"}]}
    assert must_run.rows("KEA", "mustRunAuthorisations", "tradingDay") == [(str(DAY),)]
    assert must_run.rows("KEA", "mustRunBids", "status lastDay") == [("LAPSED", str(DAY))]


def test_stopping_holds_the_scheduled_auctions_and_no_more(must_run):
    must_run.start()
    must_run.go_to(load_due_at(DAY))
    must_run.as_("clearing-manager").do("stopMustRunAuctions", {})
    must_run.close(DAY + timedelta(5))
    assert must_run.rows("MILL", "mustRunAuctions", "tradingDay status") == [
        (str(DAY), "PUBLISHED")
    ]
    refused = must_run.as_("KEA").attempt("placeMustRunBids", {"bids": [bid(1, 1)]})
    assert codes(refused) == ["NOT_RUNNING"]


def test_a_longer_page_of_results_takes_no_more_statements(must_run):
    must_run.start()
    must_run.place("KEA", bid(10, 2, standing=True))
    must_run.close(DAY + timedelta(3))
    kea, counts, fields = must_run.as_("KEA"), [], f"blocks {{ hours }} {STACK}"
    for first in (1, 1, 4):
        with counting_statements(must_run.market) as statements:
            kea.ask(f"{{ mustRunAuctions(first: {first}) {{ nodes {{ {fields} }} }} }}")
        counts.append(len(statements))
    assert counts[1] == counts[2]


def test_a_failed_clearing_saves_nothing_raises_an_alert_and_can_be_retried(must_run, monkeypatch):
    def broken(*_):
        raise refusal("BROKEN", "A fault, made for this test.")

    must_run.start()
    must_run.place("KEA", bid(10, 2))
    with monkeypatch.context() as patch:
        patch.setattr("services.must_run.steps.issue", broken)
        must_run.close()
    failed = must_run.auction("status alert")
    assert failed["status"] == "FAILED"
    assert must_run.rows("KEA", "mustRunAwards", "clearedMw") == [(None,)]
    [(job,)] = must_run.rows("operator", "jobs(state: FAILED)", "id")
    assert f"retry job {job}" in failed["alert"]
    must_run.as_("operator").do("retryJob", {"id": job})
    catch_up(must_run.market)
    assert must_run.auction("status alert") == {"status": "PUBLISHED", "alert": None}
    assert must_run.won() == [("KEA", "10.0", "160.00")]
