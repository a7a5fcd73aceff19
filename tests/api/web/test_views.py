"""The public's and the trader's views, on the sandbox's history and on an empty real market."""

import csv

import pytest
from playwright.sync_api import expect

from tests.support.browser import PHONE, fill
from tests.support.command import ftr
from tests.support.processes import Server
from tests.support.sign_in import PASSWORD


def offered_views(window):
    links = window.locator("#navigation a:not([target])")
    return links.evaluate_all("links => links.map(link => link.pathname)")


def check_view(window, path):
    window.visit(path)
    assert window.locator(".failed").all_inner_texts() == [], path
    assert not window.evaluate("document.documentElement.scrollWidth > innerWidth"), path


@pytest.mark.parametrize("role", [None, "bidder", "non-bidder"])
def test_every_view_opens_at_its_own_address_and_fits_a_phone(shared_sandbox, open_window, role):
    window = open_window(shared_sandbox, "/", role, viewport=PHONE)
    views = [path for path in offered_views(window) if not role or path.startswith("/trader")]
    assert len(views) > 5
    deeper = ["/auctions/VAR_DEC_2026", "/register/1", "/rentals/2026-10"]
    for path in views + (["/trader/statements/2026-10", "/account"] if role else deeper):
        check_view(window, path)


def test_a_new_real_market_has_empty_states_and_no_sandbox(tmp_path, open_window):
    with Server(tmp_path / "serve.log", "serve", "--data", tmp_path / "market") as server:
        window = open_window(server)
        expect(window.get_by_text("No auction is in progress or scheduled.")).to_be_visible()
        expect(window.get_by_text("sandbox")).to_have_count(0)
        for path in [*offered_views(window), "/rentals/2026-10"]:
            check_view(window, path)
        expect(window.visit("/policies").locator("dd:empty")).to_have_count(0)

        email, data = "desk@market.example", tmp_path / "market"
        ftr("user", "add", email, "--scope", "operator", "--data", data, input=PASSWORD)
        public = offered_views(window)
        window.button("Sign in").click()
        fill(window, {"Email": email, "Password": PASSWORD})
        window.button("Sign in").click()
        expect(window.get_by_role("link", name="Planned outages")).to_be_visible()
        for path in offered_views(window):
            if path not in public:
                check_view(window, path)
        window.close()


def test_addresses_of_things_that_do_not_exist_say_so(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/", "bidder")
    for path in (
        "/auctions/NONE",
        "/register/none",
        "/rentals/2026-13",
        "/apply/none",
        "/trader/portfolios/none",
        "/trader/statements/1999-01",
        "/trader/bid/VAR_JAN_2027/2031-01",
    ):
        expect(window.visit(path).get_by_role("heading", level=1)).to_contain_text("No such")


def test_the_public_is_asked_to_sign_in_for_a_traders_view(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/trader/holdings")
    expect(window.get_by_role("heading", level=1)).to_have_text("Sign in to continue")


def test_the_register_filters_pages_and_downloads_the_same_ftrs(shared_sandbox, open_window):
    total = shared_sandbox.api.ask('{ register(filter: {holder: "WIND"}) { totalCount } }')
    window = open_window(shared_sandbox, "/register")
    window.get_by_label("Holder").select_option("Sample Wind")
    expect(window.get_by_text(f"1–25 of {total['totalCount']}")).to_be_visible()
    assert window.url.endswith("/register?holder=WIND")
    window.button("Next").click()
    expect(window.get_by_text(f"26–50 of {total['totalCount']}")).to_be_visible()
    with window.expect_download() as download:
        window.button("Download CSV").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == total["totalCount"]


def test_a_price_in_the_heat_map_leads_to_its_history(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/results?auction=VAR_NOV_2026&period=2026-12")
    cell = window.get_by_title("Option BEN → OTA")
    price = cell.inner_text()
    cell.click()
    expect(window.rows("Prices")).to_contain_text(["VAR_NOV_2026", "VAR_OCT_2026", "VAR_SEP_2026"])
    expect(window.rows("Prices").first).to_contain_text(price)


def test_a_trader_makes_rotates_and_removes_an_api_client(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/trader/company", "bidder")
    window.button("Add an API client").click()
    window.confirm({"Name": "Risk system", "Scope": "NON_BIDDER"})
    credentials = {
        "client_id": window.get_by_label("Client ID", exact=True).inner_text(),
        "client_secret": window.get_by_label("Client secret", exact=True).inner_text(),
    }
    assert shared_sandbox.sign_in(credentials).ask("{ viewer { name } }") == {"name": "Risk system"}

    client = window.rows("API clients").filter(has_text="Risk system")
    window.button("Close").click()
    client.get_by_role("button", name="Rotate secret").click()
    window.confirm()
    rotated = window.get_by_label("Client secret", exact=True).inner_text()
    assert rotated != credentials["client_secret"]
    window.button("Close").click()
    client.get_by_role("button", name="Remove").click()
    window.confirm()
    expect(client).to_have_count(0)


def test_a_trader_declines_one_proposal_and_withdraws_another(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/trader/assignments", "bidder")
    for answer, status in (("Decline", "Declined"), ("Withdraw", "Withdrawn")):
        window.button(answer).click()
        window.confirm({"Reason": f"Made up, to {answer}."})
        expect(window.rows("Assignments").filter(has_text=f"to {answer}.")).to_contain_text(status)
    expect(window.get_by_text("No proposal is waiting.")).to_be_visible()
