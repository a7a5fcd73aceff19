from playwright.sync_api import expect


def test_a_certificate_is_flagged_to_the_company_and_the_operator_until_it_is_renewed(
    sandbox, open_window
):
    trader = open_window(sandbox, "/trader/company", "bidder")
    expect(trader.locator(".callout.warn")).to_contain_text("valid until 28 Feb 2027")
    operator = open_window(sandbox, "/operator", "operator")
    expect(operator.card("Needs attention")).to_contain_text("1 investor certificate")

    hydro = operator.visit("/admin/participants").rows("Companies").filter(has_text="HYDRO")
    expect(hydro).to_contain_text("Expiring")
    hydro.get_by_role("button", name="Certificate").click()
    expect(operator.get_by_role("dialog")).to_contain_text("Waived: investor certificate")
    file = {"name": "new.txt", "mimeType": "text/plain", "buffer": b"Made up."}
    operator.confirm({"Valid until": "2029-06-30", "New certificate": file})
    expect(hydro).to_contain_text("30 Jun 2029")
    expect(hydro).not_to_contain_text("Expiring")


def test_the_clearing_manager_finds_a_cancelled_companys_ftrs(sandbox, open_window):
    sandbox.as_("operator").do("cancelParticipant", {"code": "WIND", "reason": "It left."})
    window = open_window(sandbox, "/clearing-manager/defaults", "clearing-manager")
    window.rows("FTRs of a company in breach").last.get_by_role("button", name="Assign").click()
    window.confirm({"Assignee": "HYDRO"})
    expect(window.card("Waiting for an answer")).to_contain_text("Sample Wind assigns")
