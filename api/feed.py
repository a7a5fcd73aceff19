"""Carries the event log to this process's subscribers.

One task reads each new event from SQL, once, when Redis wakes it or a second has passed. Each
subscriber keeps its own cursor: near the head it reads from memory, and further back from SQL. So
a stalled subscriber holds no queue, delays nobody and misses nothing.
"""

import asyncio
import logging
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from redis import RedisError
from redis.asyncio import Redis

from domain.error_codes import ErrorCode
from domain.errors import refusal
from services.access.tokens import ACCESS_EVENTS, authenticate, read_claims
from services.actor import ANONYMOUS, Actor
from services.broker import WAKE_CHANNEL
from services.market import Market
from store import events
from store.events import EVERY_EVENT, Event, EventFilter

POLL_SECONDS = 1.0
RECENT_EVENTS = 2000
BATCH = 500

log = logging.getLogger(__name__)


class Feed:
    def __init__(self, market: Market) -> None:
        self._market = market
        self._head = 0
        self._recent: list[Event] = []
        self._access_changes = 0
        self._woken = asyncio.Event()
        self._advanced = asyncio.Event()
        self.subscribers = 0

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._head = await asyncio.to_thread(self._stored_head)
        tasks = [asyncio.create_task(self._listen()), asyncio.create_task(self._pump())]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks, timeout=2)

    async def follow(
        self, after: int, wanted: EventFilter, token: str | None, actor: Actor
    ) -> AsyncIterator[Event]:
        if after > self._head and after > await asyncio.to_thread(self._stored_head):
            raise refusal(
                ErrorCode.INVALID_CURSOR, f"The event log has not reached {after}.", "after"
            )
        expires = read_claims(self._market, token).expires if token else float("inf")
        checked = -1

        async def check_access() -> None:
            nonlocal checked
            if token and (checked != self._access_changes or time.time() >= expires):
                checked = self._access_changes
                if await asyncio.to_thread(self._holder_of, token) != actor:
                    raise refusal(ErrorCode.FORBIDDEN, "Your access has changed. Subscribe again.")

        loop = asyncio.get_running_loop()
        alarm = loop.call_later(min(expires - time.time(), 86_400) + 0.05, self._announce)
        self.subscribers += 1
        try:
            while True:
                advanced = self._advanced
                await check_access()
                if after >= self._head:
                    await advanced.wait()
                    continue
                batch, after = await self._next(after, wanted)
                for event in batch:
                    await check_access()
                    yield event
        finally:
            self.subscribers -= 1
            alarm.cancel()

    async def _next(self, after: int, wanted: EventFilter) -> tuple[list[Event], int]:
        """The wanted events that follow a cursor, and the cursor that they bring it to."""
        head = self._head
        if head - after <= len(self._recent):
            return [event for event in self._recent[after - head :] if wanted.matches(event)], head
        found = await asyncio.to_thread(self._stored, after, wanted)
        # Nothing past the head, whose changes of access have not been seen yet.
        batch = [event for event in found if event.cursor <= head]
        return batch, batch[-1].cursor if len(batch) == BATCH else head

    async def _pump(self) -> None:
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(POLL_SECONDS):
                    await self._woken.wait()
            self._woken.clear()
            try:
                batch = await asyncio.to_thread(self._stored, self._head, EVERY_EVENT)
            except Exception as error:
                log.warning("The event log cannot be read: %s", type(error).__name__)
                continue
            if batch:
                self._recent = (self._recent + batch)[-RECENT_EVENTS:]
                self._head = batch[-1].cursor
                self._access_changes += any(event.kind in ACCESS_EVENTS for event in batch)
                self._announce()
            if len(batch) == BATCH:
                self._woken.set()

    async def _listen(self) -> None:
        while True:
            with suppress(RedisError, OSError):
                redis = Redis.from_url(self._market.broker.url, socket_timeout=None)
                async with redis, redis.pubsub() as channel:
                    await channel.subscribe(WAKE_CHANNEL)
                    async for _ in channel.listen():
                        self._woken.set()
            await asyncio.sleep(POLL_SECONDS)

    def _announce(self) -> None:
        self._advanced.set()
        self._advanced = asyncio.Event()

    def _stored(self, after: int, wanted: EventFilter) -> list[Event]:
        with self._market.read(ANONYMOUS) as tx:
            return events.read(tx.session, after, wanted, BATCH)

    def _stored_head(self) -> int:
        with self._market.read(ANONYMOUS) as tx:
            return events.head(tx.session)[0]

    def _holder_of(self, token: str) -> Actor:
        with self._market.read(ANONYMOUS) as tx:
            return authenticate(tx, token)
