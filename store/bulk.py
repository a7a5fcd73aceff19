"""Many rows at once, encoded beforehand so that saving them holds the write lock briefly."""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import chain, groupby, repeat
from operator import is_
from typing import Any

from sqlalchemy import Column, Dialect, Select, Table, type_coerce
from sqlalchemy.types import NullType
from sqlmodel import Session

from domain.sharing import map_shared

_Source = tuple[str, list[tuple[Any, ...]]]
"""The SQL of a table called `sent`, and its parameters for each time that a statement is run."""

_ROWS_A_STATEMENT = 250
_FROM_HEX = "convert_from(decode('{}', 'hex'), 'UTF8')"


class Batch:
    """Rows for one table, given as columns. Making one touches no database."""

    def __init__(
        self, session: Session, table: Table, columns: Mapping[str, Iterable[Any]]
    ) -> None:
        self._table, self._dialect = table, session.get_bind().dialect
        self._is_sqlite = self._dialect.name == "sqlite"
        stored = {
            name: _stored(table.c[name], self._dialect, values) for name, values in columns.items()
        }
        (self._count,) = {len(values) for values in stored.values()}
        # A null is the slowest value to send, so a column of them is spelled out in the SQL.
        self._nulls = [name for name, values in stored.items() if _all_null(values)]
        self._names = [name for name in stored if name not in self._nulls]
        sent = [stored[name] for name in self._names]
        self._sent = self._as_rows(sent) if self._is_sqlite else self._as_arrays(sent)

    def _as_rows(self, columns: list[list[Any]]) -> list[_Source]:
        """SQLite takes a list of rows in each statement, and one shorter list at the end."""
        flat = list(chain.from_iterable(zip(*columns, strict=True)))
        row, step = f"({', '.join('?' * len(columns))})", len(columns) * _ROWS_A_STATEMENT
        lists = (tuple(flat[start : start + step]) for start in range(0, len(flat), step or 1))
        return [
            (f"(VALUES {', '.join([row] * (size // len(columns)))}) AS sent", list(alike))
            for size, alike in groupby(lists, len)
        ]

    def _as_arrays(self, columns: list[list[Any]]) -> list[_Source]:
        """PostgreSQL takes each column whole, as JSON."""
        arrays = ", ".join(["json_array_elements_text(CAST(%s AS json))"] * len(columns))
        names = ", ".join(f"column{place}" for place in range(1, len(columns) + 1))
        texts = tuple(json.dumps(values, default=str, ensure_ascii=False) for values in columns)
        return [(f"ROWS FROM ({arrays}) AS sent ({names})", [texts])] if self._count else []

    def __len__(self) -> int:
        return self._count

    def insert(self, session: Session, **same: object) -> None:
        """Add the rows in order. `same` gives further columns, each with one value for all."""
        table, values = self._quoted(self._table.name), self._values(same)
        names, listed = ", ".join(map(self._quoted, values)), ", ".join(values.values())
        self._run(session, f"INSERT INTO {table} ({names}) SELECT {listed}")

    def update(self, session: Session, **same: object) -> None:
        """Change the rows that have these primary keys, none of which may be given twice."""
        table, values = self._quoted(self._table.name), self._values(same)
        keys = [column.name for column in self._table.primary_key]
        where = " AND ".join(f"{table}.{self._quoted(key)} = {values.pop(key)}" for key in keys)
        changes = ", ".join(f"{self._quoted(name)} = {value}" for name, value in values.items())
        self._run(session, f"UPDATE {table} SET {changes}", f"WHERE {where}")

    def _values(self, same: Mapping[str, object]) -> dict[str, str]:
        """Each column's SQL."""
        values = {
            name: self._cast(name, f"sent.column{place}")
            for place, name in enumerate(self._names, 1)
        }
        for name, value in same.items():
            (stored,) = _stored(self._table.c[name], self._dialect, [value])
            values[name] = "NULL" if stored is None else self._literal(name, stored)
        return values | dict.fromkeys(self._nulls, "NULL")

    def _literal(self, name: str, stored: object) -> str:
        """Text goes as hexadecimal, so that nothing in it can be read as SQL."""
        if type(stored) is int:
            return str(stored)
        digits = str(stored).encode().hex()
        if self._is_sqlite:
            return f"CAST(x'{digits}' AS TEXT)"
        return f"(SELECT {self._cast(name, _FROM_HEX.format(digits))})"

    def _cast(self, name: str, text: str) -> str:
        kind = self._table.c[name].type.compile(self._dialect)
        return text if self._is_sqlite else f"CAST({text} AS {kind})"

    def _quoted(self, name: str) -> str:
        return self._dialect.identifier_preparer.quote(name)

    def _run(self, session: Session, before: str, after: str = "") -> None:
        session.flush()
        run = session.connection().exec_driver_sql
        for source, parameters in self._sent:
            run(f"{before} FROM {source} {after}", parameters)


def _all_null(values: list[Any]) -> bool:
    return all(map(is_, values, repeat(None)))


def _stored(column: Column[Any], dialect: Dialect, values: Iterable[Any]) -> list[Any]:
    encode = column.type.dialect_impl(dialect).bind_processor(dialect)
    return list(values) if encode is None else map_shared(encode, values)


def read_columns(session: Session, statement: Select[Any]) -> list[Sequence[Any]]:
    """A query's answer as columns. Each different value is decoded once, and then shared."""
    connection, selected = session.connection(), list(statement.selected_columns)
    raw = statement.with_only_columns(*(type_coerce(column, NullType()) for column in selected))
    with connection.execute(raw) as result:
        rows = result.cursor.fetchall()
    columns: list[Sequence[Any]] = list(zip(*rows, strict=True)) if rows else [()] * len(selected)
    for place, column in enumerate(selected):
        kind = column.type.dialect_impl(connection.dialect)
        if decode := kind.result_processor(connection.dialect, None):
            columns[place] = list(map(cache(decode), columns[place]))
    return columns
