import io
from datetime import date

import pytest
from python_calamine import CalamineWorkbook

from domain.periods import nz_time
from tests.support.api import codes, file_input
from tests.support.must_run import bid

LAST = date(2027, 1, 31)
BILLING = """{ mustRunBilling(billingPeriod: "2027-01") {
  complete waitingFor revenue unsharedRevenue downloadUrl
  generators { generator rightsAmount fee total } purchasers { purchaser amount }
  credits(first: 2) { totalCount nodes { purchaser tradingPeriod amount } } } }"""


@pytest.fixture
def manager(must_run):
    """On 31 January KEA owes $160 and TUI $320: $30 for each of the night's 16 periods."""
    must_run.start(LAST, days_of_load=0)
    must_run.go_to(nz_time(date(2027, 1, 27)))
    must_run.deliver(date(2026, 2, 1), date(2026, 2, 2))
    must_run.place("KEA", bid(10, 2, standing=True))
    must_run.place("TUI", bid(20, 3, standing=True))
    must_run.go_to(nz_time(date(2027, 2, 1), 9))
    return must_run.as_("clearing-manager")


def deliver(manager, periods=range(1, 49)):
    rows = "".join(f"MILL,{LAST},{n},10\nSHOP,{LAST},{n},20\n" for n in periods)
    month = {"billingPeriod": "2027-01"}
    purchases = file_input("purchaser,date,trading_period,mwh\n" + rows)
    manager.do("deliverMustRunPurchases", month | {"file": purchases})
    sales = file_input("generator,mwh\nKEA,5\nMOA,5\nTUI,5\n")
    manager.do("deliverMustRunSales", month | {"monthlyFee": "100", "file": sales})


def lines(rows):
    return [tuple(row.values()) for row in rows]


def test_a_month_is_billed_to_the_cent(manager):
    deliver(manager)
    billing = manager.ask(BILLING)
    assert (billing["complete"], billing["revenue"]) == (True, "480.00")
    assert lines(billing["generators"]) == [
        ("KEA", "160.00", "33.34", "193.34"),
        ("MOA", "0.00", "33.33", "33.33"),
        ("TUI", "320.00", "33.33", "353.33"),
    ]
    assert lines(billing["purchasers"]) == [("MILL", "160.00"), ("SHOP", "320.00")]
    assert billing["credits"]["totalCount"] == 32
    assert lines(billing["credits"]["nodes"]) == [("MILL", 1, "10.00"), ("SHOP", 1, "20.00")]


def test_billing_says_what_it_waits_for_and_a_second_delivery_replaces_the_first(manager):
    assert manager.ask(BILLING)["waitingFor"] == [
        "The purchases of 2027-01 have not been delivered.",
        "The sales and fee of 2027-01 have not been delivered.",
    ]
    deliver(manager)
    deliver(manager, range(2, 49))
    billing = manager.ask(BILLING)
    assert (billing["complete"], billing["unsharedRevenue"]) == (False, "30.00")
    assert billing["waitingFor"] == ["There are no purchases for 2027-01-31, trading period 1."]


def test_a_participant_gets_only_its_own_lines_in_the_workbook_too(must_run, manager):
    deliver(manager)
    assert lines(must_run.as_("KEA").ask(BILLING)["generators"]) == [
        ("KEA", "160.00", "33.34", "193.34")
    ]
    mill = must_run.as_("MILL")
    billing = mill.ask(BILLING)
    assert (billing["generators"], lines(billing["purchasers"])) == ([], [("MILL", "160.00")])
    book = CalamineWorkbook.from_filelike(io.BytesIO(mill.get(billing["downloadUrl"]).content))
    assert book.get_sheet_by_name("Purchasers").to_python()[1:] == [["MILL", 160]]
    assert {row[0] for row in book.get_sheet_by_name("Credits").to_python()[1:]} == {"MILL"}
    assert must_run.as_("BANK").get(billing["downloadUrl"]).status_code == 403


def test_a_fee_that_nobody_could_pay_is_refused(manager):
    input = {
        "billingPeriod": "2027-01",
        "monthlyFee": "1",
        "file": file_input("generator,mwh\nKEA,0"),
    }
    assert codes(manager.attempt("deliverMustRunSales", input)) == ["MISSING_SALES"]


def test_figures_for_a_month_that_has_not_ended_are_refused(manager):
    month = {"billingPeriod": "2027-02"}
    sales = {"monthlyFee": "1", "file": file_input("generator,mwh\nKEA,5")}
    purchases = {"file": file_input("purchaser,date,trading_period,mwh\nMILL,2027-02-01,1,5")}
    for name, input in ("deliverMustRunSales", sales), ("deliverMustRunPurchases", purchases):
        assert codes(manager.attempt(name, month | input)) == ["PERIOD_NOT_ENDED"]
