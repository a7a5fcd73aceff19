"""A sandbox's month is settled, and settled again, from the browser alone."""

from playwright.sync_api import expect

from tests.support.browser import csv_file, fill
from tests.support.prices import NEW


def test_a_made_up_month_is_settled_and_washed_up(sandbox, open_window):
    manager = open_window(sandbox, "/clearing-manager/settlement", "clearing-manager")
    manager.get_by_role("link", name="Jan 2027").click()
    manager.button("Make up the month").click()
    manager.button("Deliver").click()
    expect(manager.rows("Each company's amount").first).to_be_visible(timeout=120_000)
    manager.button("Settle").click()
    manager.confirm()

    manager.button("Settle again…").click()
    reset = csv_file(f"{NEW}\n2027-01-05,36,OTA2201,900\n")
    fill(manager, {"Reason": "A price was <b>reset</b>.", "Corrected prices": reset})
    manager.button("Preview").click()
    expect(manager.get_by_role("dialog")).to_contain_text("Revision 2 of Jan 2027")
    expect(manager.rows("Wash-ups").first).to_contain_text("Feb 2027")
    manager.confirm()
    expect(manager.card("Wash-ups")).to_contain_text("A price was <b>reset</b>.")
    manager.get_by_role("link", name="Revision 1").click()
    expect(manager.card("Wash-ups")).to_have_count(0)

    manager.visit("/clearing-manager/feed")
    expect(manager.rows("Feed").first).to_contain_text("Jan 2027 was settled again")
    trader = open_window(sandbox, "/trader/statements/2027-02", "bidder")
    expect(trader.rows("Wash-ups")).to_contain_text("Jan 2027")
