"""The only way into the register's tables, so that no change escapes the history."""

import uuid
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from decimal import Decimal
from functools import cache
from itertools import count
from typing import Any

from sqlalchemy import ColumnElement, func, select
from sqlmodel import Session

from domain.products import Product
from domain.register.ftrs import Ftr, FtrChangeKind
from domain.sharing import columns_of, records_of
from store.bulk import Batch, read_columns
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
_PRODUCT = ("type", "source", "sink")


@dataclass(frozen=True, slots=True, kw_only=True)
class Draft:
    """Changes that are encoded and ready to save. Making them needs no write lock."""

    new: bool
    ftrs: Batch
    history: Batch

    def save(self, session: Session, at: datetime) -> None:
        # Random, not counted, so that a rolled-back or restored state never shares a revision.
        put_setting(session, _REVISION, uuid.uuid4().hex)
        (self.ftrs.insert if self.new else self.ftrs.update)(session)
        self.history.insert(session, at=at)


def add(session: Session, at: datetime, entries: Sequence[Entry]) -> None:
    """Register new FTRs."""
    draft_additions(session, entries).save(session, at)


def amend(session: Session, at: datetime, entries: Sequence[Entry]) -> None:
    """Change FTRs that are already registered, in the order given."""
    draft_amendments(session, entries).save(session, at)


def remove(session: Session, ids: Collection[int]) -> None:
    """Take FTRs out with their history, as if they had never been imported."""
    put_setting(session, _REVISION, uuid.uuid4().hex)
    wanted, execute = sorted(ids), session.connection().execute
    for start in range(0, len(wanted), _BATCH):
        batch = wanted[start : start + _BATCH]
        execute(CHANGES.delete().where(CHANGES.c.ftr_id.in_(batch)))
        execute(FTRS.delete().where(FTRS.c.id.in_(batch)))


def draft_additions(session: Session, entries: Sequence[Entry]) -> Draft:
    ftrs = [entry.ftr for entry in entries]
    columns = _columns(ftrs, _PLAIN) | _columns([ftr.product for ftr in ftrs], _PRODUCT)
    return Draft(new=True, ftrs=Batch(session, FTRS, columns), history=_history(session, entries))


def draft_amendments(
    session: Session, entries: Sequence[Entry], changed: Sequence[str] = CHANGING
) -> Draft:
    """Naming the fields that have `changed` saves rewriting the indexes of the others."""
    latest = list({entry.ftr.id: entry.ftr for entry in entries}.values())
    ftrs = Batch(session, FTRS, _columns(latest, ("id", *changed)))
    return Draft(new=False, ftrs=ftrs, history=_history(session, entries))


def _history(session: Session, entries: Sequence[Entry]) -> Batch:
    ftrs = [entry.ftr for entry in entries]
    columns = _columns(ftrs, CHANGING) | _columns(entries, _REASONS)
    return Batch(session, CHANGES, {"ftr_id": [ftr.id for ftr in ftrs]} | columns)


def _columns(items: Sequence[object], names: Sequence[str]) -> dict[str, list[Any]]:
    return dict(zip(names, columns_of(items, *names), strict=True))


def _pick(source: object, names: Sequence[str]) -> dict[str, object]:
    return {name: getattr(source, name) for name in names}


def values_of(ftr: Ftr) -> dict[str, Any]:
    """By COLUMN_NAMES."""
    return _pick(ftr, _PLAIN) | _pick(ftr.product, _PRODUCT)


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
    types, sources, sinks, *plain = read_columns(session, statement.order_by(FTRS.c.id))
    products = map(cache(Product), types, sources, sinks)
    return records_of(Ftr, len(types), product=products, **dict(zip(_PLAIN, plain, strict=True)))


def ftrs_by_id(session: Session, ids: Collection[int]) -> dict[int, Ftr]:
    wanted = list(ids)
    return {
        ftr.id: ftr
        for start in range(0, len(wanted), _BATCH)
        for ftr in ftrs_where(session, FTRS.c.id.in_(wanted[start : start + _BATCH]))
    }


def ids_in_use(session: Session, ids: Collection[int]) -> list[int]:
    wanted = list(ids)
    batches = (wanted[start : start + _BATCH] for start in range(0, len(wanted), _BATCH))
    numbers = session.connection().scalars
    return [n for batch in batches for n in numbers(select(FTRS.c.id).where(FTRS.c.id.in_(batch)))]
