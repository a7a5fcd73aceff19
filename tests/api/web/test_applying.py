from playwright.sync_api import expect

from tests.support.browser import fill

NAME = "<script>alert(1)</script>"
EMAIL, PASSWORD = "desk@example.com", "a made-up password"
CERTIFICATE = {"name": "made-up.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4 made up"}


def test_a_company_named_like_a_script_applies_signs_in_and_stays_text(sandbox, open_window):
    window = open_window(sandbox, "/apply")
    fill(
        window.locator("#view"),
        {
            "Company name": NAME,
            "Participant code": "SCRIPT",
            "Your name": "<img src=x onerror=alert(2)>",
            "Email": EMAIL,
            "Password": "short",
            "Valid until": "2028-06-30",
            "Certificate": CERTIFICATE,
        },
    )
    for warranty in window.locator("[name^=warranty]:enabled").all():
        warranty.check()
    window.button("Apply").click()
    expect(window.get_by_label("Password")).to_have_attribute("aria-invalid", "true")
    fill(window, {"Password": PASSWORD})
    window.button("Apply").click()
    expect(window.get_by_text("The operator has your application")).to_be_visible()

    limit = {"participant": "SCRIPT", "tradingLimit": "1000000"}
    sandbox.as_("clearing-manager").do("deliverTradingLimits", {"limits": [limit]})
    sandbox.as_("operator").do("approveApplication", {"id": window.url.rpartition("/")[2]})
    window.locator("#view").get_by_role("button", name="Sign in").click()
    fill(window, {"Email": EMAIL, "Password": PASSWORD})
    window.button("Sign in").click()
    expect(window.locator(".who")).to_have_text(NAME)

    window.visit("/trader/company")
    expect(window.get_by_role("heading", level=1)).to_contain_text(NAME)
    expect(window.rows("Users")).to_contain_text(["<img src=x"])
    expect(window.visit("/participants").get_by_role("cell", name=NAME)).to_be_visible()

    holder = open_window(sandbox, "/trader/holdings?period=2028-02", "bidder")
    holder.button("Assign").first.click()
    holder.confirm({"Assignee": NAME})
    expect(holder.card("Waiting for an answer")).to_contain_text(f"to {NAME}.")
    for each in (window, holder):
        expect(each.locator("body script, #view img")).to_have_count(0)
