"""Finds out whether the database can be written, by writing to it."""

import math
import threading
import time
from enum import StrEnum

from sqlalchemy.exc import DBAPIError

from store import events
from store.database import WRITE_WAIT_SECONDS, Busy, Database

# Anyone may ask, so an answer is kept this long. Otherwise strangers could crowd out the writers.
_KEPT_SECONDS = 2.0
_LOCK_WAIT_SECONDS = 0.25
_STUCK_SECONDS: float = WRITE_WAIT_SECONDS
_ANSWER_WAIT_SECONDS = 5


class Writability(StrEnum):
    OK = "ok"
    LOCKED = "locked"
    """One writer has held the lock for so long that other changes are being refused."""
    UNWRITABLE = "unwritable"


class WriteProbe:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._one_at_a_time = threading.Lock()
        self._answer, self._answered_at = Writability.OK, -math.inf
        # The event log's last cursor when the lock was first found held, and when that was.
        self._held: tuple[int, float] | None = None

    def check(self) -> Writability:
        if not self._one_at_a_time.acquire(timeout=_ANSWER_WAIT_SECONDS):
            return Writability.UNWRITABLE  # An earlier trial is hanging, as on a dead disk.
        try:
            if time.monotonic() - self._answered_at >= _KEPT_SECONDS:
                self._answer = self._try()
                self._answered_at = time.monotonic()
            return self._answer
        finally:
            self._one_at_a_time.release()

    def _try(self) -> Writability:
        try:
            try:
                self._rewrite_a_value()
            except Busy:
                return self._while_held()
        except (DBAPIError, OSError):
            self._held = None
            return Writability.UNWRITABLE
        self._held = None
        return Writability.OK

    def _rewrite_a_value(self) -> None:
        """It changes nothing, but it must reach the disk, so a full disk shows too."""
        with self._database.write(wait_seconds=_LOCK_WAIT_SECONDS) as session:
            run = session.connection().exec_driver_sql
            if self._database.is_sqlite:  # Which skips an UPDATE that changes nothing.
                run(f"PRAGMA user_version = {run('PRAGMA user_version').scalar_one()}")
            else:
                run("UPDATE alembic_version SET version_num = version_num")

    def _while_held(self) -> Writability:
        """A held lock is a write in progress, which says nothing new unless it never ends."""
        if self._answer is Writability.UNWRITABLE:
            return self._answer
        with self._database.read() as session:
            cursor = events.head(session)[0]
        if self._held is None or self._held[0] != cursor:
            self._held = cursor, time.monotonic()
        stuck = time.monotonic() - self._held[1] > _STUCK_SECONDS
        return Writability.LOCKED if stuck else Writability.OK
