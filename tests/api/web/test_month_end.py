"""From an auction's close to a month's settlement, as each desk does its part."""

from playwright.sync_api import expect

from domain.periods import Month
from services.sandbox.wholesale import wholesale_month
from tests.support.browser import csv_file, fill


def test_the_operator_holds_reviews_and_publishes_a_result(sandbox, open_window):
    feed = open_window(sandbox, "/clearing-manager/feed", "clearing-manager")
    window = open_window(sandbox, "/operator/settings", "operator")
    fill(window, {"Publish each result": False})
    window.card("Clearing").get_by_role("button", name="Save").click()
    expect(window.get_by_text("Saved.")).to_be_visible()

    window.visit("/operator")
    sandbox.as_("operator").do("advanceClock", {"to": "2027-01-21T17:00:00+13:00"})
    expect(feed.rows("Feed").filter(has_text="VAR_JAN_2027 closed")).to_be_visible()
    window.card("Needs attention").get_by_role("link", name="Review").click()
    expect(window.locator(".callout.info")).to_contain_text("held until the operator publishes")
    expect(window.rows("Each period")).to_have_count(6)
    prices = '{ auction(name: "VAR_JAN_2027") { periods { prices { price } } } }'
    assert sandbox.api.ask(prices)["periods"][0]["prices"] == []

    window.button("Publish").click()
    window.confirm()
    expect(window.locator("h1")).to_contain_text("Published")
    expect(feed.rows("Feed").first).to_contain_text("VAR_JAN_2027 was published")
    assert sandbox.api.ask(prices)["periods"][0]["prices"] != []


def test_a_month_is_settled_once_its_cases_prices_and_excess_are_in(sandbox, open_window):
    january = wholesale_month(Month(2027, 1))
    sandbox.as_("operator").do("advanceClock", {"to": "2027-02-03T10:00:00+13:00"})
    manager = open_window(sandbox, "/clearing-manager/settlement/2027-01", "clearing-manager")
    expect(manager.button("Settle")).to_be_disabled()

    pricing = open_window(sandbox, "/deliveries/prices?period=2027-01", "pricing-manager")
    pricing.button("Deliver prices").click()
    pricing.confirm({"Files": csv_file(january.final_prices().decode())})
    expect(pricing.card("Prices for Jan 2027").locator(".badge")).to_have_text("Complete")

    cases = [
        {"name": name, "mimeType": "application/zip", "buffer": content}
        for name, content in january.cases(days=7, hourly=True)
    ]
    pricing.visit("/deliveries/cases/2027-01").button("Deliver cases").click()
    fill(pricing, {"Files": [csv_file("not a case", "stray.zip"), *cases]})
    pricing.button("Deliver").click()
    expect(pricing.locator("dialog .form-error")).to_contain_text("stray.zip")
    expect(pricing.get_by_role("dialog")).to_contain_text("5 of 6 files delivered.")
    pricing.button("Cancel").click()
    expect(pricing.rows("Advice")).to_contain_text("Advised")

    manager.button("Give the excess").click()
    manager.confirm({"Amount": str(january.loss_and_constraint_excess())})
    manager.button("Settle").click()
    manager.confirm()
    expect(manager.rows("FTR payments").first).to_be_visible()
    assert sandbox.api.ask('{ settlement(period: "2027-01") { ftrCount } }')["ftrCount"] > 0
