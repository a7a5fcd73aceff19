from datetime import date
from decimal import Decimal

from domain.periods import Month, nz_time
from tests.support.api import codes
from tests.support.builders import add_companies
from tests.support.ftrs import an_ftr
from tests.support.register import give_ftrs
from tests.support.settlement import deliver, settle

REVIEWS = """query($done: Boolean) {
  gridPolicyReviews(completed: $done) { nodes { reason period outcome } } }"""


def settle_at(market, period, percent):
    """One free MW that earns $10 an hour, with rentals for this share of it."""
    give_ftrs(market, an_ftr(period.month, "1.0", "0.00", period=period))
    deliver(market, period, rentals=Decimal(period.hours * percent) / 10)
    settle(market, period)


def test_the_history_meets_the_objectives_or_not_and_each_trigger_is_raised_once(
    api, market, clock
):
    add_companies(market, "TUI")
    clock.now = nz_time(date(2027, 9, 1), 9)
    assert api.ask("{ revenueAdequacy { latest { period } } }") == {"latest": None}
    for month, percent in enumerate([120, 97, 79, 80, 100], 1):
        settle_at(market, Month(2027, month), percent)

    history = api.ask("""{ revenueAdequacy { months { nodes { scalingFactor inadequateMonths
      averageScalingFactor primaryObjectiveMet secondaryObjectiveMet } } } }""")
    assert [tuple(month.values()) for month in history["months"]["nodes"]] == [
        ("1", 0, "1", True, True),
        ("0.97", 1, "0.985", True, True),
        ("0.79", 2, "0.92", False, False),
        ("0.8", 3, "0.89", False, False),
        ("1", 3, "0.912", False, False),
    ]
    query = 'subscription { gridPolicyReviewRaised(after: "0") { review { reason period } } }'
    with api.subscribe(query) as receive:
        assert [tuple(receive()["review"].values()) for _ in range(2)] == [
            ("SCALING_BELOW_80_PERCENT", "2027-03"),
            ("THIRD_INADEQUATE_MONTH", "2027-04"),
        ]
    assert len(api.ask(REVIEWS)["nodes"]) == 2


def test_the_operator_raises_and_completes_the_reviews_that_settlement_cannot_see(api):
    operator = api.as_("operator")
    refused = operator.attempt(
        "raiseGridPolicyReview", {"reason": "THIRD_INADEQUATE_MONTH", "message": " "}
    )
    assert [error["path"][-1] for error in refused["errors"]] == ["message", "reason"]
    input = {"reason": "OUTAGE_POLICY_CHANGED", "message": "Shorter notice."}
    done = operator.do("raiseGridPolicyReview", input, "review { id }")["review"]
    assert len(api.ask(REVIEWS, done=False)["nodes"]) == 1

    done["outcome"] = "No change."
    operator.do("completeGridPolicyReview", done)
    assert api.ask(REVIEWS, done=False)["nodes"] == []
    assert api.ask(REVIEWS, done=True)["nodes"][0]["outcome"] == "No change."
    assert codes(operator.attempt("completeGridPolicyReview", done)) == ["ALREADY_COMPLETED"]
    assert codes(operator.attempt("completeGridPolicyReview", done | {"id": "x"})) == ["NOT_FOUND"]
