"""One event to 1,000 WebSocket subscribers, against a bare Strawberry app that keeps nothing.

Both are real servers on loopback. The time runs from sending the mutation until the last
subscriber has its event, so ours includes the commit, Redis and reading the log.
"""

import asyncio
import json
import socket
import statistics
import sys
import tempfile
import time
from collections.abc import AsyncGenerator
from contextlib import AsyncExitStack, ExitStack
from pathlib import Path

import httpx
import strawberry
import uvicorn
from strawberry.asgi import GraphQL
from strawberry.extensions import ParserCache, ValidationCache
from websockets.asyncio.client import ClientConnection, connect
from websockets.typing import Subprotocol

from benchmarks.measure import at_most
from cli.process import allow_many_connections
from tests.support.command import ftr
from tests.support.processes import Server

SUBSCRIBERS, ROUNDS = 1000, 30
SUBSCRIPTION = "subscription { noticePublished { cursor notice { title body } } }"
MUTATION = """mutation($title: String!) {
    publishNotice(input: { title: $title, body: "A made-up notice." }) { __typename } }"""


@strawberry.type
class Notice:
    title: str
    body: str


@strawberry.type
class NoticeEvent:
    cursor: str
    notice: Notice


@strawberry.input
class NoticeInput:
    title: str
    body: str


def serve_bare_app() -> None:
    queues: list[asyncio.Queue[NoticeEvent]] = []

    @strawberry.type
    class Query:
        unused: bool

    @strawberry.type
    class Mutation:
        @strawberry.mutation
        async def publish_notice(self, input: NoticeInput) -> Notice:
            event = NoticeEvent(cursor="1", notice=Notice(title=input.title, body=input.body))
            for queue in queues:
                queue.put_nowait(event)
            return event.notice

    @strawberry.type
    class Subscription:
        @strawberry.subscription
        async def notice_published(self) -> AsyncGenerator[NoticeEvent, None]:
            queues.append(queue := asyncio.Queue[NoticeEvent]())
            while True:
                yield await queue.get()

    caches = [ParserCache, ValidationCache]
    app = GraphQL(strawberry.Schema(Query, Mutation, Subscription, extensions=caches))
    listener = socket.create_server(("127.0.0.1", 0))
    print(f"The bare app is at http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="off")).run([listener])


async def subscriber(url: str, headers: dict[str, str], stack: AsyncExitStack) -> ClientConnection:
    protocols = [Subprotocol("graphql-transport-ws")]
    opening = connect(
        f"ws{url[4:]}/graphql", subprotocols=protocols, proxy=None, ping_interval=None
    )
    connection = await stack.enter_async_context(opening)
    await connection.send(json.dumps({"type": "connection_init", "payload": headers}))
    await connection.recv()
    payload = {"query": SUBSCRIPTION}
    await connection.send(json.dumps({"id": "1", "type": "subscribe", "payload": payload}))
    return connection


async def race(urls: list[str], headers: dict[str, str]) -> tuple[list[float], int]:
    """Each server's median milliseconds, and how many deliveries were wrong. They take turns."""
    async with AsyncExitStack() as stack:
        client = await stack.enter_async_context(httpx.AsyncClient(trust_env=False, timeout=60))
        crowds = [
            [await subscriber(url, headers, stack) for _ in range(SUBSCRIBERS)] for url in urls
        ]
        await asyncio.sleep(2)  # The protocol does not acknowledge a subscription.
        spent: list[list[float]] = [[] for _ in urls]
        wrong = 0
        for number in range(ROUNDS):
            body = {"query": MUTATION, "variables": {"title": f"Round {number}."}}
            for url, crowd, times in zip(urls, crowds, spent, strict=True):
                start = time.perf_counter()
                await client.post(f"{url}/graphql", json=body, headers=headers)
                async with asyncio.timeout(60):
                    messages = [await connection.recv() for connection in crowd]
                times.append((time.perf_counter() - start) * 1000)
                wrong += sum(f"Round {number}." not in str(message) for message in messages)
        return [statistics.median(times) for times in spent], wrong


def main() -> bool:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        data = ("--data", folder / "market")
        added = ftr("client", "add", "Benchmark", "--scope", "operator", *data, "--format", "json")
        ours = stack.enter_context(Server(folder / "ours.log", "serve", *data))
        command = [sys.executable, "-m", "benchmarks.subscribers"]
        bare = stack.enter_context(Server(folder / "bare.log", "bare", command=command))
        headers = ours.sign_in(json.loads(added.stdout)).headers
        (ours_ms, bare_ms), wrong = asyncio.run(race([ours.url, bare.url], headers))
    print(f"{SUBSCRIBERS:,} subscribers: {ours_ms:.0f} ms; bare: {bare_ms:.0f} ms")
    verdicts = [
        at_most("Against a bare Strawberry app", ours_ms / bare_ms, 1.5),
        at_most(f"Lost, of {SUBSCRIBERS * ROUNDS:,}", wrong, 0, ""),
    ]
    return all(verdicts)


if __name__ == "__main__":
    allow_many_connections()
    if "bare" in sys.argv:
        serve_bare_app()
    else:
        sys.exit(0 if main() else 1)
