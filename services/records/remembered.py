"""Lets a rush of bids share what it reads, and be checked before the write lock is taken.

Every change records an event, and only those about bids are sealed. So while the log has gained
nothing but sealed events, all that is not a bid is as it was.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from sqlalchemy import bindparam, select

from services.market import Market, Tx
from store import events
from store.tables.platform import EventRow
from store.tables.portfolios import PortfolioRow

T = TypeVar("T")

_EVENTS, _PORTFOLIOS = EventRow.metadata.tables["event"], PortfolioRow.metadata.tables["portfolio"]
# With more events than this to look through, reading afresh is quicker.
_MOST_EVENTS = 500
_SINCE = (
    select(*_EVENTS.c["cursor", "hash", "sealed_in", "participant"], _PORTFOLIOS.c.tranche_count)
    .outerjoin_from(_EVENTS, _PORTFOLIOS, _PORTFOLIOS.c.id == _EVENTS.c.subject)
    .where(_EVENTS.c.cursor.between(bindparam("first"), bindparam("last")))
    .order_by(_EVENTS.c.cursor)
)
_KEY = "remembered"


@dataclass(frozen=True, slots=True, kw_only=True)
class Memory:
    """What is known of the market as it stood at one event."""

    head: tuple[int, str]
    """That event's cursor and hash."""
    facts: dict[Hashable, Any] = field(default_factory=dict)
    most_tranches: dict[str, int] = field(default_factory=dict)
    """For some auctions, a number that their submitted tranches do not exceed."""


_LATEST: WeakKeyDictionary[Market, Memory] = WeakKeyDictionary()


def start_remembering(tx: Tx) -> Memory:
    """From here on, `remembered` keeps what it reads. Only for a transaction that cannot write."""
    known = _LATEST.get(tx.market)
    memory = (known and brought_up_to_date(tx, known)) or Memory(head=events.head(tx.session))
    _LATEST[tx.market] = tx.session.info[_KEY] = memory
    return memory


def memory_of(tx: Tx) -> Memory | None:
    memory: Memory | None = tx.session.info.get(_KEY)
    return memory


def remembered(tx: Tx, key: Hashable, read: Callable[[], T]) -> T:
    """`read` must depend on no bid and on no clock. Nobody may alter what it gives."""
    if (memory := memory_of(tx)) is None:
        return read()
    if key not in memory.facts:
        memory.facts[key] = read()
    value: T = memory.facts[key]
    return value


def brought_up_to_date(tx: Tx, memory: Memory, company: str | None = None) -> Memory | None:
    """None if anything but a bid has changed since, or if one of this company's bids has."""
    span = {"first": memory.head[0], "last": memory.head[0] + _MOST_EVENTS}
    rows = tx.session.connection().execute(_SINCE, span).all()
    if not 0 < len(rows) <= _MOST_EVENTS or rows[0][:2] != memory.head:
        return None
    added = 0
    for event in rows[1:]:
        if event.sealed_in is None or event.participant == company:
            return None
        added += event.tranche_count or 0
    return Memory(
        head=(rows[-1][0], rows[-1][1]),
        facts=memory.facts,
        most_tranches={name: most + added for name, most in dict(memory.most_tranches).items()},
    )
