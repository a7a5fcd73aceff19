"""The grid policy's rules, and overselling, in the console."""

from playwright.sync_api import expect

from tests.support.browser import csv_file, fill


def test_the_operator_adds_an_asset_rule_and_an_unmonitored_branch(shared_sandbox, open_window):
    policy = "{ gridPolicy { contingencies unmonitored assetRules { out scaling hvdcNorthMw } } }"
    before = shared_sandbox.api.ask(policy)
    window = open_window(shared_sandbox, "/operator/grid-policy/edit", "operator")
    fill(window, {"Unmonitored branches": "AVI_BEN_1"})
    window.button("Add a rule").click()
    rule = window.get_by_role("group", name="While assets are out").get_by_role("listitem").last
    rule.get_by_label("Assets out").fill("ISL_KIK_1, POLE_3")
    rule.get_by_label("Scaling", exact=True).fill("0.5")
    window.button("Save the new version").click()
    expect(window.rows("While assets are out").last).to_contain_text("ISL_KIK_1 and POLE_3")
    added = {"out": ["ISL_KIK_1", "POLE_3"], "scaling": 0.5, "hvdcNorthMw": None}
    assert shared_sandbox.api.ask(policy) == {
        "contingencies": "CIRCUITS",
        "unmonitored": ["AVI_BEN_1"],
        "assetRules": [*before["assetRules"], added],
    }


def test_an_oversold_link_shows_in_the_import_and_on_the_capacity_page(shared_sandbox, open_window):
    register = "FTR_ID,StartDate,CurrentOwner,HedgeType,Source,Sink,MW\n"
    register += "900001,2027-10-01,NEWCO,OPT,BEN,HAY,900\n"
    window = open_window(shared_sandbox, "/operator/import", "operator")
    fill(window, {"Register file": csv_file(register)})
    window.button("Check the file").click()
    expect(window.rows("Oversold limits").first).to_contain_text("HVDC north")
    window.button("Import").click()
    window.confirm()
    expect(window.card("Imported")).to_be_visible()
    page = "/capacity?auction=VAR_JAN_2027&period=2027-10"
    window = open_window(shared_sandbox, page, "operator")
    expect(window.rows("Oversold limits").first).to_contain_text("HVDC north")
    expect(window.card("The auction's grid")).to_contain_text("POLE_2")
