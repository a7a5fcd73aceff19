from decimal import Decimal


def test_one_of_three_settled_months_is_short_and_every_month_adds_up(shared_sandbox):
    manager = shared_sandbox.as_("clearing-manager")
    query = """{ settlements { nodes {
      period netAmount washUps { amount } account { revenueAdequate } } } }"""
    settled = manager.ask(query)["nodes"]
    assert [(each["period"], each["account"]["revenueAdequate"]) for each in settled] == [
        ("2026-10", True),
        ("2026-11", False),
        ("2026-12", True),
    ]
    bills = manager.ask("{ statements { nodes { period netAmount } } }")["nodes"]
    for each in settled:
        own = [Decimal(bill["netAmount"]) for bill in bills if bill["period"] == each["period"]]
        own += [Decimal(wash_up["amount"]) for wash_up in each["washUps"]]
        assert sum(own) == Decimal(each["netAmount"])
    assert [any(Decimal(w["amount"]) for w in each["washUps"]) for each in settled] == [
        True,
        False,
        False,
    ]


def test_the_short_month_raised_a_review_and_is_in_its_report(shared_sandbox):
    authority = shared_sandbox.as_("authority")
    assert authority.ask("{ gridPolicyReviews { nodes { reason period } } }")["nodes"] == [
        {"reason": "SCALING_BELOW_80_PERCENT", "period": "2026-11"}
    ]
    query = '{ monthlyReport(month: "2026-11") { content { settlements { revenueAdequate } } } }'
    assert authority.ask(query)["content"]["settlements"][-1] == {"revenueAdequate": False}


def test_the_visitors_holdings_are_valued_up_to_yesterday(shared_sandbox):
    found = shared_sandbox.as_("bidder").ask("{ monthToDate { pricedThrough hedgeValue } }")
    assert found["pricedThrough"] == "2027-01-19"
    assert Decimal(found["hedgeValue"]) > 0
