from playwright.sync_api import expect

LOST = "Connection lost"
UNREACHABLE = "ERR_CONNECTION_|WebSocket connection"


def test_after_a_restart_a_window_reconnects_and_shows_what_it_missed(sandbox, open_window):
    window = open_window(sandbox, "/notices", "bidder")
    window.evaluate("window.neverReloaded = true")
    sandbox.stop()
    expect(window.get_by_text(LOST)).to_be_visible()

    # Held off the network, so that the notice can only reach it by way of its cursor.
    window.context.set_offline(True)
    sandbox.start()
    sandbox.as_("operator").do("publishNotice", {"title": "While away", "body": "Made up."})
    window.context.set_offline(False)

    expect(window.get_by_role("heading", name="While away")).to_be_visible()
    expect(window.get_by_text(LOST)).to_be_hidden()
    expect(window.button("Sign out")).to_be_visible()
    assert window.evaluate("window.neverReloaded")
    window.forgive(f"{UNREACHABLE}|ERR_INTERNET_DISCONNECTED")


def test_a_view_opened_with_no_connection_says_so_and_then_mends_itself(sandbox, open_window):
    window = open_window(sandbox)
    window.context.set_offline(True)
    window.get_by_role("navigation").get_by_role("link", name="Register").click()
    expect(window.get_by_text("The market cannot be reached")).to_be_visible()
    window.context.set_offline(False)
    expect(window.rows("FTRs")).to_have_count(25)
    window.forgive(f"{UNREACHABLE}|ERR_INTERNET_DISCONNECTED")


def test_a_bid_whose_answer_was_lost_is_not_doubled_by_submitting_again(sandbox, open_window):
    def lose_the_answer(route):
        if "uploadBidPortfolio" in route.request.post_data:
            route.fetch()
            route.abort("connectionreset")
        else:
            route.continue_()

    tranche = "side=BUY&type=OPTION&source=BEN&sink=OTA&mw=12.5&price=18.40"
    window = open_window(sandbox, f"/trader/bid/VAR_JAN_2027/2027-04?{tranche}", "bidder")
    window.route("**/graphql", lose_the_answer)
    window.button("Submit").click()
    expect(window.get_by_text("may or may not have been saved")).to_be_visible()
    window.unroute("**/graphql")

    window.reload()
    window.button("Submit").click()
    expect(window.rows("Portfolios").filter(has_text="Submitted")).to_be_visible()
    saved = sandbox.as_("bidder").ask('{ bidPortfolios(auction: "VAR_JAN_2027") { totalCount } }')
    assert saved == {"totalCount": 1}
    window.forgive(UNREACHABLE)
