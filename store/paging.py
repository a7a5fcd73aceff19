"""Keyset paging: a page costs the same wherever it is, and new rows never shift it."""

import base64
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any, Generic, TypeVar

from sqlalchemy import func, literal, tuple_
from sqlmodel import Session, select
from sqlmodel.sql.expression import SelectOfScalar

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from domain.periods import Month
from store import columns

DEFAULT_PAGE_SIZE = 100
MAX_PAGE_SIZE = 1000

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True, slots=True)
class PageRequest:
    first: int = DEFAULT_PAGE_SIZE
    after: str | None = None
    count: bool = True
    """Whether the caller wants the total, which can cost more than the page."""

    def __post_init__(self) -> None:
        if not 0 <= self.first <= MAX_PAGE_SIZE:
            message = f"first is {self.first}, but a page holds 0 to {MAX_PAGE_SIZE:,} rows."
            raise refusal(ErrorCode.LIMIT_EXCEEDED, message, "first")


@dataclass(frozen=True, slots=True)
class Page(Generic[T]):
    items: Sequence[T]
    cursors: Sequence[str]
    has_next: bool
    total: int | None

    def map(self, convert: Callable[[T], U]) -> "Page[U]":
        return Page([convert(item) for item in self.items], self.cursors, self.has_next, self.total)


def paginate(
    session: Session,
    statement: SelectOfScalar[T],
    order: Sequence[Any],
    request: PageRequest,
    *,
    descending: bool = False,
) -> Page[T]:
    """One page of a table's rows. `order` lists columns, none nullable, together unique."""
    total = None
    if request.count:
        total = session.exec(select(func.count()).select_from(statement.subquery())).one()
    if request.after is not None:
        position = tuple_(*_position(request.after, order))
        keys = tuple_(*order)
        statement = statement.where(keys < position if descending else keys > position)
    statement = statement.order_by(*(key.desc() if descending else key for key in order))
    rows = session.exec(statement.limit(request.first + 1)).all()
    items = rows[: request.first]
    cursors = [encode_cursor([getattr(item, key.key) for key in order]) for item in items]
    return Page(items, cursors, len(rows) > len(items), total)


def paginate_list(items: Sequence[T], request: PageRequest) -> Page[T]:
    """One page of a list that is already in memory and does not change."""
    start = 0 if request.after is None else parse_number(request.after, "after")
    page = items[start : start + request.first]
    cursors = [str(start + n + 1) for n in range(len(page))]
    return Page(page, cursors, start + len(page) < len(items), len(items))


def parse_number(cursor: str, *path: str) -> int:
    """A cursor that is a plain count, as the event log's are."""
    if not (cursor.isascii() and cursor.isdigit() and len(cursor) <= 18):
        raise _bad_cursor(*path)
    return int(cursor)


def encode_cursor(values: Sequence[object]) -> str:
    texts = [str(value.value if isinstance(value, Enum) else value) for value in values]
    return base64.urlsafe_b64encode(json.dumps(texts).encode()).decode()


def _position(cursor: str, order: Sequence[Any]) -> list[Any]:
    values = decode_cursor(cursor, order)
    return [literal(value, key.type) for value, key in zip(values, order, strict=True)]


def decode_cursor(cursor: str, order: Sequence[Any]) -> list[Any]:
    """The value of each column in `order`."""
    try:
        texts = json.loads(base64.urlsafe_b64decode(cursor))
        return [_value(text, key.type) for text, key in zip(texts, order, strict=True)]
    except (ValueError, TypeError, ArithmeticError, RecursionError):
        raise _bad_cursor("after") from None


def _value(text: str, kind: Any) -> object:
    if not isinstance(text, str) or "\0" in text.encode().decode():
        raise ValueError(text)
    if isinstance(kind, columns.Instant):
        instant = datetime.fromisoformat(text)
        kind.process_bind_param(instant, None)  # type: ignore[arg-type]
        return instant
    if isinstance(kind, columns.MonthText):
        return Month.parse(text)
    if isinstance(kind, columns.EnumText):
        return kind.members(text)
    if isinstance(kind, columns.Cents | columns.Tenths):
        figure = Decimal(text)
        if not figure.copy_abs() < 10**16:
            raise ValueError(text)
        kind.process_bind_param(figure, None)  # type: ignore[arg-type]
        return figure
    plain = getattr(kind, "impl_instance", kind).python_type
    if plain is int and abs(int(text)) >= 2**63:
        raise ValueError(text)
    return date.fromisoformat(text) if plain is date else plain(text)


def _bad_cursor(*path: str) -> Refusal:
    return refusal(ErrorCode.INVALID_CURSOR, "That cursor did not come from this list.", *path)
