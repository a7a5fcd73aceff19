"""Connections and transactions.

Writers take turns: each write transaction holds the database's one write lock from start to
commit. So whatever a service checks still holds when it saves, and the event log's cursors follow
commit order with no gaps. Readers see one snapshot and never wait.
"""

import math
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import URL, Connection, Engine, ExceptionContext, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, InvalidatePoolError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlmodel import Session

from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal
from store.sqlite import find_write_ahead_log, sole_writer

WRITE_LOCK_KEY = 0x465452  # "FTR"
WRITE_WAIT_SECONDS = 120
# Long enough for the slowest honest writer to work between two of its statements.
FROZEN_WRITER_SECONDS = 300
POOL_SIZE = 16
POOL_WAIT_SECONDS = 30

_JUST_USED_SECONDS = 0.02
_LOCK_NOT_AVAILABLE = "55P03"
_READ_ONLY = "25006"
# A machine that loses power or its network closes nothing. By default the other end waits two hours
# for it, and PostgreSQL would keep its write lock all that time. These make it 30 seconds.
_CLIENT_KEEPALIVES = {
    "keepalives_idle": 15,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
}
_SERVER_KEEPALIVES = "; ".join(
    f"SET tcp_{name.removeprefix('tcp_')} = {value}" for name, value in _CLIENT_KEEPALIVES.items()
)


class Busy(Refusal):
    """The one refusal that says nothing against the request, which is worth trying again."""

    def __init__(self) -> None:
        super().__init__(Fault(ErrorCode.BUSY, "The market is busy. Try again."))


class Database:
    def __init__(self, url: str) -> None:
        self.url = _checked(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite(self.url) if self.is_sqlite else _postgresql(self.url)
        # Threads queue here, without a connection, rather than poll the database's lock.
        self._turn = threading.Lock()

    def __str__(self) -> str:
        """For messages. A URL's parameters can hold a password too."""
        return str(self.url.difference_update_query(["password", "sslpassword"]))

    @contextmanager
    def read(self) -> Iterator[Session]:
        with self._connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(
                    isolation_level="REPEATABLE READ", postgresql_readonly=True
                )
            with Session(connection, autoflush=False, expire_on_commit=False) as session:
                yield session

    @contextmanager
    def write(self, *, wait_seconds: float | None = None) -> Iterator[Session]:
        """Commits if the block ends well, and otherwise saves nothing. Never nest two.

        It raises `Busy` if its turn does not come in `wait_seconds`, or else WRITE_WAIT_SECONDS.
        """
        wait = WRITE_WAIT_SECONDS if wait_seconds is None else wait_seconds
        with self._writing(wait) as connection:
            self._lock(connection, wait)
            with Session(connection, expire_on_commit=False) as session:
                yield session
                session.flush()
            connection.commit()

    @contextmanager
    def alter(self) -> Iterator[Connection]:
        """A write that changes the schema, and whose caller must check the foreign keys.

        SQLite alters a table by copying it and dropping the original. With foreign keys on, that
        drop would delete every row that refers to the table.
        """
        with self._writing(WRITE_WAIT_SECONDS) as connection:
            if self.is_sqlite:
                connection.detach()  # So that no later write gets a connection with them off.
                connection.exec_driver_sql("PRAGMA foreign_keys=OFF")
            self._lock(connection, WRITE_WAIT_SECONDS)
            yield connection
            connection.commit()

    def close(self) -> None:
        """Close idle connections. The next transaction opens new ones."""
        self.engine.dispose()

    @contextmanager
    def _writing(self, wait_seconds: float) -> Iterator[Connection]:
        if not self._turn.acquire(timeout=wait_seconds):
            raise Busy
        try:
            with self._connect() as connection, sole_writer(connection, wait_seconds) as alone:
                if not alone:
                    raise Busy
                yield connection
        finally:
            self._turn.release()

    def _connect(self) -> Connection:
        try:
            return self.engine.connect()
        except PoolTimeout:
            raise Busy from None

    def _lock(self, connection: Connection, wait_seconds: float) -> None:
        milliseconds = max(1, round(1000 * wait_seconds))  # To PostgreSQL, 0 means for ever.
        driver: Any = connection.connection.dbapi_connection
        try:
            if self.is_sqlite:
                driver.execute(f"PRAGMA busy_timeout={milliseconds}")
                try:
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                finally:
                    driver.execute(f"PRAGMA busy_timeout={round(1000 * WRITE_WAIT_SECONDS)}")
            else:
                # After a read it is False, which would override a database set to be read-only.
                driver.read_only = None
                connection.exec_driver_sql(
                    f"SELECT set_config('lock_timeout', '{milliseconds}ms', true), "
                    "set_config('idle_in_transaction_session_timeout', "
                    f"'{FROZEN_WRITER_SECONDS}s', true), pg_advisory_xact_lock({WRITE_LOCK_KEY})"
                )
        except OperationalError as error:
            if (
                getattr(error.orig, "sqlstate", None) == _LOCK_NOT_AVAILABLE
                or getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
            ):
                raise Busy from None
            raise


def _checked(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise refusal(
            ErrorCode.INVALID_SETTING, "FTR_DATABASE_URL is not a database URL."
        ) from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise refusal(
        ErrorCode.INVALID_SETTING, "FTR_DATABASE_URL must be postgresql://… or sqlite:///<a file>."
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
    def prepare(connection: Any, record: Any) -> None:
        connection.isolation_level = None  # We say BEGIN ourselves.
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")
        # A statement that writes many rows keeps a journal, which would otherwise be a file.
        connection.execute("PRAGMA temp_store=MEMORY")
        find_write_ahead_log(connection, record.info)

    return engine


def _postgresql(url: URL) -> Engine:
    engine = create_engine(
        url,
        hide_parameters=True,
        pool_size=POOL_SIZE,
        max_overflow=POOL_SIZE,
        pool_use_lifo=True,
        pool_timeout=POOL_WAIT_SECONDS,
        # At any higher level, a writer's snapshot would date from before its wait for the lock.
        isolation_level="READ COMMITTED",
        connect_args={
            "connect_timeout": 5,
            "client_encoding": "UTF8",
            # Through PgBouncer, the next transaction may run in a session that never prepared it.
            "prepare_threshold": None,
            **_CLIENT_KEEPALIVES,
        },
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: Any) -> None:
        connection.execute(_SERVER_KEEPALIVES)
        connection.commit()

    @event.listens_for(engine, "checkin")
    def note_use(_: Any, record: Any) -> None:
        record.info["used_at"] = time.monotonic()

    @event.listens_for(engine, "checkout")
    def replace_if_lost(connection: Any, record: Any, _: Any) -> None:
        """In a rush each was used a moment ago, and testing it would only add a round trip."""
        if time.monotonic() - record.info.pop("used_at", math.inf) > _JUST_USED_SECONDS:
            try:
                engine.dialect.do_ping(connection)
            except engine.dialect.loaded_dbapi.Error as error:
                raise InvalidatePoolError from error

    @event.listens_for(engine, "handle_error")
    def count_read_only_as_unavailable(context: ExceptionContext) -> None:
        """Such as a standby after a failover. Like an absent server, it is worth trying again."""
        if getattr(context.original_exception, "sqlstate", None) == _READ_ONLY:
            raise OperationalError(context.statement, None, context.original_exception)

    return engine
