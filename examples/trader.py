"""An example trading client: it bids in the open auction, and waits for its awards.

    pip install "gql[httpx,websockets]"
    ftr demo
    python examples/trader.py CREDENTIALS --url http://127.0.0.1:8000 --hurry

CREDENTIALS is the file that `ftr demo` names. For a real market, write one like it:
{"bidder": {"client_id": "…", "client_secret": "…"}}. The strategy is made up, and is no advice.
"""

import argparse
import asyncio
import json
import sys
import uuid
from decimal import Decimal
from pathlib import Path
from typing import Any

import httpx
from gql import Client, GraphQLRequest
from gql.transport.exceptions import TransportConnectionFailed, TransportError
from gql.transport.httpx import HTTPXAsyncTransport
from gql.transport.websockets import WebsocketsTransport

Json = dict[str, Any]

ATTEMPTS = 8
# Each tranche's MW, and its price as a multiple of the daily settlement price.
LADDER = (("12.5", "2"), ("10.0", "1"), ("20.0", "0.25"))

OPEN_AUCTIONS = """{
  auctions(status: OPEN, first: 1) { nodes { name closesAt periods { period } } }
}"""
GUIDE_PRICE = """query ($auction: String!, $period: Month!) {
  dailySettlementPrices(
    auction: $auction, period: $period, type: OPTION, source: "BEN", sink: "OTA"
  ) { nodes { dsp } }
}"""
PREVIEW = """query ($input: PreviewBidPortfolioInput!) {
  previewBidPortfolio(input: $input) {
    tranches { tranche { inWords } }
    potentialLiability
    availableAfter
    errors { code message }
  }
}"""
UPLOAD = """mutation ($input: UploadBidPortfolioInput!) {
  uploadBidPortfolio(input: $input) { portfolio { id status } errors { code message } }
}"""
STATUS = """subscription ($auction: String!, $after: String) {
  auctionStatus(auction: $auction, after: $after) { cursor status reason }
}"""
AWARDS = """query ($auction: String!, $portfolio: ID!) {
  awards(auction: $auction, portfolioId: $portfolio) {
    nodes { mw price clearedMw clearingPrice amount ftrId reason }
  }
}"""
ADVANCE_CLOCK = """mutation ($input: AdvanceClockInput!) {
  advanceClock(input: $input) { errors { code message } }
}"""
PUBLISH = """mutation ($input: PublishAuctionInput!) {
  publishAuction(input: $input) { errors { code message } }
}"""


class TradingError(Exception):
    """Why the client cannot go on."""


class Account:
    """One OAuth client of the market."""

    def __init__(self, url: str, credentials: Json, role: str) -> None:
        self.url = url.rstrip("/")
        try:
            self.secret = credentials[role]["client_id"], credentials[role]["client_secret"]
        except (KeyError, TypeError):
            raise TradingError(f"The credentials have no client for {role!r}.") from None

    async def authorization(self) -> Json:
        """A new token each time, because the wait for results outlasts one."""
        async with httpx.AsyncClient(auth=self.secret) as http:
            form = {"grant_type": "client_credentials"}
            answer = await http.post(f"{self.url}/oauth/token", data=form)
        if answer.is_error:
            raise TradingError(f"The market gave no token: {answer.text[:200]}")
        return {"Authorization": f"Bearer {answer.json()['access_token']}"}

    async def call(self, operation: str, **variables: object) -> Json:
        """The value of the operation's one field. A refusal ends the run, with every reason."""
        headers = await self.authorization()
        transport = HTTPXAsyncTransport(f"{self.url}/graphql", headers=headers, timeout=60)
        async with Client(transport=transport, execute_timeout=None) as session:
            answer = await session.execute(GraphQLRequest(operation, variable_values=variables))
        value: Json = next(iter(answer.values()))
        if value.get("errors"):
            raise TradingError("\n".join(f"{e['code']}: {e['message']}" for e in value["errors"]))
        return value


