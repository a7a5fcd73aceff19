"""One market, and the transactions that services run in."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cached_property

from sqlmodel import Session

from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal
from domain.participants import Scope
from services.actor import SYSTEM, Actor
from services.arrivals import Arrival, Arrivals
from services.broker import Broker
from services.config import Config
from store import events
from store.database import Database
from store.settings import get_setting

SANDBOX_SETTING = "sandbox.clock_offset_microseconds"
# A sandbox's latest moves: when each was made by the wall clock, and the offset until then.
CLOCK_MOVES_SETTING = "sandbox.clock_moves"
# Acts as SYSTEM does, but can be told from a SYSTEM that the caller chose.
_LEFT_OUT = replace(SYSTEM)


def _warn_if_left_out(actor: Actor) -> None:
    if actor is _LEFT_OUT:
        warnings.warn(
            "Name the actor of Market.read and Market.write. Leaving it out is deprecated, "
            "because it gives every staff scope. Pass services.actor.SYSTEM if that is meant.",
            DeprecationWarning,
            stacklevel=4,  # Past this function, the generator and its context manager.
        )


def _wall_clock() -> datetime:
    return datetime.now(UTC)


class Postponed(Refusal):
    """Undoes a write. `keep` then saves a request in its place, and gives the caller's answer."""

    def __init__(self, keep: Callable[["Tx"], Refusal]) -> None:
        super().__init__(Fault(ErrorCode.AWAITING_APPROVAL, "This needs a second person."))
        self.keep = keep


class Market:
    def __init__(self, config: Config, wall: Callable[[], datetime] = _wall_clock) -> None:
        self.config = config
        self.wall = wall
        self.database = Database(config.database)
        self.broker = Broker(config.redis, config.job_timeout_seconds)
        self.arrivals = Arrivals(self.database, lambda: self.wall())

    @cached_property
    def is_sandbox(self) -> bool:
        """A database is a sandbox from its creation, or never."""
        with self.database.read() as session:
            return get_setting(session, SANDBOX_SETTING) is not None

    @contextmanager
    def read(self, actor: Actor = _LEFT_OUT, arrival: Arrival | None = None) -> Iterator["Tx"]:
        _warn_if_left_out(actor)
        with self.database.read() as session:
            tx = Tx(self, session, actor, arrival)
            yield tx
        for action in tx.after_commit.values():
            action()

    @contextmanager
    def write(self, actor: Actor = _LEFT_OUT, arrival: Arrival | None = None) -> Iterator["Tx"]:
        """One writer at a time in the whole market, so parse and solve before opening this."""
        _warn_if_left_out(actor)
        try:
            with self.database.write() as session:
                tx = Tx(self, session, actor, arrival)
                yield tx
        except Postponed as postponed:
            with self.write(tx.actor) as tx:
                answer = postponed.keep(tx)
            raise answer from None
        for action in tx.after_commit.values():
            action()

    def close(self) -> None:
        self.database.close()
        self.broker.close()


class Tx:
    """What a service works with: a session, an actor and one instant."""

    def __init__(
        self, market: Market, session: Session, actor: Actor, arrival: Arrival | None = None
    ) -> None:
        self.market = market
        self.session = session
        self.actor = actor
        self.arrival = arrival
        self.after_commit: dict[object, Callable[[], None]] = {}

    @cached_property
    def now(self) -> datetime:
        """The market's time. A writer reads it under the lock, so it follows commit order."""
        offset = get_setting(self.session, SANDBOX_SETTING) if self.market.is_sandbox else 0
        return self.market.wall() + timedelta(microseconds=offset)

    @cached_property
    def received_at(self) -> datetime:
        """When the request's last byte reached a server. For work with no request, it is `now`."""
        return self.now if self.arrival is None else self._market_time(self.arrival.at)

    @cached_property
    def judged_at(self) -> datetime:
        """What to hold against a deadline: `received_at`, while deadlines wait for this request."""
        awaited = self.arrival is not None and self.market.arrivals.is_awaited(self.arrival)
        return self.received_at if awaited else self.now

    @cached_property
    def drained_until(self) -> datetime:
        """No change can still be accepted for a deadline at or before this."""
        now = self.now
        return min(now, self._market_time(self.market.arrivals.drained_until(self.session)))

    def _market_time(self, wall: datetime) -> datetime:
        """What the market's clock showed at that moment, even if it has been moved since."""
        if not self.market.is_sandbox:
            return wall
        moves = get_setting(self.session, CLOCK_MOVES_SETTING, [])
        earlier = [offset for moved, offset in moves if wall < datetime.fromisoformat(moved)]
        offset = earlier[0] if earlier else get_setting(self.session, SANDBOX_SETTING)
        return wall + timedelta(microseconds=offset)

    def require(self, *scopes: Scope) -> None:
        self.actor.require(*scopes)

    def record(
        self,
        kind: str,
        subject: object,
        data: Mapping[str, object] | None = None,
        *,
        participant: str | None = None,
        sealed_in: str | None = None,
    ) -> int:
        """Add an event, which commits with the change or not at all. It never holds a bid.

        `participant` is whose affair it is. `sealed_in` names an auction until whose close even
        the event's existence is kept out of the audit log.
        """
        self.after_commit["wake"] = self.market.broker.wake
        return events.append(
            self.session,
            at=self.now,
            kind=kind,
            subject=str(subject),
            actor=self.actor.id,
            participant=participant,
            sealed_in=sealed_in,
            data=data or {},
        )
