"""Runs migrations on the connection that `ftr` hands over, or else on FTR_DATABASE_URL."""

import os
from typing import Any, Literal

from alembic import context
from sqlalchemy import Connection, TypeDecorator

from store.database import Database
from store.migration_checks import MigrationChecks
from store.tables import all_tables


def _plain_type(kind: str, item: Any, _: Any) -> str | Literal[False]:
    """Write our column types as what they store, so that a migration outlives them."""
    if kind == "type" and isinstance(item, TypeDecorator):
        return f"sa.{item.impl_instance!r}"
    return False


def _run(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=all_tables(),
        render_as_batch=True,
        render_item=_plain_type,
        # Alembic passes keywords, though its type says otherwise.
        on_version_apply=MigrationChecks(connection).after_step,  # type: ignore[arg-type]
    )
    context.run_migrations()


if (given := context.config.attributes.get("connection")) is not None:
    _run(given)
else:
    url = os.environ.get("FTR_DATABASE_URL", "sqlite:///ftr-data/market.db")
    with Database(url).alter() as opened:
        _run(opened)
