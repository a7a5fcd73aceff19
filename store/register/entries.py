"""The only way into the register's tables, so that no change escapes the history."""

import uuid
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from decimal import Decimal
from itertools import count
from typing import Any

from sqlalchemy import ColumnElement, bindparam, func, select
from sqlmodel import Session

from domain.products import Product
from domain.register.ftrs import Ftr, FtrChangeKind
from store.settings import get_setting, put_setting
from store.tables.register import CHANGING, FtrChangeRow, FtrRow

FTRS = FtrRow.metadata.tables["ftr"]
CHANGES = FtrChangeRow.metadata.tables["ftr_change"]

_REVISION = "register.revision"
_BATCH = 5_000
_PLAIN = [field.name for field in fields(Ftr) if field.name != "product"]
COLUMN_NAMES = ("type", "source", "sink", *_PLAIN)


@dataclass(frozen=True, slots=True)
class Entry:
    """An FTR as a change leaves it, and why it changed."""

    ftr: Ftr
    kind: FtrChangeKind
    auction: str | None = None
    assignment_id: str | None = None
    traded_mw: Decimal | None = None
    price: Decimal | None = None
    amount: Decimal | None = None


_REASONS = [field.name for field in fields(Entry) if field.name != "ftr"]


def add(session: Session, at: datetime, entries: Sequence[Entry]) -> None:
    """Register new FTRs."""
    _write(session, at, entries, new=True)


def amend(session: Session, at: datetime, entries: Sequence[Entry]) -> None:
    """Change FTRs that are already registered, in the order given."""
    _write(session, at, entries, new=False)


def _write(session: Session, at: datetime, entries: Sequence[Entry], *, new: bool) -> None:
    # Random, not counted, so that a rolled-back or restored state never shares a revision.
    put_setting(session, _REVISION, uuid.uuid4().hex)
    execute = session.connection().execute
    for start in range(0, len(entries), _BATCH):
        batch = entries[start : start + _BATCH]
        if new:
            execute(FTRS.insert(), [values_of(entry.ftr) for entry in batch])
        else:
            execute(
                FTRS.update().where(FTRS.c.id == bindparam("number")),
                [{"number": entry.ftr.id, **_pick(entry.ftr, CHANGING)} for entry in batch],
            )
        changes = [
            {"ftr_id": each.ftr.id, "at": at, **_pick(each.ftr, CHANGING), **_pick(each, _REASONS)}
            for each in batch
        ]
        execute(CHANGES.insert(), changes)


def _pick(source: object, names: Sequence[str]) -> dict[str, object]:
    return {name: getattr(source, name) for name in names}


def values_of(ftr: Ftr) -> dict[str, Any]:
    """By COLUMN_NAMES."""
    return _pick(ftr, _PLAIN) | _pick(ftr.product, ("type", "source", "sink"))


def ftr_of(row: Sequence[Any]) -> Ftr:
    """From the values of COLUMN_NAMES."""
    return Ftr(product=Product(*row[:3]), **dict(zip(_PLAIN, row[3:], strict=False)))


def revision(session: Session) -> str:
    """Differs whenever anything in the register does."""
    return str(get_setting(session, _REVISION, ""))


def unused_ids(session: Session) -> Iterator[int]:
    return count((session.connection().scalar(select(func.max(FTRS.c.id))) or 0) + 1)


def ftrs_where(session: Session, *conditions: ColumnElement[bool]) -> list[Ftr]:
    statement = select(*(FTRS.c[name] for name in COLUMN_NAMES)).where(*conditions)
    return [ftr_of(row) for row in session.connection().execute(statement.order_by(FTRS.c.id))]


def ftrs_by_id(session: Session, ids: Collection[int]) -> dict[int, Ftr]:
    wanted = list(ids)
    return {
        ftr.id: ftr
        for start in range(0, len(wanted), _BATCH)
        for ftr in ftrs_where(session, FTRS.c.id.in_(wanted[start : start + _BATCH]))
    }
