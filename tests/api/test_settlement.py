import csv
import io
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from domain.periods import nz_time
from tests.support.api import codes, counting_statements, file_input
from tests.support.builders import add_companies
from tests.support.ftrs import APRIL, an_ftr
from tests.support.prices import NEW, price_file
from tests.support.register import give_ftrs
from tests.support.settlement import assign, deliver, hold_april, settle, sheets

SETTLED = """settlement { ftrCount finalHedgeValues ftrPayments surplus netAmount
  account { rentalsAmount amount provisionalHedgeValues scalingFactor revenueAdequate } }"""
STATEMENTS = """query($who: String) { statements(period: "2027-04", participant: $who) {
  nodes { participant netAmount payments { nodes { ftrId amount } } } } }"""


@pytest.fixture
def april(market, clock):
    hold_april(market)
    clock.now = nz_time(date(2027, 5, 14), 10)


@pytest.fixture
def settled(april, market):
    deliver(market, APRIL, rentals="28840")
    settle(market, APRIL)


def test_the_clearing_manager_caps_previews_and_settles_a_month(api, market, april):
    deliver(market, APRIL, rentals="90000", excess=None)
    manager = api.as_("clearing-manager")
    assert manager.ask("{ unsettledPeriods }") == ["2027-04"]
    preview = manager.do(
        "setLossAndConstraintExcess",
        {"period": "2027-04", "amount": "28840.00"},
        "preview { ready account { scalingFactor } }",
    )["preview"]
    assert preview == {"ready": True, "account": {"scalingFactor": "0.75"}}
    assert api.ask('{ settlement(period: "2027-04") { period } }') is None

    with api.subscribe("subscription { periodSettled { settlement { period } } }") as receive:
        result = manager.do("settlePeriod", {"period": "2027-04"}, SETTLED)["settlement"]
        assert receive() == {"settlement": {"period": "2027-04"}}
    assert result == {
        "ftrCount": 3,
        "finalHedgeValues": "108150.00",
        "ftrPayments": "28840.00",
        "surplus": "0.00",
        "netAmount": "28840.00",
        "account": {
            "rentalsAmount": "28840.00",
            "amount": "108150.00",
            "provisionalHedgeValues": "144200.00",
            "scalingFactor": "0.75",
            "revenueAdequate": False,
        },
    }
    payments = manager.ask('{ ftrPayments(period: "2027-04") { nodes { amount } } }')["nodes"]
    assert [each["amount"] for each in payments] == ["18025.00", "36050.00", "-25235.00"]
    assert manager.ask("{ unsettledPeriods }") == []


def test_a_retry_with_its_key_gets_the_same_answer_and_any_other_is_refused(api, market, april):
    deliver(market, APRIL, rentals="28840")
    manager, input = api.as_("clearing-manager"), {"period": "2027-04", "idempotencyKey": "a"}
    assert manager.do("settlePeriod", input, SETTLED) == manager.do("settlePeriod", input, SETTLED)
    assert codes(manager.attempt("settlePeriod", {"period": "2027-04"})) == ["ALREADY_SETTLED"]


def test_the_operator_can_give_ftrs_the_whole_excess_with_no_rentals_advised(api, market, april):
    deliver(market, APRIL, rentals=None, excess="100000")
    operator = api.as_("operator")
    operator.do("setSettlementPolicy", {"wholeExcess": True})
    result = operator.do("settlePeriod", {"period": "2027-04"}, SETTLED)["settlement"]
    assert (result["account"]["rentalsAmount"], result["surplus"]) == ("100000.00", "35110.00")


def test_a_settled_months_prices_can_be_sent_again_but_not_changed(api, settled):
    def upload(price):
        file = file_input(f"{NEW}\n2027-04-04,50,OTA2201,{price}\n")
        input = {"file": file, "correctionReason": "Late."}
        return codes(api.as_("pricing-manager").attempt("uploadFinalPrices", input))

    assert (upload(60), upload(61)) == ([], ["ALREADY_SETTLED"])


def test_the_csv_and_the_workbook_add_up_to_the_settlement(api, settled):
    manager = api.as_("clearing-manager")
    found = manager.ask('{ settlement(period: "2027-04") { netAmount downloadUrl workbookUrl } }')
    lines = list(csv.DictReader(io.StringIO(manager.get(found["downloadUrl"]).text)))
    assert sum(Decimal(line["Amount"]) for line in lines) == Decimal(found["netAmount"])
    assert ",".join(lines[1].values()) == (
        "2027-04,KEA,FTR_PAYMENT,2027-04,3,,OBL,OTA,BEN,10.0,-72100.00,-54075.00,-28840.00,-25235.00"
    )
    book = sheets(manager.get(found["workbookUrl"]).content)
    assert [(row[1], row[-1]) for row in book["Statements"][1:]] == [("KEA", 10815), ("TUI", 18025)]
    assert dict(book["Account"])["Scaling factor"] == 0.75


