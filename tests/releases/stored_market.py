"""Run by a release's own code: stores a made-up market, and records how it answers.

Today's code imports `answers` and puts the same questions to the upgraded market.
"""

import json
import sys
from datetime import UTC, datetime
from pathlib import Path

import graphql
from starlette.testclient import TestClient

from api.app import create_app
from services.actor import SYSTEM
from services.config import Config
from services.market import Market
from services.sandbox import story, visitors
from services.sandbox.history import make_history
from services.startup import open_market

# The clock stands still, so that both releases answer at the same instant.
WALL = datetime(2026, 9, 1, tzinfo=UTC)
PUBLISHED = "VAR_NOV_2026"
ASKED = {
    "bidder": [
        "bidPortfolios",
        "holdings",
        "assignments",
        "statements",
        f'awards(auction: "{PUBLISHED}")',
        "mustRunBids",
    ],
    "rival-bidder": [f'bidPortfolios(auction: "{story.OPEN_AUCTION}")'],
    "authority": [
        "register",
        "registerChanges",
        "participants",
        "hubs",
        "documents",
        "notices",
        "auditLog",
        "auditCheck",
        "settlements",
        "revenueAdequacy",
        "monthlyReports",
        "hubBallots",
        "mustRunAuctions",
        "priceFiles",
        "marketCases",
        "gridPolicy",
        'rentals(period: "2026-11")',
    ],
}
# Edges repeat the nodes, and the Authority has no ballot paper.
NOT_ASKED = ("edges", "ownPaper")
DOWNLOADS = [
    "/downloads/register.csv",
    f"/downloads/auctions/{PUBLISHED}/prices.csv",
    f"/downloads/auctions/{PUBLISHED}/awards.csv",
]
UPLOAD = f"""mutation {{ uploadBidPortfolio(input: {{
    auction: "{story.OPEN_AUCTION}", period: "2027-04", submit: true, idempotencyKey: "first",
    bids: [{{side: BUY, type: OPTION, source: "BEN", sink: "OTA", mw: "12.5", price: "48.40"}}]
}}) {{ portfolio {{ id }} errors {{ message }} }} }}"""


def selection(kind, depth):
    """Every field that needs no argument, to some depth."""
    parts = []
    for name, field in kind.fields.items():
        inner = graphql.get_named_type(field.type)
        if any(map(graphql.is_required_argument, field.args.values())) or name in NOT_ASKED:
            continue
        if graphql.is_leaf_type(inner):
            parts.append(name)
        elif depth and (nested := selection(inner, depth - (name != "nodes"))):
            parts.append(name + nested)
    return f" {{ {' '.join(parts)} }}" if parts else ""


def questions():
    roots = graphql.build_schema(Path("schema.graphql").read_text()).query_type.fields
    for role, fields in ASKED.items():
        for field in fields:
            kind = graphql.get_named_type(roots[field.partition("(")[0]].type)
            yield role, f"{{ {field}{selection(kind, 1)} }}"


def sign_in(client, credentials):
    given = client.post("/oauth/token", data={"grant_type": "client_credentials", **credentials})
    return {"Authorization": f"Bearer {given.json()['access_token']}"}


def answers(client, record):
    """With the tokens that the release gave out."""
    found = {}
    for role, query in record["questions"]:
        answer = client.post("/graphql", json={"query": query}, headers=record["headers"][role])
        found[f"{role} {query}"] = answer.json()
    for path in DOWNLOADS:
        found[path] = client.get(path, headers=record["headers"]["authority"]).text
    return found


def serve(config):
    market = Market(config, lambda: WALL)
    return market, TestClient(create_app(market), "http://localhost")


def main(folder):
    config = Config(data=folder / "data")
    open_market(config).close()
    market, client = serve(config)
    make_history(market)
    with market.write(SYSTEM) as tx:
        credentials = visitors.add_clients(tx)
    with client:
        headers = {role: sign_in(client, credentials[role]) for role in ASKED}
        upload = client.post("/graphql", json={"query": UPLOAD}, headers=headers["bidder"]).json()
        record = {"credentials": credentials, "headers": headers, "upload": upload}
        record["questions"] = list(questions())
        export = f"/downloads/auctions/{PUBLISHED}/export.zip"
        content = client.get(export, headers=headers["authority"]).raise_for_status().content
        (folder / "export.zip").write_bytes(content)
        record["answers"] = answers(client, record)
    market.close()
    (folder / "record.json").write_text(json.dumps(record))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
