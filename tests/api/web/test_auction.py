"""From signing in to an awarded FTR, with the public watching."""

from playwright.sync_api import expect

from tests.support.browser import PHONE, csv_file

AUCTION = "VAR_JAN_2027"
FAULTY = """side,type,source,sink,mw,price
BUY,OPT,BEN,OTA,12.5,18.40
BUY,OPT,BEN,AKL,5,30.00
BUY,OPT,BEN,OTA,2.55,0.01
"""


def test_a_faulty_upload_is_mended_submitted_cleared_and_seen_by_the_public(sandbox, open_window):
    public = open_window(sandbox, f"/results?auction={AUCTION}&period=2027-04")
    public.evaluate("window.neverReloaded = true")
    trader = open_window(sandbox, "/trader", "bidder")
    trader.get_by_role("link", name="Bid for Apr 2027").click()
    trader.get_by_label("File of bids").set_input_files(csv_file(FAULTY))

    good, bad_hub, bad_volume = (trader.get_by_role("group", name=f"Tranche {n}") for n in "123")
    expect(good).to_contain_text("Buy up to 12.5 MW of option BEN → OTA")
    expect(bad_hub.locator(".reading")).to_contain_text("AKL")
    expect(bad_volume.locator(".reading")).to_contain_text("0.1 MW")
    trader.button("Submit").click()
    expect(trader.get_by_text("Nothing was saved")).to_be_visible()

    trader.get_by_label("Sink, tranche 2").select_option("HAY")
    trader.get_by_label("Volume, tranche 3").fill("2.5")
    expect(bad_volume).to_contain_text("Buy up to 2.5 MW")
    trader.button("Submit").click()
    expect(trader.rows("Portfolios").filter(has_text="Apr 2027")).to_contain_text("Submitted")

    trader.visit(f"/trader/awards?auction={AUCTION}")
    closes_at = sandbox.api.ask(f'{{ auction(name: "{AUCTION}") {{ closesAt }} }}')["closesAt"]
    operator = sandbox.as_("operator")
    operator.do("advanceClock", {"to": closes_at})
    expect(public.locator(".steps [aria-current]")).to_have_text("Checked")
    expect(public.rows("Clearing prices")).to_have_count(0)
    expect(trader.rows("Awards")).to_have_count(0)

    operator.do("publishAuction", {"auction": AUCTION})
    history = sandbox.api.ask(
        """{ priceHistory(source: "BEN", sink: "OTA", type: OPTION, period: "2027-04") {
          nodes { auctionName price } } }"""
    )
    (price,) = (each["price"] for each in history["nodes"] if each["auctionName"] == AUCTION)
    expect(public.get_by_title("Option BEN → OTA")).to_have_text(price)
    assert public.evaluate("window.neverReloaded")

    won, _, lost = (trader.rows("Awards").nth(n) for n in range(3))
    expect(won).to_contain_text("Bought 12.5 of 12.5 MW")
    expect(lost).to_contain_text(f"below the clearing price of ${price}")
    won.get_by_role("link").click()
    expect(trader.rows("Lineage")).to_contain_text(f"12.5 MW awarded to HYDRO at {AUCTION}")


def test_the_guide_leads_a_newcomer_on_a_phone_to_a_first_ftr(sandbox, open_window):
    window = open_window(sandbox, viewport=PHONE)
    window.button("Sign in as a trader").click()
    window.get_by_role("link", name="Start the bid").click()
    window.button("Submit").click()
    window.button("Close bidding").click()
    window.button("Publish as the operator").click()
    expect(window.rows("Awards")).to_contain_text(["Bought 12.5 of 12.5 MW"])
    expect(window.get_by_role("complementary", name="Guide")).to_contain_text("Done")


def test_the_sandbox_bar_moves_the_clock_for_everyone(sandbox, open_window):
    mover, watcher = open_window(sandbox), open_window(sandbox)
    mover.button("Clock…").click()
    mover.confirm({"Or any later time": "2027-01-20T15:00"})
    expect(watcher.locator(".market-time")).to_contain_text("20 Jan 2027, 15:0")
    expect(mover.locator(".sandbox-next")).to_contain_text(f"{AUCTION} closes")
    mover.button("Skip to next event").click()
    expect(watcher.get_by_text("Results due in")).to_be_visible()
