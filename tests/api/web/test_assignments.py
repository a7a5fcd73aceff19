from playwright.sync_api import expect

from tests.support.browser import fill


def test_one_company_assigns_part_of_an_ftr_and_the_other_confirms(sandbox, open_window):
    assignee = open_window(sandbox, "/trader/assignments", "rival-bidder")
    assignor = open_window(sandbox, "/trader/holdings?period=2028-02", "bidder")
    holding = assignor.rows("Holdings").first
    ftr_id = holding.get_by_role("link").first.inner_text()
    holding.get_by_role("button", name="Assign").click()
    dialog = assignor.get_by_role("dialog")
    fill(dialog, {"Assignee": "WIND", "Volume": "1.5", "Disclosed price": "0"})
    expect(dialog).to_contain_text("The assignor pays $")
    assignor.confirm()

    proposal = assignee.get_by_role("listitem").filter(has_text="Example Hydro assigns 1.5 MW")
    expect(proposal).to_contain_text("VAR_JAN_2027")
    expect(proposal.get_by_role("button", name="Confirm")).to_be_disabled()
    sandbox.as_("operator").do("advanceClock", {"to": "2027-01-21T16:00:00+13:00"})
    proposal.get_by_role("button", name="Confirm").click()
    assignee.confirm()

    registered = assignor.rows("Assignments").first
    expect(registered).to_contain_text("Registered")
    registered.get_by_role("link").click()
    expect(assignor.rows("Lineage").last).to_contain_text("1.5 MW assigned by HYDRO to WIND")
    expect(assignor.rows("Lineage").first.get_by_role("link").first).to_have_text(ftr_id)
