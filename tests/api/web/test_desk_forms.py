"""The staff's routine dialogs: each sends what the API takes, and its view shows the outcome."""

from playwright.sync_api import expect

from formats.grid import sample_grid
from formats.grid.writer import grid_zip
from tests.support.browser import csv_file, fill


def send(window, button, fields, shown):
    window.button(button).first.click()
    window.confirm(fields)
    expect(window.locator("#view")).to_contain_text(shown)


def test_the_operator_keeps_the_calendar_notices_reviews_and_reports(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/operator/auctions", "operator")
    send(window, "Generate a year", {"Year": "2028"}, "of 48")
    calendar = "auction,kind,opens_at,closes_at,period\n"
    calendar += "FILED,VARIATION,2027-03-02 09:00,2027-03-02 15:00,2027-08\n"
    send(window, "Upload a calendar", {"File": csv_file(calendar)}, "FILED")

    window.visit("/operator/notices")
    send(window, "Publish a notice", {"Title": "<i>Works</i>", "Text": "Made up."}, "<i>Works</i>")
    document = {"Title": "A draft plan", "File": csv_file("Made up."), "A proposal": True}
    send(window, "Publish a document", document, "A draft plan")

    window.visit("/operator/grid-policy")
    send(window, "Complete", {"What the review": "No change is needed."}, "No change is needed.")
    send(window, "Raise a review", {"What happened": "A new line."}, "A new line.")
    send(window.visit("/authority/reports"), "Make a report", {}, "Dec 20262")


def test_the_operators_settings_are_saved_card_by_card(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/operator/settings", "operator")
    window.button("Add a day").click()
    changes = {
        "Assignments": {"An FTR can be": "BEFORE_PERIOD"},
        "Settlement": {"Fund FTRs": True},
        "Business days": {"Day": "2027-05-03"},
    }
    for title, fields in changes.items():
        fill(window.card(title), fields)
        window.card(title).get_by_role("button", name="Save").click()
        window.loaded()
    asked = "{ assignmentPolicy { cutOff } settlementPolicy { wholeExcess } nonBusinessDays }"
    assert shared_sandbox.api.send(asked)["data"] == {
        "assignmentPolicy": {"cutOff": "BEFORE_PERIOD"},
        "settlementPolicy": {"wholeExcess": True},
        "nonBusinessDays": ["2027-05-03"],
    }


def test_an_administrator_adds_a_company_and_its_user_and_deregisters_it(
    shared_sandbox, open_window
):
    window = open_window(shared_sandbox, "/admin/participants", "admin")
    company = {"Name": "Added", "Participant code": "ADDED", "Bids for": False, "Generates": True}
    send(window, "Add a company", company, "ADDED")
    send(window, "Roles", {"Purchases": True}, "Generator, Purchaser")
    window.get_by_role("link", name="Users", exact=True).first.click()
    send(window, "Add a user", {"Name": "Desk", "Email": "desk@added.example"}, "desk@added")
    expect(window.rows("Users")).to_have_count(1)
    send(window.visit("/admin/participants"), "Deregister", {"Reason": "It left."}, "Cancelled")


def test_the_clearing_manager_delivers_figures_typed_or_in_files(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/clearing-manager/limits", "clearing-manager")
    send(window, "Add a company", {"Participant code": "NEW", "Trading limit": "123"}, "123.00")
    limits = csv_file("participant,trading limit,in breach\nNEW,456,no\n")
    send(window, "Deliver a file", {"File": limits}, "456.00")

    window.visit("/clearing-manager/margins?period=2031-01")
    figures = {"Period": "2031-01", "Daily settlement": "1.25", "Margin": "2.50"}
    send(window, "Add a product", figures, "1.252.50")
    send(window, "Change", {"Margin": "3.75"}, "1.253.75")
    prices = csv_file("period,type,source,sink,dsp,margin\n2031-01,OBL,OTA,BEN,-4,2\n")
    send(window, "Deliver a file", {"File": prices}, "−4.002.00")


def test_grids_patterns_and_cases_are_delivered_and_withdrawn(shared_sandbox, open_window):
    grid = {"name": "later.zip", "mimeType": "application/zip", "buffer": grid_zip(sample_grid())}
    later = {"File": grid, "First period": "2031-01"}
    window = open_window(shared_sandbox, "/deliveries/models", "operator")
    send(window, "Deliver a model", later, "From Jan 2031")
    send(window.visit("/deliveries/patterns"), "Deliver a normal grid", later, "From Jan 2031")
    with window.expect_download() as patterns:
        window.button("Download").first.click()
    own = {"File": csv_file(patterns.value.path().read_text(), "own.csv")}
    send(window, "Supply patterns", own, "own.csv")
    send(window, "Withdraw", {}, "Withdrawn")

    window.visit("/deliveries/cases/2026-12")
    send(window, "Withdraw", {"Reason": "Sent in error."}, "Sent in error.")
    expect(window.rows("Gaps in the coverage")).to_contain_text("Missing29 Dec 2026")


def test_the_authority_adds_a_hub(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/authority/hubs", "authority")
    hub = {"Code": "STK", "Name": "Stoke", "Settlement node": "STK2201", "In auctions": "2028-06"}
    send(window, "Add a hub", hub, "STK2201Jun 2028")
