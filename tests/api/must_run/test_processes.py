"""Through `ftr demo`: the real server, timetable, queue and worker."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from domain.must_run.blocks import bids_close_at, notice_due_at, results_due_at
from tests.support.must_run import NIGHT, bid, load_file
from tests.support.processes import wait_for

DAY = date(2027, 1, 23)
STAGES = f'subscription {{ mustRunStatus(tradingDay: "{DAY}") {{ status }} }}'
RIGHTS = f"""{{ mustRunAuthorisations(filter: {{ fromDay: "{DAY}", toDay: "{DAY}" }}) {{
  nodes {{ id block mw amount }} }} }}"""


def move_clock(sandbox, to):
    sandbox.as_("operator").do("advanceClock", {"to": to.isoformat()})


def test_a_must_run_day_goes_from_load_to_an_offer_at_zero(sandbox):
    file = load_file(DAY - timedelta(days=364), mw="125")
    sandbox.as_("grid-owner").do("deliverMustRunLoad", {"file": file})
    with sandbox.api.subscribe(STAGES) as receive:
        move_clock(sandbox, notice_due_at(DAY))
        assert [receive()["status"] for _ in range(2)] == ["SCHEDULED", "OPEN"]
        # Both outbid every standing bid, for the 100 MW on offer.
        for role, price in ("bidder", 30), ("rival-bidder", 20):
            input = {"tradingDay": str(DAY), "bids": [bid(70, price)]}
            sandbox.as_(role).do("placeMustRunBids", input)
        move_clock(sandbox, bids_close_at(DAY))
        assert [receive()["status"] for _ in range(2)] == ["CLOSED", "PUBLISHED"]

    hydro, wind = sandbox.as_("bidder"), sandbox.as_("rival-bidder")
    auction = hydro.ask(f'{{ mustRunAuction(tradingDay: "{DAY}") {{ publishedAt }} }}')
    assert datetime.fromisoformat(auction["publishedAt"]) < results_due_at(DAY)
    [won], [rivals] = hydro.ask(RIGHTS)["nodes"], wind.ask(RIGHTS)["nodes"]
    assert (won["block"], won["mw"], won["amount"]) == (NIGHT, "70.0", "11200.00")
    assert (rivals["mw"], rivals["amount"]) == ("30.0", "4800.00")

    offer = {"authorisationId": rivals["id"], "transferee": "HYDRO", "mw": "10"}
    transfer = wind.do("proposeMustRunTransfer", offer, "transfer { id }")["transfer"]
    hydro.do("acceptMustRunTransfer", transfer)
    check = f'mustRunZeroOffer(tradingDay: "{DAY}", tradingPeriod: 1, mw: "80")'
    assert hydro.ask(f"{{ {check} {{ allowed }} }}") == {"allowed": True}


def test_the_sandboxs_standing_bids_go_on_clearing_for_weeks_and_december_is_billed(sandbox):
    move_clock(sandbox, bids_close_at(date(2027, 2, 10)))
    manager = sandbox.as_("clearing-manager")

    def published():
        query = """{ mustRunAuctions(filter: { toDay: "2027-02-10" }) {
          nodes { status results { availableMw clearedMw } } } }"""
        days = manager.ask(query)["nodes"]
        return days if {day["status"] for day in days} == {"PUBLISHED"} else None

    days = wait_for(published, 180, "every day's result")
    assert len(days) == 43
    assert all(r["clearedMw"] == r["availableMw"] for day in days for r in day["results"])
    billing = manager.ask("""{ mustRunBilling(billingPeriod: "2026-12") {
      complete revenue purchasers { amount } generators { amount: rightsAmount } } }""")
    assert billing["complete"]
    for side in ("purchasers", "generators"):
        assert sum(Decimal(line["amount"]) for line in billing[side]) == Decimal(billing["revenue"])
