import io
import zipfile
from datetime import date, datetime, timedelta

import pytest

from domain.periods import nz_time
from domain.products import Side
from services.actor import SYSTEM
from services.records.participants import add_participant
from services.register import ftrs_of_period
from services.timetable import run_due
from tests.support import clearing
from tests.support.api import codes
from tests.support.builders import add_companies
from tests.support.ftrs import APRIL, an_ftr
from tests.support.register import award, give_ftrs, trade
from tests.support.settlement import assign, deliver, hold_april, settle, sheets

# Waitangi Day falls on a Saturday, so Monday 8 February is a holiday.
EIGHTH_BUSINESS_DAY = nz_time(date(2027, 2, 11), 9)


def report(api, fields, month="2027-01", revision=None):
    query = "query($m: Month!, $r: Int) { monthlyReport(month: $m, revision: $r) { FIELDS } }"
    return api.as_("authority").ask(query.replace("FIELDS", fields), m=month, r=revision)


def lines(api, name, fields, **which):
    found = report(api, f"content {{ {name} {{ {fields} }} }}", **which)["content"][name]
    return [tuple(line.values()) for line in found]


def test_each_report_is_made_once_on_schedule_even_after_an_outage(api, market, clock):
    add_companies(market, "TUI")
    clock.now = EIGHTH_BUSINESS_DAY - timedelta(seconds=1)
    run_due(market)
    assert report(api, "month") is None
    clock.now = EIGHTH_BUSINESS_DAY
    run_due(market)
    due = datetime.fromisoformat(report(api, "dueAt")["dueAt"])
    assert due == nz_time(date(2027, 2, 16))  # The end of Monday the 15th.

    clock.now = nz_time(date(2027, 4, 20))
    assert (run_due(market), run_due(market)) == (2, 0)
    query = 'subscription { monthlyReportMade(after: "0") { report { month revision } } }'
    with api.as_("authority").subscribe(query) as receive:
        made = [tuple(receive()["report"].values()) for _ in range(3)]
    assert made == [("2027-01", 1), ("2027-02", 1), ("2027-03", 1)]


def test_a_report_holds_the_months_awards_prices_assignments_and_register(api, market, clock):
    clearing.prepare(market)
    clearing.take_bids(market, clock)
    clearing.reach(market, clock)
    clearing.reach(market, clock, clearing.RESULTS)
    with market.read(SYSTEM) as tx:
        (ftr,) = ftrs_of_period(tx, APRIL, "TUI")
    assign(market, ftr.id, "TUI", "WEKA", "30.0", "11.00")
    clock.now = nz_time(date(2027, 2, 1))  # The first instant of the next month.
    assign(market, ftr.id, "TUI", "KEA", "1.0", None)
    clearing.reach(market, clock, EIGHTH_BUSINESS_DAY)

    assert lines(api, "auctions", "auction status boughtMw netRevenue") == [
        ("VAR_JAN_2027", "PUBLISHED", "100.0", "721000.00")
    ]
    assert lines(api, "awards", "auction period participantName boughtMw acquisitionCost") == [
        ("VAR_JAN_2027", "2027-04", "Kea Energy", "20.0", "144200.00"),
        ("VAR_JAN_2027", "2027-04", "Tui Energy", "80.0", "576800.00"),
    ]
    assert lines(api, "optionPrices", "period benOta otaBen") == [
        ("2027-04", "10.00", "0.00"),
        ("2027-05", "0.00", "0.00"),
    ]
    assert lines(api, "assignments", "ftrId assignor assignee mw price difference") == [
        (str(ftr.id), "TUI", "WEKA", "30.0", "11.00", "21630.00")
    ]
    assert lines(api, "register", "participant optionMw") == [
        ("KEA", "20.0"),
        ("TUI", "50.0"),
        ("WEKA", "30.0"),
    ]
    clearing.reach(market, clock, nz_time(date(2027, 5, 20)))
    recent = [len(lines(api, "optionPrices", "period", month=m)) for m in ("2027-03", "2027-04")]
    assert recent == [2, 0]


def test_a_result_that_is_not_published_stays_out_of_the_report(api, market, clock):
    clearing.prepare(market)
    clearing.take_bids(market, clock)
    clearing.reach(market, clock)
    api.as_("authority").do("suspendAuction", {"auction": clearing.AUCTION, "reason": "A fault."})
    clearing.reach(market, clock, EIGHTH_BUSINESS_DAY)
    assert lines(api, "auctions", "status boughtMw") == [("SUSPENDED", "0.0")]
    assert lines(api, "awards", "period") == lines(api, "optionPrices", "period") == []


