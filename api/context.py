"""What a resolver knows about its request, and its ways into the services.

Services block, so each call runs in a thread with its own database connection.
"""

import asyncio
import dataclasses
import hashlib
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import strawberry
from strawberry.dataloader import DataLoader
from strawberry.types.nodes import SelectedField

from api.feed import Feed
from api.limits.callers import Callers
from api.schema.common import Connection, Edge, FileInput, MutationInput, PageInfo
from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from services import idempotency
from services.access.tokens import authenticate
from services.actor import ANONYMOUS, Actor
from services.arrivals import Arrival
from services.market import Market, Tx
from store.events import Event, EventFilter
from store.paging import Page, PageRequest, parse_number

T = TypeVar("T")
P = TypeVar("P")
R = TypeVar("R")
K = TypeVar("K", bound=Hashable)


@dataclass
class Context:
    market: Market
    feed: Feed
    callers: Callers
    address: str
    """The caller's network address."""
    token: str | None = None
    actor: Actor = ANONYMOUS
    connection_params: dict[str, Any] = field(default_factory=dict)
    loaders: dict[object, DataLoader[Any, Any]] = field(default_factory=dict)
    arrival: Arrival | None = None
    """Set while the request is served from its company's line, in a thread of its own."""
    through_line: "ThroughLine | None" = None
    """A WebSocket's way to stamp an operation and serve it from its company's line."""
    charged_seconds: float = 0.0
    """The thread's processor time, as far as it has been charged to the company."""

    @property
    def caller(self) -> str:
        """Whom limits are counted against."""
        return self.address if self.actor is ANONYMOUS else self.actor.id

    async def read(self, work: Callable[[Tx], T]) -> T:
        def run() -> T:
            with self.market.read(self.actor, self.arrival) as tx:
                return work(tx)

        return await self.blocking(run)

    async def blocking(self, work: Callable[[], T]) -> T:
        if self.arrival is None:
            return await asyncio.to_thread(work)
        try:
            return work()
        finally:
            self.charge()

    def charge(self) -> None:
        before, self.charged_seconds = self.charged_seconds, time.thread_time()
        self.market.arrivals.charge(self.actor.participant, self.charged_seconds - before)

    async def current_actor(self) -> Actor:
        token = self.token
        return ANONYMOUS if token is None else await self.read(lambda tx: authenticate(tx, token))


ThroughLine = Callable[[Callable[[Context], Awaitable[Any]]], Awaitable[Any]]
Info = strawberry.Info[Context, None]


def bearer_token(header: object) -> str | None:
    if header is None or header == "":
        return None
    scheme, _, token = str(header).partition(" ")
    if scheme.lower() != "bearer" or not token.strip():
        raise refusal(ErrorCode.UNAUTHENTICATED, 'Authorization must be "Bearer <access token>".')
    return token.strip()


async def read(info: Info, work: Callable[[Tx], T]) -> T:
    return await info.context.read(work)


async def load(info: Info, fetch: Callable[[Tx, list[K]], Mapping[K, T]], key: K) -> T | None:
    """Fetch for all of a page's rows at once. `fetch` is a module-level function, not a lambda."""
    context = info.context
    if fetch not in context.loaders:

        async def batch(keys: list[K]) -> list[T | None]:
            found = await context.read(lambda tx: fetch(tx, list(dict.fromkeys(keys))))
            return [found.get(key) for key in keys]

        # No cache: a subscription, or a second mutation, must see what has changed.
        context.loaders[fetch] = DataLoader(batch, cache=False)
    value: T | None = await context.loaders[fetch].load(key)
    return value


async def connection(
    info: Info, first: int, after: str | None, fetch: Callable[[Tx, PageRequest], Page[T]]
) -> Connection[T]:
    request = PageRequest(first, after, count=_may_want_total(info))
    return connection_of(await read(info, lambda tx: fetch(tx, request)), request)


