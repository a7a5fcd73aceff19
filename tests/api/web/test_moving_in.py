"""Moving in by command, and then in the console of a rehearsal. Everything here is made up."""

from playwright.sync_api import expect

from domain.periods import Month
from tests.support.browser import csv_file, fill
from tests.support.command import ftr
from tests.support.prices import price_file
from tests.support.processes import Sandbox

HEAD = "FTR_ID,AuctionName,StartDate,CurrentOwner,HedgeType,Source,Sink,MW,Price\n"


def test_imported_auctions_names_and_past_prices(open_window, tmp_path):
    data, old = ("--data", tmp_path / "market"), tmp_path / "old.csv"
    old.write_text(f"{HEAD}1,PRI_JAN_2024,01/03/2025,TUI,OPT,BEN,OTA,2.0,9.50\n")
    options = "--settled-through", "2025-03", "--name", "TUI=Tui Example"
    assert "Marked as settled: 1." in ftr("register", "import", old, *options, *data).stdout
    assert "Settled,Payment" in ftr("register", "export", "--with-settlement", *data).stdout
    assert "Tui Ltd" in ftr("participant", "rename", "tui", "Tui Ltd", *data).stdout
    ftr("backup", tmp_path / "market.db.gz", *data)

    with Sandbox(tmp_path, "--from", tmp_path / "market.db.gz") as rehearsal:
        window = open_window(rehearsal, "/operator/import", "operator")
        expect(window.get_by_text("A copy of a real market.")).to_be_visible()
        more = csv_file(f"{HEAD}2,VAR_FEB_2025,01/03/2025,KEA,OPT,BEN,OTA,3.0,11.25\n")
        window.button("Name a company").click()
        given = {"Register file": more, "Settled through": "2025-03", "Code": "KEA"}
        fill(window.locator("#view form"), given)
        window.get_by_label("Name", exact=True).fill("Kea Example")
        window.button("Check the file").click()
        expect(window.card("Ready to import")).to_contain_text("1, with 1 clearing price")
        window.button("Import").click()
        window.confirm()

        expect(window.visit("/prices").rows("Prices")).to_contain_text(["11.25", "9.50"])
        expect(window.rows("Prices").first).to_contain_text("Imported")
        window.visit("/register").get_by_role("link", name="PRI_JAN_2024").click()
        expect(window.card("Prices for Mar 2025")).to_contain_text("9.50")
        expect(window.visit("/calendar?show=imported").rows("Auctions")).to_have_count(2)

        companies = window.visit("/admin/participants").rows("Companies")
        companies.filter(has_text="Kea Example").get_by_role("button", name="Rename").click()
        window.confirm({"Name": "Kea Ltd"})
        expect(companies).to_contain_text(["Kea Ltd", "Tui Ltd"])

        window.visit("/deliveries/prices?period=2025-03").button("Load past months").click()
        window.confirm({"Files": csv_file(price_file(Month(2025, 3), {"BEN2201": "50.00"}))})
        expect(window.rows("Price files")).to_contain_text(["2025-03 from upload"])
        window.goto("about:blank")
