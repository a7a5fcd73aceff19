"""Signing in, addresses, the security policy and the lost connection."""

import pytest
from playwright.sync_api import Error, expect

from tests.support.browser import fill

PASSWORD = "a made-up password"


def test_a_new_user_signs_in_returns_to_the_same_view_and_changes_the_password(
    shared_sandbox, open_window
):
    user = {"name": "Desk", "email": "desk@example.com", "scope": "BIDDER", "participant": "HYDRO"}
    setup_url = shared_sandbox.as_("admin").do("addUser", user, "setupUrl")["setupUrl"]
    window = open_window(shared_sandbox)
    window.goto(setup_url)
    fill(window, {"New password": PASSWORD})
    window.button("Save").click()
    expect(window.get_by_text("Password saved")).to_be_visible()

    window.visit("/calendar").button("Sign in").click()
    window.button("Use a password").click()
    fill(window, {"Email": user["email"], "Password": "not the password"})
    window.button("Sign in").click()
    expect(window.locator(".form-error")).to_be_visible()
    fill(window, {"Password": PASSWORD})
    window.button("Sign in").click()

    expect(window.get_by_role("banner").first).to_contain_text("Example Hydro")
    assert window.url == f"{shared_sandbox.url}/calendar"

    window.visit("/account")
    changed = f"{PASSWORD}, changed"
    fill(window, {"Current password": PASSWORD, "New password": changed, "Repeat": changed})
    window.button("Change password").click()
    window.wait_for_url("**/oauth/authorize?*")
    fill(window, {"Email": user["email"], "Password": changed})
    window.button("Sign in").click()
    window.button("Sign out").click()
    expect(window.button("Sign in")).to_be_visible()


def test_in_a_sandbox_one_click_signs_a_role_in(shared_sandbox, open_window):
    window = open_window(shared_sandbox)
    window.button("Sign in").click()
    window.button("Rival trader").click()
    expect(window.locator(".who")).to_have_text("Sample Wind")
    expect(window.get_by_role("heading", level=1)).to_have_text("Bidding")


def test_the_clock_shows_new_zealand_time_wherever_the_browser_is(shared_sandbox, open_window):
    window = open_window(shared_sandbox)
    expect(window.locator(".market-time")).to_contain_text("Wed 20 Jan 2027")
    expect(window.locator(".figure").nth(2)).to_have_text("16:30")


def test_the_browser_itself_refuses_to_write_text_as_html(shared_sandbox, open_window):
    window = open_window(shared_sandbox)
    with pytest.raises(Error, match="TrustedHTML"):
        window.evaluate("document.body.innerHTML = '<b>text</b>'")
    window.forgive("TrustedHTML")


def test_an_unknown_view_says_so_and_an_unknown_file_is_not_found(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/calendar/nothing")
    expect(window.get_by_role("heading", name="No such page")).to_be_visible()
    for path in ("/nothing", "/static/nothing.js", "/static/..%2Froutes%2Fconsole.py"):
        assert shared_sandbox.client.get(path).status_code == 404
