"""The must-run auction's pages, and hub ballots, as their users work them."""

import re
from datetime import date

from playwright.sync_api import expect

from domain.must_run.blocks import bids_close_at
from tests.support.browser import PHONE, csv_file, fill

HOSTILE = "<img src=x onerror=alert(1)>"


def move_clock(sandbox, to):
    sandbox.as_("operator").do("advanceClock", {"to": to})


def press(row, name):
    row.get_by_role("button", name=name, exact=True).click()


def test_a_generator_bids_sees_the_stack_clear_and_trades_its_rights(sandbox, open_window):
    window = open_window(sandbox, "/must-run/rights", "bidder")
    window.button("Accept").click()
    window.confirm()
    expect(window.rows("Transfers")).to_contain_text("Accepted")
    fill(window.card("Check an offer"), {"Trading period": "20", "Offer at zero": "9999"})
    window.button("Check").click()
    expect(window.card("Check an offer")).to_contain_text("Not allowed")

    window.visit("/must-run/bids").button("Place a bid").click()
    dialog = window.get_by_role("dialog")
    fill(dialog, {"Quantity": "9000", "Price": "0"})
    press(dialog, "Place a bid")
    expect(dialog.get_by_label("Price")).to_have_attribute("aria-invalid", "true")
    window.confirm({"Price": "50"})
    press(window.rows("Bids for one day"), "Revise")
    window.confirm({"Price": "55.50"})
    expect(window.rows("Bids for one day")).to_contain_text("55.50")
    press(window.rows("Standing bids").first, "Withdraw")
    window.confirm()
    expect(window.rows("Standing bids")).to_have_count(5)

    # The bid is for more than is on offer, so it takes everything and sets the price.
    window.visit("/must-run?day=2027-01-22")
    move_clock(sandbox, bids_close_at(date(2027, 1, 22)).isoformat())
    night = window.card("00:00-08:00")
    expect(night).to_contain_text("Price $55.50")
    expect(night.get_by_role("img", name=re.compile("^Awarded"))).to_have_count(1)

    window.visit("/must-run/rights")
    press(window.rows("Authorisations").filter(has_text="55.50"), "Transfer")
    window.confirm({"To": "WIND", "Quantity": "10"})
    expect(window.rows("Transfers").first).to_contain_text(re.compile("HYDRO → WIND.*4,440.00"))


def test_the_grid_owner_delivers_load_and_the_clearing_manager_bills(sandbox, open_window):
    window = open_window(sandbox, "/must-run/load", "grid-owner", viewport=PHONE)
    rows = [f"2026-01-24,{number},3000" for number in range(1, 49)]
    for given, answer in (rows[1:], "no figure for trading period 1"), (rows, "Saved 1 day"):
        text = "\n".join(["date,trading_period,demand_mw", *given])
        fill(window.card("Deliver load"), {"File": csv_file(text)})
        window.button("Deliver").click()
        expect(window.card("Deliver load")).to_contain_text(answer)

    window = open_window(sandbox, "/must-run/billing", "clearing-manager")
    expect(window.locator("#view h1")).to_contain_text("Ready to invoice")
    window.button("Deliver sales").click()
    window.confirm({"Monthly fee": "1,000", "File": csv_file("generator,mwh\nGEO,3\nWIND,1\n")})
    expect(window.rows("Generators owe").filter(has_text="GEO")).to_contain_text("750.00")
    with window.expect_download() as download:
        window.button("Download").click()
    assert download.value.suggested_filename == "must-run-2026-12.xlsx"

    window.visit("/must-run").button("Settings").click()
    window.confirm({"Time blocks": "00:00-12:00, 12:00-24:00"})
    blocks = sandbox.api.ask("{ mustRunPolicy { blocks } }")["blocks"]
    assert blocks == ["00:00-12:00", "12:00-24:00"]


def test_a_ballot_runs_from_its_opening_to_a_new_hub(sandbox, open_window):
    outsider = open_window(sandbox, "/hub-ballots")
    outsider.button("Request a hub").click()
    outsider.confirm({"Node": "HAM2201", "Organisation": HOSTILE, "Reason": "Our plant is there."})
    operator = open_window(sandbox, "/hub-ballots", "operator")
    expect(operator.rows("Requests").first).to_contain_text(HOSTILE)
    operator.button("Open a ballot").click()
    operator.confirm(
        {
            "Name": "TRIAL",
            "Nominations close": "2027-01-20T13:30",
            "Voting closes": "2027-01-20T14:00",
            "Seats": "1",
            "Eligible nodes": "HAM2201, HAM, Hamilton, North\nROX2201\tROX\tRoxburgh\tSI",
        }
    )
    trader = open_window(sandbox, "/hub-ballots/TRIAL", "bidder")
    fill(trader.card("Your nominations"), {"Roxburgh": True})
    trader.button("Save nominations").click()
    expect(trader.card("Your nominations")).to_contain_text("Saved")
    move_clock(sandbox, "2027-01-20T13:30:00+13:00")
    fill(trader.card("Your vote"), {"Preference 1": "ROX2201", "Preference 3": "NON_HUB_1"})
    trader.button("Save vote").click()
    expect(trader.card("Your vote")).to_contain_text("Saved")
    move_clock(sandbox, "2027-01-20T14:00:00+13:00")
    expect(trader.rows("Rounds").first).to_contain_text(re.compile("Roxburgh.*1 elected"))

    operator.button("Select hubs").click()
    operator.confirm({"Hamilton": True, "Comments close": "2027-01-20T15:00"})
    trader.button("Comment").click()
    trader.confirm({"Your costs": "500", "Views": "Useful."})
    sandbox.api.do("commentOnHubs", {"ballot": "TRIAL", "organisation": HOSTILE, "views": "Junk."})
    move_clock(sandbox, "2027-01-20T15:00:00+13:00")
    expect(operator.rows("Comments")).to_contain_text(["Useful.", "Junk."])
    operator.button("Dismiss").click()
    operator.confirm({})
    expect(operator.rows("Comments").last).to_contain_text("Dismissed")
    operator.button("Propose hubs").click()
    proposal = {"Benefits": "2", "Costs": "1", "Analysis": "Made up."}
    operator.confirm({"Hamilton": False, "Roxburgh": True, **proposal})
    authority = open_window(sandbox, "/hub-ballots/TRIAL", "authority")
    authority.button("Approve").click()
    authority.confirm({"First auction month": "2027-03"})
    expect(trader.card("Approved")).to_contain_text("Mar 2027")
    hubs = sandbox.api.ask("{ hubs { code firstAuctionMonth } }")
    assert hubs[-1] == {"code": "ROX", "firstAuctionMonth": "2027-03"}
