"""What a market needs of SQLite's files."""

import fcntl
import os
import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection

_LOG = "write_ahead_log"


def escaped_for_url(path: Path) -> str:
    """A path as part of a URL, where `?`, `#`, `%` and control characters have other meanings."""
    return re.sub(r"[%?#\x00-\x1f]", lambda found: f"%{ord(found[0]):02X}", str(path))


def sqlite_url(path: Path) -> str:
    return f"sqlite:///{escaped_for_url(path)}"


def create_privately(path: Path) -> None:
    """It will hold bids and the signing key, and a folder that was there may be open to all.

    SQLite gives its other files the same mode.
    """
    with suppress(FileExistsError):
        path.touch(0o600, exist_ok=False)


def find_write_ahead_log(connection: sqlite3.Connection, info: dict[str, Any]) -> None:
    """Note in a new connection's `info` the file that `sole_writer` locks."""
    connection.execute("PRAGMA schema_version").fetchall()  # The first read creates it.
    if connection.execute("PRAGMA journal_mode").fetchall() == [("wal",)]:
        asked = "SELECT CAST(file AS BLOB) FROM pragma_database_list WHERE name = 'main'"
        ((file,),) = connection.execute(asked).fetchall()
        info[_LOG] = Path(f"{os.fsdecode(file)}-wal")


@contextmanager
def sole_writer(connection: Connection, wait_seconds: float) -> Iterator[bool]:
    """Keep other processes from writing until a commit and its checkpoint have both ended.

    Gives False if another process still has its turn after `wait_seconds`.

    SQLite lets go of its own lock before the checkpoint that follows a commit. From 3.7.0 to 3.51.2
    (except 3.44.6 and 3.50.7), a write that overlaps a checkpoint can, rarely, corrupt the file.
    See "The WAL-Reset Bug" at https://sqlite.org/wal.html.
    """
    if _LOG not in connection.info:
        yield True
        return
    # The lock is on the write-ahead log, which lasts while any connection is open. SQLite's own
    # locks are on the other two files, and closing a second handle on those would release them.
    with connection.info[_LOG].open("rb") as log:
        try:
            yield _locked(log.fileno(), time.monotonic() + wait_seconds)
        finally:
            # Closing is not enough while a child that was forked meanwhile shares the handle.
            fcntl.flock(log, fcntl.LOCK_UN)


def _locked(handle: int, deadline: float) -> bool:
    pause = 0.001
    while True:
        with suppress(BlockingIOError):
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        if time.monotonic() >= deadline:
            return False
        time.sleep(pause)
        pause = min(2 * pause, 0.02)
