"""Copies every row of a market from one database to another, of the same kind or not."""

import json
from typing import Any

from sqlalchemy import (
    JSON,
    Column,
    Connection,
    LargeBinary,
    Table,
    Text,
    TypeDecorator,
    cast,
    column,
    func,
    select,
    table,
)

from store.tables import all_tables

_BATCH_ROWS = 2000


def copy_tables(source: Connection, target: Connection) -> int:
    """Replace the target's rows, and count them. Both are at this release's schema."""
    tables = all_tables().sorted_tables
    for each in reversed(tables):
        target.execute(each.delete())
    rows = sum(_copy(each, source, target) for each in tables)
    if target.dialect.name == "postgresql":
        for each in tables:
            _continue_numbering(each, target)
    return rows


def _stored_type(of: Column[Any]) -> Any:
    if isinstance(of.type, JSON):
        return JSON(none_as_null=True)
    return of.type.impl_instance if isinstance(of.type, TypeDecorator) else of.type


def _copy(model: Table, source: Connection, target: Connection) -> int:
    plain = table(model.name, *(column(c.name, _stored_type(c)) for c in model.c))
    # Read as text, so that SQL's NULL and JSON's null stay apart.
    documents = [c.name for c in plain.c if isinstance(c.type, JSON)]
    wanted = select(*(cast(c, Text).label(c.name) if c.name in documents else c for c in plain.c))
    holds_files = any(isinstance(c.type, LargeBinary) for c in plain.c)
    streamed = wanted.execution_options(yield_per=1 if holds_files else _BATCH_ROWS)
    count = 0
    for batch in source.execute(streamed).mappings().partitions(1 if holds_files else _BATCH_ROWS):
        rows = [{**row, **{name: _document(row[name]) for name in documents}} for row in batch]
        target.execute(plain.insert(), rows)
        count += len(rows)
    return count


def _document(text: str | None) -> object:
    return JSON.NULL if text == "null" else text and json.loads(text)


def _continue_numbering(model: Table, target: Connection) -> None:
    if (serial := model.autoincrement_column) is not None:
        sequence = func.pg_get_serial_sequence(f'"{model.name}"', serial.name)
        following = func.coalesce(func.max(serial), 0) + 1
        target.execute(select(func.setval(sequence, following, False)))
