"""A browser gives a copied tab its original's sessionStorage, and so the same refresh token."""

from playwright.sync_api import expect

SESSION = "(await import('/static/core/session.js'))"


def copy_of(window):
    with window.expect_popup() as opened:
        window.evaluate("void window.open(location.href)")
    expect(opened.value.get_by_role("button", name="Sign out")).to_be_visible()
    return opened.value


def renew(tab):
    tab.evaluate(f"async () => {SESSION}.renew()")


def scopes_in(tab, server):
    token = tab.evaluate(f"async () => {SESSION}.accessToken()")
    assert token, "The tab is signed out."
    answer = server.client.post(
        "/graphql",
        json={"query": "{ viewer { scopes } }"},
        headers={"Authorization": f"Bearer {token}"},
    )
    return answer.json()["data"]["viewer"]["scopes"]


def test_both_tabs_stay_signed_in_however_their_renewals_fall(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/notices", "bidder")
    tabs = original, copy = window.page, copy_of(window)
    for tab in (original, copy, copy, copy, original, original):
        renew(tab)
    copy.reload()
    renew(copy)
    for tab in tabs:
        tab.evaluate(f"""async () => {{
            const session = {SESSION};
            window.channel = new BroadcastChannel("together");
            window.renewed = new Promise((go) => (channel.onmessage = go)).then(session.renew);
        }}""")
    original.evaluate("new BroadcastChannel('together').postMessage('now')")
    for tab in tabs:
        tab.evaluate("window.renewed")
    assert all("bidder" in scopes_in(tab, shared_sandbox) for tab in tabs)

    left = original.evaluate("""async () => {
        const kept = await (await caches.open("renewals")).matchAll();
        return Promise.all(kept.map((response) => response.text()));
    }""")
    assert len(left) == 1
    assert "refresh" not in left[0]


def test_a_copy_can_play_another_role_in_the_sandbox(shared_sandbox, open_window):
    window = open_window(shared_sandbox, "/notices", "bidder")
    copy = copy_of(window)
    copy.evaluate(f"async () => {SESSION}.signInToSandbox('operator')")
    assert "operator" in scopes_in(copy, shared_sandbox)
    assert "bidder" in scopes_in(window.page, shared_sandbox)
