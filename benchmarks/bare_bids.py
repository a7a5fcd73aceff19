"""What `rush` is measured against: Strawberry with our input types, and one row saved a request.

It has no sign-in, checks or log. Run it with a database file's path, and it prints its address.
"""

import asyncio
import gc
import socket
import sqlite3
import sys
import threading

import strawberry
import uvicorn
from strawberry.asgi import GraphQL
from strawberry.extensions import ParserCache, ValidationCache
from strawberry.schema.config import StrawberryConfig
from strawberry.types import get_object_definition

from api.schema.portfolios import BidInput, UploadBidPortfolioInput
from api.schema.scalars import SCALARS


@strawberry.type
class _Portfolio:
    status: str = "SUBMITTED"


@strawberry.type
class _Error:
    code: str


@strawberry.type
class _Payload:
    portfolio: _Portfolio
    errors: list[_Error]


def bare_schema(path: str) -> strawberry.Schema:
    database = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
    database.executescript(
        "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE portfolio (tranches)"
    )
    # Our short cut for long lists is no part of a bare app.
    get_object_definition(BidInput, strict=True).from_input = None
    turn = threading.Lock()

    def save(input: UploadBidPortfolioInput) -> None:
        rows = (f"{b.side},{b.type},{b.source},{b.sink},{b.mw},{b.price}" for b in input.bids or ())
        text = "\n".join(rows)
        with turn:
            database.execute("INSERT INTO portfolio VALUES (?)", [text])

    @strawberry.type
    class Query:
        ready: bool = True

    @strawberry.type
    class Mutation:
        @strawberry.mutation
        async def upload_bid_portfolio(self, input: UploadBidPortfolioInput) -> _Payload:
            await asyncio.to_thread(save, input)
            return _Payload(portfolio=_Portfolio(), errors=[])

    return strawberry.Schema(
        Query,
        Mutation,
        extensions=[ParserCache, ValidationCache],
        config=StrawberryConfig(scalar_map=SCALARS),
    )


if __name__ == "__main__":
    app = GraphQL(bare_schema(sys.argv[1]))
    listener = socket.create_server(("127.0.0.1", 0), backlog=2048)
    # As our own server does.
    gc.freeze()
    gc.set_threshold(20_000)
    print(f"It is at http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="off")).run([listener])
