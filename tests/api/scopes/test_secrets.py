"""A sweep of all that each caller can query, subscribe to or download, for what it must not see."""

import base64
import io
import json
import re
import zipfile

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
# The log gains an entry with each change to a portfolio. A test below says what that shows.
GROWS = {"publicLog", "GET /log/checkpoint", "GET /log/entries"}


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


def _settled(answer):
    """Without receipts and proofs, which end with the log's latest checkpoint."""
    return answer.errors, re.sub(r'c2sp\.org/tlog-proof@v1[^"]*', "", answer.text)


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
    changed = {key[0] for key in after if _settled(after[key]) != _settled(before[key])}
    assert changed - {VARIES} == GROWS


def test_the_log_and_a_proof_hold_no_bid_and_a_receipt_no_bidder(trial):
    trial.go_to("published")
    get, bids = trial.client.get, (TELLTALE_MW, trial.things["portfolio"])
    entries = [json.loads(line) for line in get("/log/entries").text.splitlines()]
    assert 100 < len(entries) < 1000
    changes = [entry for entry in entries if entry["kind"] == "portfolio"]
    assert {key for entry in changes for key in entry} == {
        "kind",
        "subject",
        "at",
        "commitment",
        "sealed",
    }
    for key in ("commitment", "sealed"):
        assert len({entry[key] for entry in changes}) == len(changes)
    call = trial.filled('bidPortfolio(id: "$portfolio")')
    receipt = trial.callers["bidder"].ask(f"{{ {call} {{ receipt }} }}")["receipt"]
    assert json.loads(base64.b64decode(receipt.split()[2])) in changes
    assert not re.search("HYDRO|WIND|RETAIL|TRADING", json.dumps(entries) + receipt)
    content = get(trial.filled("/downloads/auctions/$auction/proof.zip")).content
    with zipfile.ZipFile(io.BytesIO(content)) as proof:
        text = "".join(proof.read(name).decode() for name in proof.namelist() if ".zip" not in name)
    assert TELLTALE_PRICE in text  # It set the clearing price.
    assert [bid for bid in bids if re.search(rf"(?<![\d.]){re.escape(bid)}0*(?!\d)", text)] == []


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
