"""The made-up April of `tests.support.settlement`, settled again by hand.

At first OTA is $10 above BEN, and the factor is 0.75: TUI is paid $18,025 and KEA $10,815. At $5
above, the hedge values of $72,100 are paid in full: TUI gets $0 and KEA pays $7,210.
"""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest

from domain.periods import nz_time
from services.actor import SYSTEM
from services.settlement import resettling
from tests.support.api import codes, file_input
from tests.support.ftrs import APRIL, an_ftr
from tests.support.prices import NEW, REPORT, price_file
from tests.support.register import give_ftrs
from tests.support.settlement import deliver, give_rentals, hold_april, resettle, settle, sheets

JUNE = APRIL + 2
RESET = price_file(APRIL, {"OTA2201": 55})
REQUEST = {"period": "2027-04", "reason": "Prices were reset.", "prices": file_input(RESET)}
WASH_UPS = [
    {"participant": "KEA", "amount": "-18025.00"},
    {"participant": "TUI", "amount": "-18025.00"},
]
RESULT = "settlement { revision } washUps { participant amount }"
SETTLEMENT = """query($revision: Int) { settlement(period: "2027-04", revision: $revision) {
  revision reason settledAt netAmount surplus downloadUrl washUps { amount }
  account { amount scalingFactor lossAndConstraintExcess } } }"""
PAYMENTS = """query($revision: Int) { ftrPayments(period: "2027-04", revision: $revision) {
  nodes { ftrId finalHedgeValue amount } } }"""
STATEMENTS = '{ statements(period: "2027-04") { nodes { participant scalingFactor netAmount } } }'


@pytest.fixture
def settled(market, clock):
    hold_april(market)
    clock.now = nz_time(date(2027, 5, 14), 10)
    deliver(market, APRIL, rentals="28840")
    settle(market, APRIL)
    clock.now = nz_time(date(2027, 6, 1), 9)  # Still May in UTC.


@pytest.fixture
def manager(api, settled):
    return api.as_("clearing-manager")


def everything(manager, revision=None):
    return {
        "settlement": manager.ask(SETTLEMENT, revision=revision),
        "ftrPayments": manager.ask(PAYMENTS, revision=revision),
        "statements": manager.ask(STATEMENTS),
    }


def amounts(payload):
    return [each["amount"] for each in payload["washUps"]]


def lines(caller, address):
    return list(csv.DictReader(io.StringIO(caller.get(address).content.decode("utf-8-sig"))))


def test_corrected_prices_make_a_revision_and_leave_the_first_as_it_was(api, manager):
    first, download = everything(manager), manager.get("/downloads/settlements/2027-04.csv")
    preview = """query($prices: FileInput) {
      resettlementPreview(period: "2027-04", prices: $prices) {
        ready revision pricesReplaced washUps { participant amount } } }"""
    assert api.as_("authority").ask(preview, prices=REQUEST["prices"]) == {
        "ready": True,
        "revision": 2,
        "pricesReplaced": 1442,
        "washUps": WASH_UPS,
    }
    assert everything(manager) == first

    made = manager.do("resettlePeriod", REQUEST | {"idempotencyKey": "a"}, RESULT)
    assert (made["settlement"], made["washUps"]) == ({"revision": 2}, WASH_UPS)
    assert manager.do("resettlePeriod", REQUEST | {"idempotencyKey": "a"}, RESULT) == made
    assert codes(manager.attempt("resettlePeriod", REQUEST)) == ["NOTHING_TO_SETTLE"]

    assert everything(manager, 1) == first
    assert manager.get("/downloads/settlements/2027-04.csv").content == download.content
    latest = everything(manager)
    assert latest["settlement"]["reason"] == "Prices were reset."
    due = ["0.00", "0.00", "-7210.00"]
    assert [each["amount"] for each in latest["ftrPayments"]["nodes"]] == due
    assert [
        each["payment"] for each in api.ask("{ register { nodes { payment } } }")["nodes"]
    ] == due
    assert api.ask('{ ftr(id: "3") { lineage { kind amount } } }')["lineage"][-2:] == [
        {"kind": "SETTLED", "amount": "-25235.00"},
        {"kind": "RESETTLED", "amount": "18025.00"},
    ]
    assert api.ask('{ settlement(period: "2027-04", revision: 3) { revision } }') is None
    assert api.ask("{ settlements { nodes { revision } } }")["nodes"] == [{"revision": 2}]


