"""Which FTRs a reader wants, and at what moment.

Values are bound when a statement runs, so one statement serves every filter of the same shape.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from operator import eq, ge, le
from typing import Any

from sqlalchemy import ColumnElement, FromClause, Select, bindparam, exists, select

from domain.periods import Month
from domain.products import FtrType
from domain.register.ftrs import FtrStatus
from store.register.entries import CHANGES, COLUMN_NAMES, FTRS
from store.tables.register import CHANGING

Shape = frozenset[str]
Columns = Mapping[str, ColumnElement[Any]]


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Every condition that is not None must hold."""

    ids: tuple[int, ...] | None = None
    auction: str | None = None
    period: Month | None = None
    period_from: Month | None = None
    period_to: Month | None = None
    type: FtrType | None = None
    source: str | None = None
    sink: str | None = None
    holder: str | None = None
    previous_holder: str | None = None
    first_holder: str | None = None
    status: FtrStatus | None = None
    settled: bool | None = None
    sold_out: bool | None = None
    acquired_from: date | None = None
    acquired_to: date | None = None
    as_at: datetime | None = None
    as_at_change: int | None = None
    """Read the register as the change of this number left it."""

    @cached_property
    def values(self) -> dict[str, Any]:
        given = ((name, getattr(self, name)) for name in self.__dataclass_fields__)
        return {name: value for name, value in given if value is not None}

    @property
    def shape(self) -> Shape:
        return frozenset(self.values)


_Comparison = Callable[[Any, Any], ColumnElement[bool]]
_RANGES: dict[str, tuple[str, _Comparison]] = {
    "period_from": ("period", ge),
    "period_to": ("period", le),
    "acquired_from": ("acquired_on", ge),
    "acquired_to": ("acquired_on", le),
}
_MOMENTS = {"as_at": "at", "as_at_change": "id"}
_NARROW = frozenset({"ids", "auction", "period", "holder", "source"})
_TWO_VALUED = frozenset({"status", "settled"})


def selecting(shape: Shape) -> tuple[Select[Any], Columns]:
    """A statement with no columns yet, and the FTR's columns to choose from."""
    columns: dict[str, ColumnElement[Any]] = {name: FTRS.c[name] for name in COLUMN_NAMES}
    statement = select().select_from(FTRS)
    if not shape.isdisjoint(_MOMENTS):
        columns |= {name: CHANGES.c[name] for name in CHANGING}
        later = CHANGES.alias("later")
        superseded = exists().where(
            later.c.ftr_id == CHANGES.c.ftr_id, later.c.id > CHANGES.c.id, *_by_then(later, shape)
        )
        statement = statement.join(CHANGES).where(*_by_then(CHANGES, shape), ~superseded)
    conditions = (_condition(name, columns, shape) for name in sorted(shape - _MOMENTS.keys()))
    return statement.where(*conditions), columns


def _by_then(changes: FromClause, shape: Shape) -> list[ColumnElement[bool]]:
    return [changes.c[at] <= bindparam(name) for name, at in _MOMENTS.items() if name in shape]


def _condition(name: str, columns: Columns, shape: Shape) -> ColumnElement[bool]:
    if name == "ids":
        return columns["id"].in_(bindparam(name, expanding=True))
    if name == "sold_out":
        return (columns["volume_mw"] == Decimal(0)) == bindparam(name)
    column, compare = _RANGES.get(name, (name, eq))
    condition = compare(columns[column], bindparam(name))
    if name in _TWO_VALUED and shape & _NARROW:
        # SQLite rates all indexes alike. Hide this one, which may cover most of the table.
        return condition.is_(True)
    return condition
