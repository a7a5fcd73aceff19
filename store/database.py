"""Connections and transactions.

Writers take turns: each write transaction holds the database's one write lock from start to
commit. So whatever a service checks still holds when it saves, and the event log's cursors follow
commit order with no gaps. Readers see one snapshot and never wait.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError
from sqlmodel import Session

from domain.errors import refusal

WRITE_LOCK_KEY = 0x465452  # "FTR"
WRITE_WAIT_SECONDS = 120
POOL_SIZE = 16


class Database:
    def __init__(self, url: str) -> None:
        self.url = _checked(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite(self.url) if self.is_sqlite else _postgresql(self.url)
        # Threads queue here, without a connection, rather than poll the database's lock.
        self._turn = threading.Lock()

    @contextmanager
    def read(self) -> Iterator[Session]:
        with self.engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(
                    isolation_level="REPEATABLE READ", postgresql_readonly=True
                )
            with Session(connection, autoflush=False, expire_on_commit=False) as session:
                yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """Commits if the block ends well, and otherwise saves nothing. Never nest two."""
        if not self._turn.acquire(timeout=WRITE_WAIT_SECONDS):
            raise refusal("BUSY", "The market is busy, and nothing was saved. Try again.")
        try:
            with self.engine.connect() as connection:
                connection.exec_driver_sql(
                    "BEGIN IMMEDIATE"
                    if self.is_sqlite
                    else f"SELECT pg_advisory_xact_lock({WRITE_LOCK_KEY})"
                )
                with Session(connection, expire_on_commit=False) as session:
                    yield session
                    session.flush()
                connection.commit()
        finally:
            self._turn.release()

    def close(self) -> None:
        """Close idle connections. The next transaction opens new ones."""
        self.engine.dispose()


def _checked(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise refusal("INVALID_SETTING", "FTR_DATABASE_URL is not a database URL.") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise refusal(
        "INVALID_SETTING", "FTR_DATABASE_URL must be postgresql://… or sqlite:///<a file>."
    )


def _sqlite(url: URL) -> Engine:
    engine = create_engine(
        url,
        hide_parameters=True,  # Errors are logged, and parameters hold bids.
        pool_size=POOL_SIZE,
        max_overflow=-1,
        connect_args={"timeout": WRITE_WAIT_SECONDS, "check_same_thread": False},
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: Any) -> None:
        connection.isolation_level = None  # We say BEGIN ourselves.
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgresql(url: URL) -> Engine:
    return create_engine(
        url,
        hide_parameters=True,
        pool_size=POOL_SIZE,
        max_overflow=POOL_SIZE,
        pool_pre_ping=True,
        connect_args={"connect_timeout": 5},
    )
