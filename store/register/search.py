"""Pages, counts and totals of the register."""

import re
from collections import namedtuple
from collections.abc import Sequence
from enum import StrEnum
from functools import lru_cache
from typing import Any

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Row,
    Select,
    String,
    bindparam,
    cast,
    func,
    select,
    tuple_,
    type_coerce,
)
from sqlmodel import Session

from domain.error_codes import ErrorCode
from domain.errors import refusal
from store.paging import Page, PageRequest, parse_number
from store.register.entries import COLUMN_NAMES, revision
from store.register.filters import Columns, Selection, Shape, selecting

# Its fields are several times quicker to read than a SQLAlchemy row's.
FtrCells = namedtuple("FtrCells", COLUMN_NAMES)  # type: ignore[misc]

_REMEMBERED_COUNTS = 2_000
_counts: dict[tuple[str, Selection], int] = {}


class RegisterOrder(StrEnum):
    """The values name columns."""

    ID = "id"
    PERIOD = "period"
    TYPE = "type"
    SOURCE = "source"
    SINK = "sink"
    HOLDER = "holder"
    AUCTION = "auction"
    MW = "volume_mw"
    PRICE = "price"
    ACQUISITION_COST = "acquisition_cost"
    ACQUIRED_ON = "acquired_on"


class RegisterGrouping(StrEnum):
    HOLDER = "HOLDER"
    PATH = "PATH"
    TYPE = "TYPE"
    PERIOD = "PERIOD"
    AUCTION = "AUCTION"


_FIGURES = {RegisterOrder.MW, RegisterOrder.PRICE, RegisterOrder.ACQUISITION_COST}
_BELOW_ANY_FIGURE = -(10**17)


def page(
    session: Session,
    wanted: Selection,
    request: PageRequest,
    order: RegisterOrder = RegisterOrder.ID,
    descending: bool = False,
) -> Page[FtrCells]:
    """Equal rows are in order of number, and blanks come lowest."""
    position = {} if request.after is None else _position(request.after, order)
    statement = _page_statement(wanted.shape, order, descending, bool(position))
    values = wanted.values | position | {"most": request.first + 1}
    found = session.connection().execute(statement, values).all()
    rows = [FtrCells._make(row[: len(COLUMN_NAMES)]) for row in found[: request.first]]
    if order is RegisterOrder.ID:
        cursors = [str(row.id) for row in found[: len(rows)]]
    else:
        cursors = [f"{order.name}:{row.id}:{row.sort_key}" for row in found[: len(rows)]]
    total = None
    if request.count:
        whole = request.after is None and len(found) == len(rows)
        total = len(rows) if whole else count(session, wanted)
    return Page(rows, cursors, len(found) > len(rows), total)


@lru_cache(maxsize=256)
def _page_statement(
    shape: Shape, order: RegisterOrder, descending: bool, resumed: bool
) -> Select[Any]:
    statement, columns = selecting(shape)
    statement = statement.add_columns(*columns.values())
    keys = {"after_id": columns["id"]}
    if order is not RegisterOrder.ID:
        keys = {"after_key": _sort_key(columns, order), **keys}
        statement = statement.add_columns(keys["after_key"].label("sort_key"))
    if resumed:
        here = tuple_(*keys.values())
        last = tuple_(*(bindparam(name, type_=key.type) for name, key in keys.items()))
        statement = statement.where(here < last if descending else here > last)
    sorting = (key.desc() if descending else key for key in keys.values())
    return statement.order_by(*sorting).limit(bindparam("most"))


def _sort_key(columns: Columns, order: RegisterOrder) -> ColumnElement[Any]:
    """Plain text or a whole number, never null, so that a cursor can hold it."""
    column = columns[order.value]
    if order in _FIGURES:
        return func.coalesce(type_coerce(column, BigInteger), _BELOW_ANY_FIGURE)
    if order in (RegisterOrder.AUCTION, RegisterOrder.ACQUIRED_ON):
        return func.coalesce(cast(column, String), "")
    return type_coerce(column, String)


def _position(cursor: str, order: RegisterOrder) -> dict[str, object]:
    if order is RegisterOrder.ID:
        return {"after_id": parse_number(cursor, "after")}
    key = "-?[0-9]{1,18}" if order in _FIGURES else ".{0,200}"
    found = re.fullmatch(f"{order.name}:([0-9]{{1,18}}):({key})", cursor)
    if found is None:
        message = "That cursor did not come from the register in this order."
        raise refusal(ErrorCode.INVALID_CURSOR, message, "after")
    after_key = int(found[2]) if order in _FIGURES else found[2]
    return {"after_id": int(found[1]), "after_key": after_key}


def count(session: Session, wanted: Selection) -> int:
    """Counting visits every match, and the register seldom changes: so count once a revision."""
    key = (revision(session), wanted)
    total = _counts.get(key)
    if total is None:
        total = session.connection().scalar(_count_statement(wanted.shape), wanted.values) or 0
        if len(_counts) >= _REMEMBERED_COUNTS:
            _counts.clear()
        _counts[key] = total
    return total


@lru_cache(maxsize=256)
def _count_statement(shape: Shape) -> Select[Any]:
    return selecting(shape)[0].add_columns(func.count())


def totals(
    session: Session, wanted: Selection, by: Sequence[RegisterGrouping], request: PageRequest
) -> Page[Row[Any]]:
    """Rows of the grouping columns, `ftrs`, `volume_mw` and `acquisition_cost`."""
    statement, columns = selecting(wanted.shape)
    keys = [
        columns[name]
        for grouping in dict.fromkeys(by)
        for name in (("source", "sink") if grouping == "PATH" else (grouping.lower(),))
    ]
    sums = [func.sum(columns[name]).label(name) for name in ("volume_mw", "acquisition_cost")]
    statement = statement.add_columns(*keys, func.count().label("ftrs"), *sums).group_by(*keys)
    connection = session.connection()
    total = None
    if request.count:
        groups = select(func.count()).select_from(statement.subquery())
        total = connection.scalar(groups, wanted.values)
    start = 0 if request.after is None else parse_number(request.after, "after")
    statement = statement.order_by(*(key.nulls_first() for key in keys))
    found = connection.execute(
        statement.offset(start).limit(request.first + 1), wanted.values
    ).all()
    rows = found[: request.first]
    cursors = [str(start + place) for place in range(1, len(rows) + 1)]
    return Page(rows, cursors, len(found) > len(rows), total)
