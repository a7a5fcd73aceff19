"""The checks on staff, as people meet them in the console."""

import time

import pyotp
from playwright.sync_api import expect

from tests.support.browser import csv_file, fill
from tests.support.sign_in import PASSWORD, new_user

REGISTER = (
    "FTR_ID,StartDate,CurrentOwner,HedgeType,Source,Sink,MW\n900001,01/06/2027,WIND,OPT,BEN,OTA,1"
)


def test_an_import_waits_for_the_administrator_and_so_does_its_reversal(sandbox, open_window):
    operator = open_window(sandbox, "/approvals", "operator")
    expect(operator.rows("Decided")).to_have_count(2)
    operator.button("Turn on").click()
    operator.confirm()
    fill(operator.visit("/operator/import"), {"Register file": csv_file(REGISTER)})
    operator.button("Check the file").click()
    operator.button("Import").click()
    operator.confirm()
    expect(operator.get_by_text("Nothing changes until a second person")).to_be_visible()
    expect(operator.visit("/operator").get_by_text("1 held change")).to_be_visible()
    expect(operator.visit("/approvals").get_by_text("You requested it")).to_be_visible()
    expect(operator.button("Approve")).to_have_count(0)

    admin = open_window(sandbox, "/admin/access", "admin")
    admin.get_by_role("link", name="Waiting for a second person").click()
    expect(admin.card("Import the FTRs in upload.csv")).to_contain_text("1.0 MW")
    admin.button("Approve").click()
    admin.confirm()
    assert sandbox.api.ask('{ ftr(id: "900001") { holder } }') == {"holder": "WIND"}

    operator.visit("/operator/import").button("Reverse").last.click()
    operator.confirm({"Reason": "A mistake."})
    admin.visit("/approvals").button("Approve").click()
    admin.confirm()
    assert sandbox.api.ask('{ ftr(id: "900001") { holder } }') is None


def test_a_company_approves_a_user_who_then_sets_up_a_second_factor(sandbox, open_window):
    email, trader = "new@hydro.example", open_window(sandbox, "/trader", "bidder")
    new_user(sandbox.as_("admin"), email, participant="HYDRO")
    trader.get_by_role("link", name="Approve or remove them.").click()
    trader.button("Approve").click()
    trader.confirm()
    expect(trader.rows("Access history").first).to_contain_text("approved")
    expect(trader.get_by_text("Approve or remove them.")).to_have_count(0)

    def sign_in():
        user.evaluate("import('/static/core/session.js').then((session) => { session.signIn(); })")
        fill(user, {"Email": email, "Password": PASSWORD})
        user.button("Sign in").click()

    user = open_window(sandbox, "/account")
    sign_in()
    user.button("Set up a second factor").click()
    user.confirm({"Your password": PASSWORD})
    expect(user.get_by_role("img", name="The key as a QR code")).to_be_visible()
    totp = pyotp.TOTP(user.get_by_label("Key", exact=True).inner_text())
    user.confirm({"Code": totp.now()})
    assert len(user.get_by_label("Recovery codes", exact=True).inner_text().split()) == 10
    sign_in()
    fill(user, {"Code": totp.at(int(time.time()) + 30)})
    user.button("Sign in").click()
    expect(user.get_by_text("You have 10 recovery codes left.")).to_be_visible()
