"""A sweep of all that each caller can query, subscribe to or download, for what it must not see."""

import re

import pytest

from tests.api.scopes import selections
from tests.api.scopes.queries import QUERIES, SUBSCRIPTIONS
from tests.api.scopes.routes import ROUTES
from tests.api.scopes.rows import CLEARING_MANAGER, EVERYONE, OWNER
from tests.api.scopes.stages import MUST_RUN_MW, MUST_RUN_PRICE, TELLTALE_MW, TELLTALE_PRICE
from tests.api.scopes.trial import BROKEN

DEPTH = 3
LATEST_FIRST = {"first": 3, "newestFirst": "true", "descending": "true"}
# It counts this test's own requests.
VARIES = "GET /metrics"


def sweep(trial, stage, who):
    """The answer to every request that the caller's scope allows, with all of its fields."""
    trial.go_to("open")  # Which names the bids, even for a stage that does not have them.
    trial.go_to(stage)

    def allowed(rows):
        found = {(r.name, r.request): r for r in rows if who in r.served | r.unserved}
        return found.values()

    answers = {}
    for row in allowed(QUERIES):
        document = selections.query(row, who, DEPTH, **LATEST_FIRST)
        answers[row.name, row.request] = trial.send(who, document)
    for row in allowed(SUBSCRIPTIONS):
        document = selections.subscription(row, who, DEPTH)
        answers[f"subscription {row.name}", row.request] = trial.stream(who, document)
    for row in allowed(row for row in ROUTES if row.name.startswith("GET")):
        answers[row.name, row.request] = trial.fetch(who, row)
    assert [key for key, answer in answers.items() if BROKEN.intersection(answer.errors)] == []
    return answers


def holding(answers, *figures):
    """The requests whose answers hold any of these figures."""
    pattern = re.compile(rf"(?<![\d.])({'|'.join(map(re.escape, figures))})0*(?!\d)")
    return {name for (name, _), answer in answers.items() if pattern.search(answer.text)}


def award(trial):
    """The dollars that the telltale bid pays for what it wins."""
    trial.go_to("cleared")
    call = trial.filled('awards(auction: "$auction", portfolioId: "$portfolio")')
    [won] = trial.callers["operator"].ask(f"{{ {call} {{ nodes {{ clearingPrice amount }} }} }}")[
        "nodes"
    ]
    assert won["clearingPrice"] == TELLTALE_PRICE
    return won["amount"]


@pytest.mark.parametrize("who", sorted(EVERYONE - OWNER))
def test_bids_in_an_open_window_change_nothing_that_an_outsider_can_see(trial, who):
    before, after = (sweep(trial, stage, who) for stage in ("before the bids", "open"))
    bids = TELLTALE_MW, TELLTALE_PRICE, MUST_RUN_MW, MUST_RUN_PRICE, trial.things["liability"]
    assert holding(after, *bids) == set()
    assert [key for key in after if after[key] != before[key] and key[0] != VARIES] == []


@pytest.mark.parametrize("who", ["no token", "rival", "clearing-manager", "admin", "bidder"])
def test_a_result_is_hidden_until_it_is_published(trial, who):
    amount, answers = award(trial), sweep(trial, "cleared", who)
    assert holding(answers, amount) == set()
    bid = holding(answers, TELLTALE_MW, TELLTALE_PRICE)
    if who in OWNER:
        # The sweep does find a bid where it may be seen.
        assert bid >= {"bidPortfolio", "bidPortfolios", "GET /downloads/portfolios/{id}"}
        assert all("portfolio" in name.lower() for name in bid)
        assert holding(answers, MUST_RUN_PRICE) == {"mustRunBids"}
    else:
        assert bid == set()
        assert bool(holding(answers, trial.things["liability"])) == (who in CLEARING_MANAGER)


@pytest.mark.parametrize("who", ["rival", "clearing-manager"])
def test_publication_shows_the_price_and_the_award_but_never_the_bid(trial, who):
    amount, answers = award(trial), sweep(trial, "published", who)
    prices = {"auction", "priceHistory", "GET /downloads/auctions/{auction}/prices.csv"}
    assert holding(answers, TELLTALE_PRICE) >= prices
    assert holding(answers, amount) >= {"register", "GET /downloads/register.csv"}
    assert holding(answers, TELLTALE_MW) == set()
