"""Takes in a signed-in caller's request, stamps its last byte, and sends it to its company's line.

Nothing slow comes before the stamp: the token is looked up while the body is still coming, and the
body is not parsed until its turn.
"""

import asyncio
import re
import time
from collections.abc import Awaitable, Callable
from dataclasses import replace
from datetime import datetime
from tempfile import SpooledTemporaryFile
from typing import Any, TypeVar

from starlette.requests import ClientDisconnect, Request
from starlette.types import Receive

from api.arriving import seconds_unread
from api.context import Context, ThroughLine, bearer_token
from api.http import unidentified_context
from api.limits.bodies import MAX_ANONYMOUS_BYTES, LimitedBody, StoredBody
from api.lines import LARGE_BYTES, Lines
from api.sockets import QuietWebSocket
from services.actor import Actor
from services.arrivals import Arrival

T = TypeVar("T")

# A burst with one token shares one look-up. It only chooses the line: each turn checks the token.
_SHARED_SECONDS = 2.0
# JSON can spell any letter as an escape.
_MAY_CHANGE = re.compile(rb"mutation|\\u00[67]|\x00")


class Reception:
    def __init__(self) -> None:
        self._look_ups: dict[str, asyncio.Task[Actor]] = {}

    async def serve(
        self, head: Request, receive: Receive, respond: Callable[[Context, Receive], Awaitable[T]]
    ) -> T:
        """For a POST with an Authorization header."""
        context, lines = unidentified_context(head), head.app.state.lines
        arrivals, most = context.market.arrivals, context.market.config.max_request_bytes
        declared = head.headers.get("content-length", "")
        arrival = answer = None
        with SpooledTemporaryFile(LARGE_BYTES) as file:
            body = StoredBody(file)
            try:
                try:
                    context.token = bearer_token(head.headers["authorization"])
                    look_up, is_fresh = self._look_up(context)
                    await _take_in(LimitedBody(receive, declared, most), body, look_up)
                    if body.size > LARGE_BYTES or _MAY_CHANGE.search(body.whole()):
                        arrival = arrivals.note(seconds_unread(head.scope))
                        async with lines.door:
                            context.actor = await asyncio.shield(look_up)
                    else:
                        context.actor = await asyncio.shield(look_up)
                finally:  # A bad token counts against its address.
                    context.callers.count_request(context.caller)
                if arrival is not None and context.actor.participant:
                    answer = _join(
                        lines, context, arrival, body.size, lambda own: respond(own, body.replay())
                    )
            finally:
                if arrival is not None and answer is None:
                    arrivals.finish(arrival)
            if answer is not None:
                return await answer
            if not is_fresh:
                context.actor = await context.current_actor()
            return await respond(context, LimitedBody(body.replay(), "", most))

    def _look_up(self, context: Context) -> tuple[asyncio.Task[Actor], bool]:
        """Who holds the token, and whether that is being read for this very request."""
        token = context.token or ""
        if (shared := self._look_ups.get(token)) is not None:
            return shared, False
        task = self._look_ups[token] = asyncio.create_task(context.current_actor())

        def forget(_: object) -> None:
            if task.cancelled() or task.exception():
                del self._look_ups[token]
            else:
                task.get_loop().call_later(_SHARED_SECONDS, self._look_ups.pop, token)

        task.add_done_callback(forget)
        return task, True


async def _take_in(receive: LimitedBody, body: StoredBody, look_up: asyncio.Task[Actor]) -> None:
    while True:
        message = await receive()
        if message["type"] != "http.request":
            raise ClientDisconnect
        body.add(message.get("body", b""))
        if not message.get("more_body"):
            return
        if body.size > MAX_ANONYMOUS_BYTES:  # Only a good token may send more.
            await asyncio.shield(look_up)


def socket_through_line(socket: QuietWebSocket, context: Context) -> ThroughLine:
    latest: datetime | None = None

    async def through_line(work: Callable[[Context], Awaitable[Any]]) -> Any:
        nonlocal latest
        lines, arrivals = socket.app.state.lines, context.market.arrivals
        context.callers.count_request(context.caller)
        arrival = arrivals.note(seconds_unread(socket.scope), not_before=latest)
        latest, size = arrival.at, socket.latest_size
        try:
            async with lines.door:
                answer = _join(lines, context, arrival, size, work)
        except BaseException:
            arrivals.finish(arrival)
            raise
        return await answer

    return through_line


def _join(
    lines: Lines,
    context: Context,
    arrival: Arrival,
    size: int,
    work: Callable[[Context], Awaitable[T]],
) -> asyncio.Future[T]:
    async def turn() -> T:
        own = replace(context, loaders={}, arrival=arrival, charged_seconds=time.thread_time())
        try:
            own.actor = await own.current_actor()
            return await work(own)
        finally:
            own.charge()

    return lines.join(context.actor.own_participant, arrival, size, turn)
