"""The console says when the calendar needs a person, and offers the way out."""

from playwright.sync_api import expect


def test_warnings_lead_from_an_unpriced_auction_to_a_postponed_one(sandbox, open_window):
    operator = sandbox.as_("operator")
    for name, day in (("EXTRA", 21), ("NEXT", 26)):
        window = {
            "opensAt": f"2027-01-{day}T12:00:00+13:00",
            "closesAt": f"2027-01-{day}T16:00:00+13:00",
        }
        offer = {"name": name, "kind": "VARIATION", "periods": [{"period": "2032-01"}]}
        operator.do("createAuction", offer | window)
    operator.do("advanceClock", {"to": "2027-01-21T12:30:00+13:00"})

    desk = open_window(sandbox, "/operator", "operator")
    expect(desk.card("Needs attention")).to_contain_text("112 of the 112 products for 2032-01")
    expect(desk.card("Needs attention")).to_contain_text("An auction comes at short notice")
    manager = open_window(sandbox, "/clearing-manager/margins", "clearing-manager")
    expect(manager.get_by_text("EXTRA is open. 112 of the 112 products")).to_be_visible()

    desk.visit("/operator/auctions/EXTRA")
    desk.button("Extend the close").click()
    desk.confirm({"Closes": "2027-01-21T18:00"})
    closes_at = sandbox.api.ask('{ auction(name: "EXTRA") { closesAt } }')["closesAt"]
    assert closes_at == "2027-01-21T18:00:00+13:00"

    operator.do("setClearingPolicy", {"publishAutomatically": False})
    operator.do("advanceClock", {"to": "2027-01-26T13:00:00+13:00"})
    desk.visit("/operator/auctions/NEXT")
    expect(desk.get_by_text("This auction is postponed.")).to_be_visible()
    desk.visit("/operator/auctions")
    expect(desk.get_by_text("NEXT is postponed.")).to_be_visible()
    desk.visit("/operator/auctions/NEXT")
    desk.button("Reschedule").click()
    desk.confirm({"Opens": "2027-02-01T12:00", "Closes": "2027-02-01T16:00"})
    expect(desk.get_by_text("5 days of notice")).to_be_visible()

    desk.visit("/authority/reports/2026-12")
    expect(desk.rows("Suspensions")).to_contain_text("VAR_DEC_2026")
    expect(desk.rows("Quantities on offer").first).to_contain_text("VAR_DEC_2026")