def test_each_wash_up_is_against_the_last_revision(market, manager):
    """An excess of $14,420 caps the rentals, so the factor is 0.65. Then it is lifted again."""
    why = {"period": "2027-04", "reason": "The excess was restated."}
    capped = manager.do("resettlePeriod", why | {"lossAndConstraintExcess": "14420"}, RESULT)
    assert amounts(capped) == ["-7210.00", "-7210.00"]
    give_rentals(market, APRIL, Decimal(64890))
    assert amounts(manager.do("resettlePeriod", why, RESULT)) == ["0.00", "0.00"]
    lifted = manager.do("resettlePeriod", why | {"lossAndConstraintExcess": "70000"}, RESULT)
    assert (lifted["settlement"], amounts(lifted)) == ({"revision": 4}, ["25235.00", "25235.00"])
    june = manager.ask(
        '{ statement(period: "2027-06", participant: "TUI") { netAmount washUps { revision } } }'
    )
    assert june == {"netAmount": "18025.00", "washUps": [{"revision": 2}, {"revision": 4}]}


def test_corrected_rentals_are_advised_and_reach_the_feed_with_the_wash_ups(api, market, manager):
    give_rentals(market, APRIL, Decimal(43260))
    following = "subscription { periodSettled(withRevisions: true) { settlement { revision } } }"
    with api.subscribe(following) as receive:
        resettle(market, APRIL)
        assert [receive()["settlement"]["revision"] for _ in range(2)] == [1, 2]
    feed = """{ clearingManagerFeed { nodes {
      kind period rentalsAmount washUps { amount billingPeriod } } } }"""
    advice, washed = manager.ask(feed)["nodes"][-2:]
    assert (advice["kind"], advice["rentalsAmount"]) == ("RENTALS_ADVICE", "43260.00")
    assert (washed["kind"], washed["period"]) == ("WASH_UPS", "2027-04")
    assert washed["washUps"] == [{"amount": "7210.00", "billingPeriod": "2027-06"}] * 2


def test_a_wash_up_is_billed_once_in_the_month_of_its_revision(api, market, clock, manager):
    give_ftrs(market, an_ftr(4, "1.0", "5.00", "TUI", period=JUNE))
    resettle(market, APRIL, RESET)
    own = api.as_("bidder", "KEA").ask("{ statements { nodes { period washUpAmount netAmount } } }")
    assert own["nodes"] == [
        {"period": "2027-04", "washUpAmount": "0.00", "netAmount": "10815.00"},
        {"period": "2027-06", "washUpAmount": "-18025.00", "netAmount": "-18025.00"},
    ]
    (line,) = lines(api.as_("bidder", "KEA"), "/downloads/statements/2027-06/KEA.csv")
    assert (line["Kind"], line["FTRPeriod"], line["Amount"]) == ("WASH_UP", "2027-04", "-18025.00")

    clock.now = nz_time(date(2027, 7, 14), 10)
    manager = api.as_("clearing-manager")
    deliver(market, JUNE, rentals="50000")
    preview = manager.ask(
        '{ settlementPreview(period: "2027-06") { amounts { participant amount } } }'
    )
    settle(market, JUNE)
    billed = manager.ask(
        '{ statements(period: "2027-06") { nodes { participant amount: netAmount } } }'
    )
    assert preview["amounts"] == billed["nodes"]
    assert amounts({"washUps": billed["nodes"]}) == ["-18025.00", "-14425.00"]
    for period, net in (("2027-04", "-7210.00"), ("2027-06", "-32450.00")):
        found = manager.ask(f'{{ settlement(period: "{period}") {{ netAmount downloadUrl }} }}')
        assert found["netAmount"] == net
        assert sum(
            Decimal(each["Amount"]) for each in lines(manager, found["downloadUrl"])
        ) == Decimal(net)
    book = sheets(manager.get("/downloads/settlements/2027-04.xlsx?revision=2").content)
    assert [row[-1] for row in book["Revised payments"][1:]] == [0, 0, -7210]
    assert book["Wash-ups"][1] == ["2027-06", "KEA", "2027-04", 2, 10815, -7210, -18025]
    assert manager.get("/downloads/settlements/2027-04.csv?revision=3").status_code == 404


def test_reports_and_revenue_adequacy_follow_the_latest_revision(api, market, clock, settled):
    standing = "{ revenueAdequacy { latest { inadequateMonths } } }"
    assert api.ask(standing)["latest"] == {"inadequateMonths": 1}
    resettle(market, APRIL, RESET)
    assert api.ask(standing)["latest"] == {"inadequateMonths": 0}
    clock.now = nz_time(date(2027, 7, 2), 10)
    operator = api.as_("operator")
    content = "content { settlements { revision scalingFactor } washUps { participant amount } }"
    made = operator.do(
        "makeMonthlyReport", {"month": "2027-06"}, f"report {{ downloadUrl {content} }}"
    )
    assert made["report"]["content"] == {
        "settlements": [{"revision": 2, "scalingFactor": "1"}],
        "washUps": WASH_UPS,
    }
    book = sheets(operator.get(made["report"]["downloadUrl"]).content)
    assert book["Wash-ups"][2] == ["2027-04", 2, "TUI", 18025, 0, -18025]