def connection_of(page: Page[T], request: PageRequest) -> Connection[T]:
    return Connection(
        edges=[Edge(cursor=c, node=n) for c, n in zip(page.cursors, page.items, strict=True)],
        nodes=list(page.items),
        page_info=PageInfo(
            has_next_page=page.has_next,
            has_previous_page=request.after is not None,
            start_cursor=page.cursors[0] if page.cursors else None,
            end_cursor=page.cursors[-1] if page.cursors else None,
        ),
        total_count=page.total or 0,
    )


def _may_want_total(info: Info) -> bool:
    return any(
        not isinstance(selection, SelectedField) or selection.name == "totalCount"
        for selected in info.selected_fields
        for selection in selected.selections
    )


async def change(
    info: Info,
    input: MutationInput,
    act: Callable[[Tx], R],
    show: Callable[[Tx, R], T],
    *,
    ordered: bool = False,
) -> T:
    """Run a mutation. A `Refusal` rolls it back and becomes the payload's `errors`.

    `act` makes the change and returns JSON, such as an id. `show` builds the payload from that
    after the commit, and again if the request is repeated with its idempotency key.

    An `ordered` change replaces something, so it also waits for the company's earlier requests at
    other servers.
    """
    return await prepared_change(
        info, input, lambda _: None, lambda tx, _: act(tx), show, ordered=ordered
    )


async def prepared_change(
    info: Info,
    input: MutationInput,
    prepare: Callable[[Tx], P],
    act: Callable[[Tx, P], R],
    show: Callable[[Tx, R], T],
    *,
    ordered: bool = False,
) -> T:
    """As `change`, with slow work such as reading a file done first, outside the write lock."""
    market, actor, token = info.context.market, info.context.actor, info.context.token
    key, arrival = input.idempotency_key, info.context.arrival

    def run() -> T:
        fingerprint = "" if key is None else _fingerprint(info.field_name, input)
        try:
            return attempt(fingerprint)
        except Refusal as refused:
            if key is None or arrival is None or refused.faults[0].code != ErrorCode.WINDOW_CLOSED:
                raise
            # This may repeat a request that arrived in time, and is waiting at another server.
            market.arrivals.wait_for_earlier(arrival)
            with market.read(actor) as tx:
                if used := idempotency.earlier_use(tx, key, fingerprint):
                    return show(tx, used.outcome)
            raise

    def attempt(fingerprint: str) -> T:
        if ordered and arrival is not None:
            market.arrivals.wait_for_earlier(arrival)
        with market.read(actor, arrival) as tx:
            if key is not None and (used := idempotency.earlier_use(tx, key, fingerprint)):
                if any(isinstance(value, FileInput) for value in vars(input).values()):
                    with suppress(Refusal):  # The lost answer had the warnings on the file.
                        prepare(tx)
                return show(tx, used.outcome)
            prepared = prepare(tx)
        with market.write(actor, arrival) as tx:
            if token is not None:  # It may have been revoked while this waited for its turn.
                tx.actor = authenticate(tx, token)
            if key is None:
                outcome = act(tx, prepared)
            else:
                outcome = idempotency.once(tx, key, fingerprint, lambda: act(tx, prepared))
        with market.read(actor) as tx:
            return show(tx, outcome)

    return await info.context.blocking(run)


def _fingerprint(operation: str, input: MutationInput) -> str:
    def plain(value: Any) -> object:
        if isinstance(value, FileInput):
            return hashlib.sha256(value.content()).hexdigest()
        if isinstance(value, list):
            return [plain(item) for item in value]
        if hasattr(value, "__strawberry_definition__") and dataclasses.is_dataclass(value):
            # A quick hash of a password would undo its slow one. Absent fields are left out, so
            # that a later release can add one.
            return [
                (name, plain(item))
                for name, item in sorted(vars(value).items())
                if item is not None and "password" not in name
            ]
        return str(value)

    return hashlib.sha256(ascii((operation, plain(input))).encode()).hexdigest()


def follow(info: Info, after: str | None, wanted: EventFilter) -> AsyncIterator[Event]:
    """Every wanted event after a cursor, once and in order, for as long as the token holds."""
    context = info.context
    start = 0 if after is None else parse_number(after, "after")
    return context.feed.follow(start, wanted, context.token, context.actor)
