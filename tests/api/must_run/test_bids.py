from datetime import timedelta

from domain.must_run.blocks import bids_close_at
from domain.participants import ParticipantStatus
from services.actor import SYSTEM
from store.tables.participants import ParticipantRow
from tests.support.api import codes, file_input
from tests.support.must_run import BID, DAY, DAYTIME, bid

NEXT, THIRD = DAY + timedelta(1), DAY + timedelta(2)
MINUTE = timedelta(minutes=1)


def test_the_earlier_bid_wins_a_tie_until_it_is_revised(must_run):
    must_run.start()
    [first] = must_run.place("KEA", bid(80, 5, standing=True))
    must_run.clock.now += MINUTE
    must_run.place("TUI", bid(80, 5, standing=True))
    must_run.close()
    revised = must_run.as_("KEA").do(
        "reviseMustRunBid", {"id": first["id"], "mw": "70"}, f"bid {{ {BID} }}"
    )["bid"]
    assert (revised["replaces"], revised["firstDay"]) == (first["id"], str(NEXT))
    must_run.close(NEXT)
    assert must_run.won() == [("KEA", "80.0", "3200.00"), ("TUI", "20.0", "800.00")]
    assert must_run.won(NEXT) == [("KEA", "20.0", "800.00"), ("TUI", "80.0", "3200.00")]


def test_a_standing_bid_carries_over_until_cancelled_and_a_plain_one_does_not(must_run):
    must_run.start()
    standing, _ = must_run.place("KEA", bid(10, 1, standing=True), bid(5, 1, DAYTIME))
    must_run.close(NEXT)
    must_run.as_("KEA").do("cancelMustRunBid", {"id": standing["id"]})
    must_run.close(THIRD)
    assert [len(must_run.won(day)) for day in (DAY, NEXT, THIRD)] == [2, 1, 0]
    again = must_run.as_("KEA").attempt("cancelMustRunBid", {"id": standing["id"]})
    assert codes(again) == ["WRONG_STATUS"]


def test_nine_oclock_is_too_late_even_if_the_timetable_has_not_noticed(must_run):
    must_run.start()
    must_run.clock.now = bids_close_at(DAY) - timedelta(microseconds=1)
    [placed] = must_run.place("KEA", bid(10, 1), day=DAY)
    must_run.clock.now = bids_close_at(DAY)
    kea = must_run.as_("KEA")
    for name, input in [
        ("placeMustRunBids", {"tradingDay": str(DAY), "bids": [bid(1, 1)]}),
        ("reviseMustRunBid", {"id": placed["id"], "mw": "20"}),
        ("cancelMustRunBid", {"id": placed["id"]}),
    ]:
        assert codes(kea.attempt(name, input)) == ["WINDOW_CLOSED"]
    must_run.place("KEA", bid(50, 9, standing=True))
    must_run.close()
    assert must_run.won() == [("KEA", "10.0", "80.00")]


def test_a_sixth_bid_is_refused_on_any_day_that_it_would_reach(must_run):
    must_run.start()
    must_run.place("KEA", *[bid(1, 1)] * 5, day=THIRD)
    must_run.place("KEA", bid(1, 1), day=DAY)
    must_run.place("KEA", bid(1, 1, DAYTIME), day=THIRD)
    refused = must_run.as_("KEA").attempt("placeMustRunBids", {"bids": [bid(1, 1, standing=True)]})
    assert codes(refused) == ["TOO_MANY_BIDS"]
    assert str(THIRD) in refused["errors"][0]["message"]


def test_every_fault_is_named_and_nothing_is_saved(must_run):
    must_run.start()
    bids = [bid(1, 1), bid(0, 1), bid("1.25", -1), bid(1, 1, "01:00-02:00")]
    refused = must_run.as_("KEA").attempt("placeMustRunBids", {"bids": bids})
    places = ["/".join(error["path"]) for error in refused["errors"]]
    assert places == ["bids/1/mw", "bids/2/mw", "bids/2/price", "bids/3/block"]
    assert must_run.rows("KEA", "mustRunBids", "id") == []


def test_a_file_of_bids_sent_twice_with_one_key_is_placed_once(must_run):
    must_run.start()
    file = file_input("Block,MW,Price,Standing\n08:00-24:00,12.5,$1.50,yes\n")
    for _ in range(2):
        must_run.as_("KEA").do("placeMustRunBids", {"file": file, "idempotencyKey": "one"})
    assert must_run.rows("KEA", "mustRunBids", "block mw price lastDay") == [
        (DAYTIME, "12.5", "1.50", None)
    ]


def test_only_generators_in_good_standing_take_part(must_run):
    must_run.start()
    for code in ("BANK", "MILL"):
        refused = must_run.as_(code).attempt("placeMustRunBids", {"bids": [bid(1, 1)]})
        assert codes(refused) == ["NOT_ELIGIBLE"]
    must_run.place("KEA", bid(10, 1))
    with must_run.market.write(SYSTEM) as tx:
        tx.session.get(ParticipantRow, "KEA").status = ParticipantStatus.SUSPENDED
    must_run.close()
    assert must_run.won() == []


def test_a_bid_is_sealed_from_rivals_for_good_and_from_officials_until_the_close(must_run):
    must_run.start()
    [placed] = must_run.place("KEA", bid(10, 1))
    tui = must_run.as_("TUI")
    assert codes(tui.attempt("cancelMustRunBid", {"id": placed["id"]})) == ["NOT_FOUND"]
    assert must_run.rows("TUI", "mustRunBids", "id") == []
    assert must_run.rows("operator", "mustRunAwards", "bidId") == []
    assert (placed["id"],) not in must_run.rows("operator", "auditLog", "subject")
    must_run.close()
    assert must_run.rows("operator", "mustRunAwards", "bidId") == [(placed["id"],)]
    assert (placed["id"],) in must_run.rows("operator", "auditLog", "subject")
    assert must_run.rows("TUI", "mustRunAwards", "bidId") == []
    others = '{ mustRunAwards(generator: "KEA") { totalCount } }'
    assert codes(must_run.as_("TUI").send(others)) == ["FORBIDDEN"]


def test_a_generator_can_fetch_its_records_more_than_three_years_later(must_run):
    must_run.start()
    must_run.place("KEA", bid(10, 1))
    must_run.close()
    must_run.as_("clearing-manager").do("stopMustRunAuctions", {})
    must_run.go_to(must_run.clock.now + timedelta(days=1200))
    assert must_run.rows("KEA", f'mustRunBids(tradingDay: "{DAY}")', "mw") == [("10.0",)]
    assert must_run.rows("KEA", "mustRunAwards", "clearedMw amount") == [("10.0", "80.00")]
    assert must_run.auction("results { price }", who="KEA")["results"][0] == {"price": "1.00"}