async def bid(trader: Account, auction: str, period: str) -> str:
    """Preview a portfolio, then submit it, and give its id."""
    guides = (await trader.call(GUIDE_PRICE, auction=auction, period=period))["nodes"]
    if not guides:
        raise TradingError(f"{auction} has no daily settlement price for BEN to OTA in {period}.")
    product = {"side": "BUY", "type": "OPTION", "source": "BEN", "sink": "OTA"}
    bids = [
        product | {"mw": mw, "price": f"{Decimal(guides[0]['dsp']) * Decimal(multiple):.2f}"}
        for mw, multiple in LADDER
    ]
    portfolio = {"auction": auction, "period": period, "bids": bids}

    preview = await trader.call(PREVIEW, input=portfolio)
    for each in preview["tranches"]:
        print(each["tranche"]["inWords"])
    used, left = Decimal(preview["potentialLiability"]), Decimal(preview["availableAfter"])
    print(f"That uses ${used:,} of the trading limit, and leaves ${left:,}.")

    # With its key, a request whose answer was lost can be sent again, and bids only once.
    upload = portfolio | {"submit": True, "idempotencyKey": str(uuid.uuid4())}
    for attempt in range(ATTEMPTS):
        try:
            saved = (await trader.call(UPLOAD, input=upload))["portfolio"]
        except (httpx.TransportError, TransportConnectionFailed):
            await asyncio.sleep(2**attempt)
        else:
            print(f"Portfolio {saved['id']} is {saved['status']}.")
            return str(saved["id"])
    raise TradingError("The market did not answer. Check bidPortfolios before you bid again.")


async def wait_for(status: str, url: str, auction: str, after: str) -> str:
    """Follow an auction from a cursor until it has this status, and give that event's cursor."""
    failures = 0
    while failures < ATTEMPTS:
        # An auction's status is public. For anything else, send the token as `init_payload`.
        transport = WebsocketsTransport(f"ws{url.removeprefix('http')}/graphql")
        request = GraphQLRequest(STATUS, variable_values={"auction": auction, "after": after})
        try:
            async with Client(transport=transport) as session:
                failures = 0
                async for message in session.subscribe(request):
                    event = message["auctionStatus"]
                    after = event["cursor"]
                    print(f"{auction} is {event['status']}. {event['reason'] or ''}".strip())
                    if event["status"] == status:
                        return after
                    if event["status"] in ("SUSPENDED", "FAILED"):
                        raise TradingError("There are no awards. See the market's notices.")
        except TransportConnectionFailed:
            failures += 1
        # Resuming from the last cursor misses nothing and repeats nothing.
        await asyncio.sleep(2**failures)
    raise TradingError("The market stopped answering. The portfolio stays submitted.")


async def trade(url: str, credentials: Json, period: str | None, hurry: bool) -> None:
    trader = Account(url, credentials, "bidder")
    operator = Account(url, credentials, "operator") if hurry else None
    market = await trader.call("{ market { cursor isSandbox } }")
    if operator and not market["isSandbox"]:
        raise TradingError("--hurry works only in a sandbox.")
    auctions = (await trader.call(OPEN_AUCTIONS))["nodes"]
    if not auctions:
        raise TradingError("No auction is open.")
    name, closes_at = auctions[0]["name"], auctions[0]["closesAt"]
    print(f"{name} is open until {closes_at}.")
    portfolio = await bid(trader, name, period or auctions[0]["periods"][0]["period"])

    cursor = market["cursor"]
    if operator:
        await operator.call(ADVANCE_CLOCK, input={"to": closes_at})
        cursor = await wait_for("CLEARED", trader.url, name, cursor)
        await operator.call(PUBLISH, input={"auction": name})
    else:
        print("Waiting for the results. Ctrl-C stops waiting, and leaves the bids in.")
    await wait_for("PUBLISHED", trader.url, name, cursor)

    for award in (await trader.call(AWARDS, auction=name, portfolio=portfolio))["nodes"]:
        won = f"FTR {award['ftrId']}: " if award["ftrId"] else ""
        print(
            f"{won}{award['clearedMw']} of {award['mw']} MW at ${award['clearingPrice']}, "
            f"for ${Decimal(award['amount']):,}.\n  {award['reason']}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Bid in the open auction, and wait for awards.")
    parser.add_argument("credentials", type=Path, help="a JSON file of OAuth clients")
    parser.add_argument("--url", default="http://127.0.0.1:8000", help="the market's address")
    parser.add_argument("--period", help="such as 2027-04 (default: the auction's first)")
    parser.add_argument(
        "--hurry", action="store_true", help="as a sandbox's operator, close and publish at once"
    )
    given = parser.parse_args()
    try:
        credentials = json.loads(given.credentials.read_bytes())
    except (OSError, ValueError) as error:
        sys.exit(f"Cannot read {given.credentials}: {error}")
    try:
        asyncio.run(trade(given.url, credentials, given.period, given.hurry))
    except TradingError as error:
        sys.exit(str(error))
    except (httpx.HTTPError, httpx.InvalidURL, TransportError) as error:
        sys.exit(f"A request to {given.url} failed: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
