"""The staff's views and forms, in one sandbox whose clock is left alone."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import PHONE, csv_file, fill

# For each role, its views and something that each must show.
VIEWS = {
    "operator": {
        "/operator": "2 applications",
        "/operator/auctions": "PRI_FEB_2027",
        "/operator/new-auction": "Release factor",
        "/operator/auctions/VAR_NOV_2026": "Binding limits",
        "/operator/auctions/VAR_NOV_2026?show=awards": "Bidder pays",
        "/operator/auctions/VAR_JAN_2027": "Capacity released",
        "/operator/auctions/VAR_FEB_2027/edit": "Release factor",
        "/operator/auctions/NONE": "No such auction",
        "/operator/notices": "Policy on the FTR grid",
        "/operator/grid-policy": "85.0%",
        "/operator/grid-policy/edit": "Scaling by horizon",
        "/operator/jobs": "Clear auction",
        "/operator/import": "Check the file",
        "/operator/settings": "Optimiser",
        "/deliveries/patterns": "Supply patterns",
    },
    "admin": {
        "/admin/applications": "Pretend Battery",
        "/admin/applications/none": "No such application",
        "/admin/participants": "Example Hydro",
        "/admin/access": "Rotate secret",
    },
    "authority": {
        "/authority": "PRI_FEB_2027",
        "/authority/auctions/VAR_NOV_2026?show=bids": "Sample Wind",
        "/authority/reports": "Nov 2026",
        "/authority/reports/2026-11": "Inadequate",
        "/authority/audit?kind=grid.policy_set": "grid.policy_set",
        "/authority/hubs": "Benmore",
    },
    "clearing-manager": {
        "/clearing-manager/feed": "Rentals for Dec 2026",
        "/clearing-manager/limits": "In breach",
        "/clearing-manager/margins": "Daily settlement price",
        "/clearing-manager/defaults": "Held by the Clearing Manager",
        "/clearing-manager/settlement": "Inadequate",
        "/clearing-manager/settlement/2026-11": "Net to holder",
        "/clearing-manager/settlement/2027-01": "Not ready",
    },
    "grid-owner": {
        "/deliveries/models": "Made-up sample grid",
        "/deliveries/outages?period=2027-03": "Matches no branch",
        "/deliveries/patterns": "made-up-normal-grid.zip",
    },
    "pricing-manager": {
        "/deliveries/cases": "Dec 2026",
        "/deliveries/cases/2026-12": "44,640 of the month's 44,640 minutes",
        "/deliveries/prices": "Interim",
    },
}


@pytest.mark.parametrize("role", VIEWS)
def test_each_role_can_open_each_of_its_views_on_a_phone(shared_sandbox, open_window, role):
    window = open_window(shared_sandbox, "/", role)
    window.set_viewport_size(PHONE)
    for path, text in VIEWS[role].items():
        window.visit(path)
        expect(window.locator("#view")).to_contain_text(text)
        assert window.locator(".state.failed").all_inner_texts() == [], path
        assert window.evaluate("document.documentElement.scrollWidth <= innerWidth"), path


def press(row, name):
    row.get_by_role("button", name=name, exact=True).click()


def refused(window, fields, message):
    """Send the open dialog, see why it is refused, and leave it open."""
    dialog = window.get_by_role("dialog")
    fill(dialog, fields)
    dialog.locator("button[type=submit]").click()
    expect(dialog).to_contain_text(message)


def test_an_administrator_approves_one_application_and_rejects_one_in_breach(
    shared_sandbox, open_window
):
    window = open_window(shared_sandbox, "/admin/applications", "admin")
    window.get_by_role("link", name="Specimen Solar").click()
    with window.expect_download() as certificate:
        window.button("Download").click()
    assert b"made-up wholesale investor" in certificate.value.path().read_bytes()
    window.button("Approve").click()
    window.confirm()
    expect(window.locator("h1")).to_have_text("Specimen Solar Approved")

    window.visit("/admin/applications").get_by_role("link", name="Pretend Battery").click()
    expect(window.locator(".callout.bad")).to_contain_text("breach")
    window.button("Reject").click()
    window.confirm({"Reason": "It is <b>in breach</b>."})
    expect(window.locator(".callout.bad")).to_contain_text("It is <b>in breach</b>.")

    solar = window.visit("/admin/participants").rows("Companies").filter(has_text="SOLAR")
    for action, fields, status in (
        ("Suspend", {"From": "AUCTIONS"}, "No auctions"),
        ("Reinstate", {}, "Active"),
        ("Suspend", {}, "Suspended"),
        ("Reinstate", {}, "Active"),
    ):
        press(solar, action)
        window.confirm({"Reason": "A made-up reason.", **fields})
        expect(solar.locator(".badge")).to_have_text(status)


def test_the_public_sees_a_suspension_at_once_and_the_operator_reschedules(
    shared_sandbox, open_window
):
    public = open_window(shared_sandbox, "/auctions/VAR_JAN_2027")
    staff = open_window(shared_sandbox, "/authority", "authority")
    staff.button("Suspend").click()
    staff.confirm({"Reason": "The grid omits an outage."})
    expect(public.locator(".callout.bad")).to_contain_text("The grid omits an outage.")

    staff.visit("/authority/audit").button("Check the chain").click()
    expect(staff.card("Hash chain")).to_contain_text("The chain is whole")
    fill(staff, {"A hash": "0" * 63 + "1"})
    staff.button("Check the chain").click()
    expect(staff.card("Hash chain")).to_contain_text("cut or rewritten")

    staff.become("operator").visit("/operator/auctions/VAR_JAN_2027").button("Reschedule").click()
    refused(staff, {"Opens": "2027-01-27T12:00", "Closes": "2027-01-27T13:00"}, "four hours")
    staff.confirm({"Closes": "2027-01-27T16:30"})
    expect(public.locator("h1")).to_contain_text("Scheduled")
    expect(public.locator(".figures")).to_contain_text("16:30Wed 27 Jan 2027")


def test_the_operator_creates_changes_and_deletes_an_auction(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/operator/new-auction", "operator")
    times = {"Opens": "2027-03-02T09:00", "Closes": "2027-03-02T15:00"}
    fill(window, {"Name": "EXTRA", **times, "Period": "2027-08"})
    window.button("Add a period").click()
    second = window.locator(".rows-field li").last
    fill(second, {"Period": "2031-09", "Release factor": "1.5"})
    window.button("Create").click()
    expect(second.get_by_label("Release factor")).to_have_attribute("aria-invalid", "true")
    fill(second, {"Release factor": "0.25"})
    window.button("Create").click()
    expect(window.rows("Periods and grids").last).to_contain_text("Sep 203125.0%")
    expect(window.locator(".callout.warn")).to_contain_text("If it opened now")

    window.get_by_role("link", name="Edit").click()
    window.button("Remove").first.click()
    window.button("Save").click()
    expect(window.rows("Periods and grids")).to_have_count(1)
    window.button("Delete").click()
    window.confirm()
    expect(window.locator("h1")).to_have_text("Auctions")
    assert shared_sandbox.api.ask('{ auction(name: "EXTRA") { name } }') is None


def test_a_change_to_the_grid_policy_keeps_the_rest_of_it(shared_sandbox, open_window):
    policy = "{ gridPolicy { hvdcNorthMw horizons { scaling } adjustments { period outages } } }"
    before = shared_sandbox.api.ask(policy)
    window = open_window(shared_sandbox, "/operator/grid-policy/edit", "operator")
    window.button("Add a period").click()
    period = {"Period": "2027-08", "Also remove": "ISL_KIK_1"}
    fill(window.get_by_role("group", name="Single periods"), period)
    window.button("Save the new version").click()
    expect(window.rows("Single periods")).to_contain_text("ISL_KIK_1")
    added = [{"period": "2027-08", "outages": ["ISL_KIK_1"]}]
    assert shared_sandbox.api.ask(policy) == before | {"adjustments": added}


def test_the_grid_owner_sees_which_outages_match_no_branch(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/deliveries/outages", "grid-owner")
    outages = "Outage Block,Start,End\nNO_SUCH_9,2027-05-03 07:00,{}\n"
    window.button("Deliver outages").click()
    refused(window, {"File": csv_file(outages.format("soon"))}, "row 2")
    window.confirm({"File": csv_file(outages.format("2027-05-20 18:00"), "may.csv")})
    press(window.rows("Lists").filter(has_text="may.csv"), "1 block")
    expect(window.get_by_role("dialog")).to_contain_text("NO_SUCH_9")


def test_the_clearing_manager_reports_a_breach_and_proposes_to_take_an_ftr(
    shared_sandbox, open_window
):
    window = open_window(shared_sandbox, "/clearing-manager/limits", "clearing-manager")
    trading = window.rows("Trading limits").filter(has_text="Notional Trading")
    press(trading, "Change")
    window.confirm({"Trading limit": "1,000", "In breach": True})
    expect(trading).to_contain_text("1,000.00In breach")

    window.visit("/clearing-manager/defaults")
    press(window.rows("FTRs of a company in breach").last, "Assign")
    window.confirm({"Assignee": "CLEARING-MANAGER"})
    expect(window.card("Waiting for an answer")).to_contain_text("Notional Trading assigns")
    window.become("operator").visit("/clearing-manager/defaults").button("Decline").click()
    window.confirm()
    expect(window.rows("Assignments").first).to_contain_text("Declined")


def test_a_register_import_saves_nothing_until_it_is_confirmed(shared_sandbox, open_window):
    register = "FTR_ID,StartDate,CurrentOwner,HedgeType,Source,Sink,MW\n"
    register += "900001,2029-06-01,NEWCO,OPT,BEN,OTA,1.5\n"
    holder = "{ ftr(id: 900001) { holder } }"
    window = open_window(shared_sandbox, "/operator/import", "operator")
    fill(window, {"Register file": csv_file(register)})
    window.button("Check the file").click()
    expect(window.card("Ready to import")).to_contain_text("NEWCO")
    assert shared_sandbox.api.ask(holder) is None
    window.button("Import").click()
    window.confirm()
    expect(window.card("Imported")).to_be_visible()
    assert shared_sandbox.api.ask(holder) == {"holder": "NEWCO"}
