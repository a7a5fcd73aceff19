"""Refuses a migration that would lose rows or leave a reference to a row that is not there.

A migration that means to remove rows, or to rename their table or change their keys, says so at
its top level, with a reason for each table:

    removes_rows = {"sign_in": "Sessions are now kept as tokens."}
"""

from dataclasses import dataclass
from typing import Any

from alembic.runtime.migration import MigrationInfo
from sqlalchemy import Connection, column, func, inspect, select, table

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal


@dataclass(frozen=True, slots=True, kw_only=True)
class _Contents:
    rows: int
    key_columns: tuple[str, ...]
    key_hashes: frozenset[int]

    def lost_in(self, later: "_Contents | None") -> int:
        """Keys are compared, so that new rows cannot hide the loss of old ones."""
        if later is None:
            return self.rows
        if self.key_columns and self.key_columns == later.key_columns:
            return len(self.key_hashes - later.key_hashes)
        return max(0, self.rows - later.rows)


class MigrationChecks:
    """Make this before the first migration runs, inside the transaction that holds them all."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._before = _contents(connection)

    def after_step(self, *, step: MigrationInfo, **_: Any) -> None:
        """Alembic's `on_version_apply` hook. Raising here rolls every step back."""
        after = _contents(self._connection)
        script = step.up_revision
        declared = getattr(script.module, "removes_rows", {}) if script else {}  # type: ignore[attr-defined]
        losses = [
            f"{lost:,} of the {before.rows:,} rows of {name}"
            for name, before in self._before.items()
            if name not in declared and (lost := before.lost_in(after.get(name)))
        ]
        if losses:
            raise _unsafe(step, f"lose {', '.join(losses)}, which it does not declare")
        if orphans := _orphans(self._connection):
            raise _unsafe(step, f"leave {', '.join(orphans)}")
        self._before = after


def _contents(connection: Connection) -> dict[str, _Contents]:
    """Of each table that has rows."""
    inspector, found = inspect(connection), {}
    for name in inspector.get_table_names():
        if name == "alembic_version":
            continue
        if rows := connection.scalar(select(func.count()).select_from(table(name))):
            key = tuple(inspector.get_pk_constraint(name)["constrained_columns"])
            keys = connection.execute(select(*table(name, *map(column, key)).c)) if key else ()
            hashes = frozenset(hash(tuple(map(str, values))) for values in keys)
            found[name] = _Contents(rows=rows, key_columns=key, key_hashes=hashes)
    return found


def _orphans(connection: Connection) -> list[str]:
    if connection.dialect.name != "sqlite":
        return []  # PostgreSQL keeps checking its foreign keys during a migration.
    broken = connection.exec_driver_sql(
        'SELECT "table", parent, count(*) FROM pragma_foreign_key_check GROUP BY 1, 2'
    )
    return [
        f"{count:,} rows of {child} that refer to missing rows of {parent}"
        for child, parent, count in broken
    ]


def _unsafe(step: MigrationInfo, harm: str) -> Refusal:
    message = f"Migration {step.up_revision_id} would {harm}. Nothing was changed."
    return refusal(ErrorCode.UNSAFE_MIGRATION, message)