def test_a_revision_that_falls_short_raises_a_review(api, market, clock):
    hold_april(market)
    clock.now = nz_time(date(2027, 5, 14), 10)
    deliver(market, APRIL, rentals="90000")
    settle(market, APRIL)
    resettle(market, APRIL, price_file(APRIL, {"OTA2201": 70}))
    reviews = api.ask("{ gridPolicyReviews { nodes { reason period } } }")["nodes"]
    assert reviews == [{"reason": "SCALING_BELOW_80_PERCENT", "period": "2027-04"}]


def test_a_bad_request_is_refused_by_its_cause_and_saves_nothing(manager):
    def prices(*rows, header=NEW):
        return {"prices": file_input("\n".join([header, *rows]))}

    good = "2027-04-04,1,OTA2201,55"
    before = everything(manager), manager.ask("{ priceFiles { totalCount } }")
    for change, code, path in [
        ({"period": "2027-03"}, "NOT_FOUND", ["period"]),
        ({"reason": " "}, "REQUIRED", ["reason"]),
        ({"lossAndConstraintExcess": "-1"}, "INVALID_AMOUNT", ["lossAndConstraintExcess"]),
        (prices(good, "2027-05-01,1,OTA2201,55"), "INVALID_FILE", ["prices"]),
        (prices("OTA2201,04/04/2027,1,55,Interim", header=REPORT), "INTERIM_PRICE", ["prices"]),
        (prices(good, "2027-04-04,1,OTA2201,56"), "CONFLICTING_PRICE", []),
        (prices("2027-04-04,1,NOWHERE,55"), "MISSING_PRICE", ["prices"]),
    ]:
        (error,) = manager.attempt("resettlePeriod", REQUEST | change)["errors"]
        assert (error["code"], error["path"]) == (code, path)
    assert (everything(manager), manager.ask("{ priceFiles { totalCount } }")) == before


def test_an_operator_cannot_move_money_by_the_excess_or_by_a_later_policy(api, settled):
    operator, why = api.as_("operator"), {"period": "2027-04", "reason": "For a friend."}
    raised = operator.attempt("resettlePeriod", why | {"lossAndConstraintExcess": "1"})
    assert codes(raised) == ["INVALID_INPUT"]
    operator.do("setSettlementPolicy", {"wholeExcess": True})
    assert codes(operator.attempt("resettlePeriod", why)) == ["NOTHING_TO_SETTLE"]


def test_a_revision_prepared_before_another_is_worked_out_again(market, manager):
    with market.read(SYSTEM) as tx:
        correction = resettling.read_correction(tx, APRIL, ("reset.csv", RESET.encode()))
        prepared = resettling.prepare_revision(tx, correction, "Slow.")
    resettle(market, APRIL, excess=Decimal(14420))
    with market.write(SYSTEM) as tx:
        assert resettling.resettle_period(tx, prepared) == 3
    third = everything(manager)["settlement"]
    assert amounts(third) == ["-10815.00", "-10815.00"]
    assert third["account"]["lossAndConstraintExcess"] == "14420.00"


def test_two_people_are_needed_and_the_second_approves_only_what_was_shown(api, market, manager):
    operator, admin = api.as_("operator"), api.as_("admin")
    operator.do("setTwoPersonPolicy", {"on": True})
    request, before = REQUEST | {"lossAndConstraintExcess": "20000"}, everything(manager)

    def hold():
        (error,) = manager.attempt("resettlePeriod", request)["errors"]
        assert error["code"] == "AWAITING_APPROVAL"
        return {"id": error["path"][-1]}

    held = hold()
    (shown,) = admin.ask("{ heldChanges { nodes { facts { label value } tableUrl } } }")["nodes"]
    assert {"label": "Scaling factor", "value": "0.75 → 1"} in shown["facts"]
    assert "TUI,18025.00,0.00,-18025.00" in admin.get(shown["tableUrl"]).text
    assert codes(manager.attempt("approveHeldChange", held)) == ["SAME_PERSON"]
    give_rentals(market, APRIL, Decimal(100))
    assert codes(operator.attempt("approveHeldChange", held)) == ["STALE_REQUEST"]
    assert everything(manager) == before

    operator.do("approveHeldChange", hold())
    made = everything(manager)["settlement"]
    assert (made["revision"], amounts(made)) == (2, ["-18025.00", "-18025.00"])
    assert made["account"]["lossAndConstraintExcess"] == "20000.00"


def test_a_real_market_takes_no_made_up_month(manager):
    assert codes(manager.attempt("deliverMadeUpMonth", {"period": "2027-05"})) == ["NOT_A_SANDBOX"]