@pytest.mark.parametrize("scope", ["bidder", "non-bidder"])
def test_a_participant_reads_its_own_statement_and_nobody_elses(api, settled, scope):
    tui = api.as_(scope, "TUI")
    payments = {"nodes": [{"ftrId": "1", "amount": "18025.00"}]}
    assert tui.ask(STATEMENTS)["nodes"] == [
        {"participant": "TUI", "netAmount": "18025.00", "payments": payments}
    ]
    own = tui.ask('{ statement(period: "2027-04") { downloadUrl } }')["downloadUrl"]
    assert len(tui.get(own).text.splitlines()) == 2
    for query in [
        '{ statements(participant: "KEA") { totalCount } }',
        '{ statement(period: "2027-04", participant: "KEA") { netAmount } }',
        '{ monthToDate(participant: "KEA") { hedgeValue } }',
        '{ ftrPayments(period: "2027-04") { totalCount } }',
        '{ settlementPreview(period: "2027-04") { ready } }',
        '{ settlement(period: "2027-04") { downloadUrl } }',
        'mutation { settlePeriod(input: {period: "2027-04"}) { errors { code } } }',
    ]:
        assert codes(tui.send(query)) == ["FORBIDDEN"], query
    for address in [
        "statements/2027-04/KEA.csv",
        "statements/2027-04.csv",
        "settlements/2027-04.csv",
    ]:
        assert tui.get(f"/downloads/{address}").status_code == 403
        assert api.get(f"/downloads/{address}").status_code == 401


def test_a_month_with_no_ftrs_still_bills_its_difference_payments(api, market, clock):
    hold_april(market)
    assign(market, 1, "TUI", "KEA", "10.0", "3.00")
    query = "{ statements { nodes { period settled netAmount } } }"
    assert api.as_("bidder", "TUI").ask(query)["nodes"] == []
    clock.now = nz_time(date(2027, 2, 1))
    assert api.as_("bidder", "TUI").ask(query)["nodes"] == [
        {"period": "2027-01", "settled": False, "netAmount": "-14420.00"}
    ]
    text = api.as_("clearing-manager").get("/downloads/statements/2027-01.csv").text
    (line,) = csv.DictReader(io.StringIO(text))
    assert [line[name] for name in ("Kind", "FTRPeriod", "Amount")] == [
        "DIFFERENCE_PAID_IN",
        "2027-04",
        "-14420.00",
    ]


def test_a_download_that_does_not_exist_is_refused_plainly(api, settled):
    manager = api.as_("clearing-manager")
    for address, status in {
        "settlements/2027-05.csv": 404,
        "settlements/2027-04.pdf": 404,
        "settlements/april.csv": 400,
        "statements/2027-03/TUI.csv": 404,
        "statements/2027-04/NOBODY.csv": 404,
    }.items():
        assert manager.get(f"/downloads/{address}").status_code == status, address


def test_a_page_of_statements_takes_the_same_sql_whatever_its_size(api, market, april):
    others = [f"CO{n}" for n in range(6)]
    add_companies(market, *others)
    give_ftrs(market, *(an_ftr(10 + n, holder=code) for n, code in enumerate(others)))
    deliver(market, APRIL, rentals="1000.01")
    settle(market, APRIL)
    manager, counts = api.as_("clearing-manager"), []
    query = "query($n: Int!) { statements(first: $n) { nodes { netAmount participantName } } }"
    for size in (1, 8):
        with counting_statements(market) as statements:
            nodes = manager.ask(query, n=size)["nodes"]
        counts.append(len(statements))
    assert counts[0] == counts[1]
    assert sum(Decimal(node["netAmount"]) for node in nodes) == Decimal("1000.01")


def test_month_to_date_counts_interim_prices_and_is_marked_provisional(api, market, clock):
    hold_april(market)
    give_ftrs(market, replace(an_ftr(4), volume_mw=Decimal(0), acquisition_cost=Decimal(-1442)))
    clock.now = nz_time(date(2027, 4, 6), 10)
    tui = api.as_("bidder", "TUI")
    query = """{ monthToDate { period provisional pricedThrough hedgeValue costToDate netToDate
      ftrs { nodes { tradingPeriods } } } }"""
    assert tui.ask(query)["pricedThrough"] is None
    prices = price_file(APRIL, {"BEN2201": 50, "OTA2201": 60}, days=range(1, 6))
    api.as_("pricing-manager").do("uploadFinalPrices", {"file": file_input(prices, "interim.csv")})
    # Five days with daylight saving's extra hour: 121 h at $10 earned and $5 paid, on 10 MW.
    assert tui.ask(query) == {
        "period": "2027-04",
        "provisional": True,
        "pricedThrough": "2027-04-05",
        "hedgeValue": "12100.00",
        "costToDate": "5808.00",  # Less the sold-out FTR's gain of $2 an hour.
        "netToDate": "6292.00",
        "ftrs": {"nodes": [{"tradingPeriods": 242}] * 2},
    }
    assert codes(api.as_("operator").send(query)) == ["REQUIRED"]
