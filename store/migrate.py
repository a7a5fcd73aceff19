"""Brings a database to the schema of this release."""

from functools import cache
from importlib.resources import files

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from domain.error_codes import ErrorCode
from domain.errors import refusal
from store.database import Database


def alembic_config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
    return config


def current_revision(connection: Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


@cache
def head_revision() -> str | None:
    return ScriptDirectory.from_config(alembic_config()).get_current_head()


def upgrade(database: Database, target: str = "head") -> None:
    """Apply what is missing, all or nothing. Processes that start together take turns."""
    scripts = ScriptDirectory.from_config(alembic_config())
    with database.read() as session:
        current = current_revision(session.connection())
    if current == head_revision():
        return
    if current is not None and current not in {s.revision for s in scripts.walk_revisions()}:
        raise refusal(
            ErrorCode.DATABASE_TOO_NEW,
            f"The database is at revision {current}, which is newer than this release of "
            "ftr-market. Install a later release. Nothing was changed.",
        )
    with database.alter() as connection:
        command.upgrade(alembic_config(connection), target)
