"""The event log: the audit trail, the subscriptions' source and the Clearing Manager's feed."""

import hashlib
import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from sqlalchemy import ColumnElement, func, insert
from sqlmodel import Session, col, select

from domain.periods import Month
from store.tables.platform import EventRow

GENESIS_HASH = "0" * 64
_TABLE = EventRow.metadata.tables["event"]
_HEAD = select(_TABLE.c.cursor, _TABLE.c.hash).where(
    _TABLE.c.cursor == select(func.max(_TABLE.c.cursor)).scalar_subquery()
)
_INSERT = insert(_TABLE)
_KNOWN_HEAD = "event_head"


@dataclass(frozen=True)
class Event:
    cursor: int
    at: datetime
    kind: str
    subject: str
    actor: str
    participant: str | None
    sealed_in: str | None
    data_json: str
    previous_hash: str
    hash: str

    @cached_property
    def data(self) -> dict[str, Any]:
        """Decimals, months and times come back as text."""
        return dict(json.loads(self.data_json))


@dataclass(frozen=True, slots=True)
class EventFilter:
    """Which events a reader wants, in a form that both SQL and memory can test."""

    kinds: Collection[str] | None = None
    subject: str | None = None
    participant: str | None = None

    def matches(self, event: Event) -> bool:
        return (
            (self.kinds is None or event.kind in self.kinds)
            and self.subject in (None, event.subject)
            and self.participant in (None, event.participant)
        )

    def conditions(self) -> Iterator[ColumnElement[bool]]:
        if self.kinds is not None:
            yield col(EventRow.kind).in_(self.kinds)
        if self.subject is not None:
            yield col(EventRow.subject) == self.subject
        if self.participant is not None:
            yield col(EventRow.participant) == self.participant


EVERY_EVENT = EventFilter()


def head(session: Session) -> tuple[int, str]:
    """The latest event's cursor and hash."""
    found = session.connection().execute(_HEAD).first()
    return (found[0], found[1]) if found else (0, GENESIS_HASH)


def latest_unsealed(session: Session, participant: str | None) -> int:
    """The latest cursor, passing over others' bids so that polling it cannot count them."""
    shown = col(EventRow.sealed_in).is_(None) | (col(EventRow.participant) == participant)
    latest = select(EventRow.cursor).where(shown).order_by(col(EventRow.cursor).desc()).limit(1)
    return session.exec(latest).first() or 0


def append(
    session: Session,
    *,
    at: datetime,
    kind: str,
    subject: str,
    actor: str,
    participant: str | None,
    sealed_in: str | None,
    data: Mapping[str, object],
) -> int:
    """Add an event, inside a write transaction, and give its cursor."""
    session.flush()
    cursor, previous_hash = session.info.pop(_KNOWN_HEAD, None) or head(session)
    text = json.dumps(data, default=_as_text, sort_keys=True, separators=(",", ":"))
    values = (cursor + 1, at, kind, subject, actor, participant, sealed_in, text, previous_hash)
    row = dict(zip(_TABLE.columns.keys(), (*values, _digest(*values)), strict=True))
    session.connection().execute(_INSERT, row)
    note_head(session, (cursor + 1, str(row["hash"])))
    return cursor + 1


def note_head(session: Session, latest: tuple[int, str]) -> None:
    """In a write transaction: spare the next `append` from reading the latest event."""
    if not session.in_nested_transaction():  # That could be undone, with its events.
        session.info[_KNOWN_HEAD] = latest


def read(
    session: Session, after: int, wanted: EventFilter = EVERY_EVENT, limit: int = 500
) -> list[Event]:
    statement = (
        _TABLE.select()
        .where(_TABLE.c.cursor > after, *wanted.conditions())
        .order_by(_TABLE.c.cursor)
        .limit(limit)
    )
    return [Event(*row) for row in session.connection().execute(statement)]


def read_backwards(
    session: Session, before: int | None, wanted: EventFilter, limit: int
) -> list[Event]:
    """Newest first, from the end of the log or from before a cursor."""
    earlier = [] if before is None else [_TABLE.c.cursor < before]
    statement = (
        _TABLE.select()
        .where(*earlier, *wanted.conditions())
        .order_by(_TABLE.c.cursor.desc())
        .limit(limit)
    )
    return [Event(*row) for row in session.connection().execute(statement)]


def read_all(session: Session) -> Iterator[Event]:
    after = 0
    while batch := read(session, after):
        yield from batch
        after = batch[-1].cursor


def first_break(events: Iterable[Event]) -> str | None:
    """Where the chain, given from its start, is first broken. None if it is whole."""
    previous_hash = GENESIS_HASH
    for expected, e in enumerate(events, 1):
        if e.cursor != expected:
            return f"Event {expected} is missing."
        if e.previous_hash != previous_hash:
            return f"Event {e.cursor} does not hold the hash of the event before it."
        content = (e.at, e.kind, e.subject, e.actor, e.participant, e.sealed_in, e.data_json)
        if e.hash != _digest(e.cursor, *content, e.previous_hash):
            return f"Event {e.cursor} was altered: its content does not give its hash."
        previous_hash = e.hash
    return None


def _digest(*values: object) -> str:
    text = json.dumps(values, default=_as_text, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _as_text(value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date | Month):
        return str(value)
    raise TypeError(f"an event cannot hold a {type(value).__name__}")
