"""How a job's worker shows that it is alive while a long write keeps it from saying so in SQLite.

SQLite's lock is not fair, so when the write ends, whoever takes expired jobs back may get in first.
Its processes share a disk, so the worker leaves the time in a file beside the database. PostgreSQL
needs none: it serves writers in the order that they asked.
"""

import os
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from store.database import Database


def leave_pulse(database: Database, job_id: int, at: datetime) -> None:
    path = _path(database, job_id)
    with suppress(FileExistsError):
        path.touch(0o600, exist_ok=False)
    os.utime(path, (at.timestamp(), at.timestamp()))


def last_pulse(database: Database, job_id: int) -> datetime | None:
    if database.is_sqlite:
        with suppress(FileNotFoundError):
            return datetime.fromtimestamp(_path(database, job_id).stat().st_mtime, UTC)
    return None


def clear_pulse(database: Database, job_id: int) -> None:
    if database.is_sqlite:
        _path(database, job_id).unlink(missing_ok=True)


def _path(database: Database, job_id: int) -> Path:
    return Path(f"{Path(str(database.url.database)).resolve()}-job-{job_id}")
