"""Each test bids for a period of its own, so that they can share a sandbox."""

import pytest
from playwright.sync_api import expect

from ftr_client.notes import VerifierKey
from ftr_client.receipts import Receipt
from tests.support.browser import csv_file

AUCTION = "VAR_JAN_2027"
HEADINGS = "side,type,source,sink,mw,price"


@pytest.fixture
def editor(shared_sandbox, open_window):
    return lambda period: open_window(shared_sandbox, f"/trader/bid/{AUCTION}/{period}", "bidder")


def saved(sandbox, period):
    found = sandbox.as_("bidder").ask(
        """query($auction: String, $period: Month) { bidPortfolios(auction: $auction,
          period: $period) { nodes { id status trancheCount bids { nodes { mw price ftrId } } } } }
        """,
        auction=AUCTION,
        period=period,
    )
    return found["nodes"]


def paste(window, text):
    window.context.grant_permissions(["clipboard-read", "clipboard-write"])
    window.evaluate("text => navigator.clipboard.writeText(text)", text)
    window.keyboard.press("ControlOrMeta+V")


def tranche(window, number):
    return window.get_by_role("group", name=f"Tranche {number}", exact=True)


def test_typed_bids_are_submitted_revised_retracted_and_deleted(shared_sandbox, editor):
    window = editor("2027-02")
    window.get_by_label("Source, tranche 1").select_option("BEN")
    window.get_by_label("Sink, tranche 1").select_option("OTA")
    window.get_by_label("Volume, tranche 1").focus()
    for typed, key in (("10", "Tab"), ("9.50", "Enter"), ("4", "Tab"), ("8", "Tab")):
        window.keyboard.type(typed)
        window.keyboard.press(key)
    expect(tranche(window, 2)).to_contain_text("Buy up to 4.0 MW of option BEN → OTA")
    window.reload()
    expect(window.get_by_label("Price, tranche 2", exact=True)).to_have_value("8")
    window.button("Save without submitting").click()

    row = window.rows("Portfolios").filter(has_text="Feb 2027")
    expect(row).to_contain_text("Not submitted")
    row.get_by_role("button", name="Submit").click()
    expect(row).to_contain_text("Submitted")
    row.get_by_role("link", name="Revise").click()
    window.button("Remove tranche 1").click()
    window.button("Submit revision").click()
    expect(row).to_contain_text("Submitted")
    (portfolio,) = saved(shared_sandbox, "2027-02")
    assert portfolio["bids"]["nodes"] == [{"mw": "4.0", "price": "8.00", "ftrId": None}]
    with window.expect_download() as download:
        row.get_by_role("button", name="Download").click()
    receipt = Receipt.parse(download.value.path().read_text())
    receipt.verify([VerifierKey.parse(shared_sandbox.api.get("/log/key").text)])
    assert (receipt.terms["revision"], receipt.terms["status"]) == (2, "SUBMITTED")

    row.get_by_role("button", name="Retract").click()
    window.confirm()
    expect(row).to_contain_text("Retracted")
    row.get_by_role("button", name="Delete").click()
    window.confirm()
    expect(row).to_contain_text("No bids")


def test_cells_are_pasted_with_or_without_their_headings(editor):
    window = editor("2027-03")
    paste(window, "buy\tOBL\tben\tota\t3\t$7.25\r\nbuy\tOPT\tHAY\tWKM\tten\t2\r\n")
    expect(tranche(window, 1)).to_contain_text("Buy up to 3.0 MW of obligation BEN → OTA")
    expect(window.get_by_label("Volume, tranche 2")).to_have_attribute("aria-invalid", "true")
    paste(window, "Price\tMW\tSink\tSource\tType\n1.50\t6\tISL\tINV\tOption\n")
    expect(tranche(window, 3)).to_contain_text("Buy up to 6.0 MW of option INV → ISL")
    window.button("Undo").click()
    expect(tranche(window, 3)).to_have_count(0)

    expect(tranche(window, 1)).to_contain_text("BEN → OTA")
    window.get_by_label("Volume, tranche 1").focus()
    paste(window, "Buy\tOption\tKIK\tRDF\t2\t1")
    expect(tranche(window, 1)).to_contain_text("Buy up to 2.0 MW of option KIK → RDF")