def test_sales_are_reported_beside_purchases(api, market, clock):
    add_companies(market, "TUI")
    give_ftrs(market, an_ftr())
    award(
        market, "VAR_JAN_2027", trade("TUI", "4.0", "6.00", Side.SELL), trade("TUI", "1.0", "6.00")
    )
    clearing.reach(market, clock, EIGHTH_BUSINESS_DAY)
    assert lines(api, "awards", "ftrsAwarded boughtMw acquisitionCost soldMw saleProceeds") == [
        (1, "1.0", "4326.00", "4.0", "17304.00")
    ]


def test_a_revision_shows_a_later_settlement_and_the_first_report_stays(api, market, clock):
    hold_april(market)
    clearing.reach(market, clock, nz_time(date(2027, 5, 14)))
    deliver(market, APRIL, rentals="28840")
    settle(market, APRIL)
    api.as_("operator").do("makeMonthlyReport", {"month": "2027-04"})
    assert lines(api, "settlements", "scalingFactor", month="2027-04", revision=1) == []
    assert lines(api, "settlements", "scalingFactor", month="2027-04") == [("0.75",)]
    assert lines(api, "register", "ftrCount", month="2027-04") == [(2,), (1,)]


def test_a_report_made_early_does_not_stand_in_for_the_scheduled_one(api, market, clock):
    add_companies(market, "TUI")
    clearing.reach(market, clock, nz_time(date(2027, 2, 1), 9))
    api.as_("operator").do("makeMonthlyReport", {"month": "2027-01"})
    for days, revision in ((-1, 1), (0, 2), (1, 2)):
        clearing.reach(market, clock, EIGHTH_BUSINESS_DAY + timedelta(days=days))
        assert report(api, "revision") == {"revision": revision}


@pytest.mark.parametrize(
    ("month", "code"), [("2027-02", "PERIOD_NOT_ENDED"), ("2026-12", "INVALID_MONTH")]
)
def test_only_a_month_that_the_market_has_lived_through_is_reported(
    api, market, clock, month, code
):
    add_companies(market, "TUI")
    clock.now = EIGHTH_BUSINESS_DAY
    assert codes(api.as_("operator").attempt("makeMonthlyReport", {"month": month})) == [code]


def test_the_workbook_has_numbers_as_numbers_and_a_formula_as_text(api, market, clock):
    with market.write(SYSTEM) as tx:
        add_participant(tx, "TUI", "=SUM(1,2)")
    give_ftrs(market, an_ftr())
    clearing.reach(market, clock, EIGHTH_BUSINESS_DAY)
    address = report(api, "downloadUrl")["downloadUrl"]
    content = api.as_("authority").get(address).content
    book = sheets(content)
    assert book["Participants"][1:] == [["TUI", "=SUM(1,2)"]]
    assert book["Register"][1:] == [["2027-04", "TUI", 1, 10, 0, 36050]]
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())

    assert api.as_("authority").get(f"{address}0").status_code == 404
    for outsider in (api.as_("bidder", "TUI"), api.as_("clearing-manager")):
        assert outsider.get(address).status_code == 403
        assert codes(outsider.send("{ monthlyReports { totalCount } }")) == ["FORBIDDEN"]


def test_a_report_gives_the_quantities_on_offer_net_of_what_was_then_held(api, market, clock):
    clearing.prepare(market)
    give_ftrs(market, an_ftr(900, "30.0"))
    clearing.take_bids(market, clock)
    clearing.reach(market, clock)
    clearing.reach(market, clock, EIGHTH_BUSINESS_DAY)

    offers = lines(api, "offers", "source sink period releaseFactor capacityMw")
    assert len(offers) == 2 * 56
    assert [line[2:] for line in offers if line[:2] == ("BEN", "HAY")] == [
        ("2027-04", "1", "70.00"),
        ("2027-05", "1", "100.00"),
    ]


def test_a_suspended_auction_stays_in_its_months_report_after_it_moves(api, market, clock):
    clearing.prepare(market)
    clearing.take_bids(market, clock)
    api.as_("authority").do("suspendAuction", {"auction": clearing.AUCTION, "reason": "Made up."})
    window = {"opensAt": "2027-02-03T12:00:00+13:00", "closesAt": "2027-02-03T16:30:00+13:00"}
    api.as_("operator").do("rescheduleAuction", {"auction": clearing.AUCTION} | window)
    for instant in (*window.values(), "2027-03-20T00:00:00+13:00"):
        clearing.reach(market, clock, datetime.fromisoformat(instant))

    fields = "auction status openedAt periodsOffered"
    (january,), (february,) = (
        lines(api, "auctions", fields, month=m) for m in ("2027-01", "2027-02")
    )
    assert january == (clearing.AUCTION, "SUSPENDED", "2027-01-20T12:00:00+13:00", 2)
    assert february == (clearing.AUCTION, "PUBLISHED", window["opensAt"], 2)
    assert lines(api, "suspensions", "auction reason") == [(clearing.AUCTION, "Made up.")]
    assert lines(api, "suspensions", "auction", month="2027-02") == []
    assert len(lines(api, "offers", "period")) == 2 * 56