def test_a_file_for_another_month_is_not_brought_in(editor):
    window = editor("2027-03")
    other_month = csv_file(f"period,{HEADINGS}\n2027-04,BUY,OPT,BEN,OTA,5,9\n")
    window.get_by_label("File of bids").set_input_files(other_month)
    expect(window.card("Tranches").get_by_role("alert")).to_contain_text("for 2027-03")
    expect(window.get_by_label("Volume, tranche 1")).to_have_value("")


def test_what_was_ignored_in_a_file_stays_on_the_screen_until_it_is_dismissed(editor):
    window = editor("2027-03")
    text = f"{HEADINGS},<b>Desk</b>\nBUY,OPT,BEN,OTA,5,9,x\nTotal,,,,5,\n"
    window.get_by_label("File of bids").set_input_files(csv_file(text))
    notice = window.get_by_role("status").filter(has_text="Check how your file was read")
    expect(notice).to_contain_text("column <b>Desk</b> is ignored")
    expect(notice).to_contain_text("row 3: skipped as a row of totals")
    notice.get_by_role("button", name="Dismiss").click()
    expect(notice).to_have_count(0)


def test_the_meter_shows_a_shortfall_before_anything_is_sent(editor):
    window = editor("2027-03")
    paste(window, "BUY\tOPT\tBEN\tOTA\t900\t900")
    expect(window.card("Prudential cover")).to_contain_text("Short by")


def test_a_sale_starts_from_a_holding_and_is_read_back_in_words(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/trader/holdings?period=2027-08", "bidder")
    holding = window.rows("Holdings").filter(has_text="Option").first
    ftr_id = holding.get_by_role("link").first.inner_text()
    holding.get_by_role("link", name="Sell").click()
    window.get_by_label("Minimum price, tranche 1").fill("5")
    expect(tranche(window, 1)).to_contain_text("at least $5.00")
    window.button("Submit").click()
    expect(window.rows("Portfolios").filter(has_text="Aug 2027")).to_contain_text("Submitted")
    (bid,) = saved(shared_sandbox, "2027-08")[0]["bids"]["nodes"]
    assert (bid["price"], bid["ftrId"]) == ("-5.00", ftr_id)


def test_a_file_too_large_for_the_grid_is_submitted_whole(shared_sandbox, editor):
    window = editor("2027-09")
    large = csv_file(f"{HEADINGS}\n" + "BUY,OPT,BEN,OTA,0.1,0.50\n" * 10_001 + "Total")
    window.get_by_label("File of bids").set_input_files(large)
    window.confirm()
    (portfolio,) = saved(shared_sandbox, "2027-09")
    assert (portfolio["status"], portfolio["trancheCount"]) == ("SUBMITTED", 10_001)
    expect(window.locator(".file-warnings")).to_contain_text("skipped as a row of totals")


def test_a_colleagues_change_shows_live_and_is_never_overwritten(shared_sandbox, open_window):
    reader = open_window(shared_sandbox, "/trader", "non-bidder")
    program = shared_sandbox.as_("bidder")
    bid = {"side": "BUY", "type": "OPTION", "source": "BEN", "sink": "OTA", "mw": "1", "price": "2"}
    upload = {"auction": AUCTION, "period": "2027-10", "bids": [bid], "name": "By program"}
    portfolio = program.do("uploadBidPortfolio", upload, "portfolio { id }")["portfolio"]
    expect(reader.get_by_role("link", name="By program")).to_be_visible()
    buttons = reader.card("Portfolios").get_by_role("button")
    expect(buttons.filter(has_not_text="Download")).to_have_count(0)
    reader.get_by_role("link", name="By program").click()

    trader = open_window(shared_sandbox, f"/trader/portfolios/{portfolio['id']}", "bidder")
    trader.get_by_label("Volume, tranche 1").fill("3")
    program.do("reviseBidPortfolio", portfolio | {"bids": [bid | {"mw": "7"}]})
    expect(reader.rows("Tranches")).to_contain_text(["7.0 MW"])
    expect(trader.get_by_text("has been changed since")).to_be_visible()
    trader.button("Submit").click()
    expect(trader.card("Prudential cover").get_by_role("alert")).to_contain_text("revision")
    assert saved(shared_sandbox, "2027-10")[0]["bids"]["nodes"][0]["mw"] == "7.0"
    trader.button("Discard changes").click()
    expect(trader.get_by_label("Volume, tranche 1")).to_have_value("7.0")
