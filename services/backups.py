"""A backup is a gzipped SQLite database, whichever kind the market runs on.

So gzip's checksum guards it, the migrations bring an old one up to date, and it can be read
without this program.
"""

import gzip
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy.exc import DBAPIError
from sqlmodel import Session

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from services.actor import SYSTEM
from services.log_start import begin_log
from services.market import SANDBOX_SETTING, Market, Tx
from services.public_log.keys import declare_restore, is_started
from store import events, migrate
from store.copying import copy_tables
from store.database import Database
from store.settings import get_setting
from store.sqlite import sqlite_url


@dataclass(frozen=True, slots=True)
class Copied:
    rows: int
    events: int
    last_hash: str


def back_up(market: Market, path: Path) -> Copied:
    """One instant of a live market. The file appears whole or not at all."""
    if path.exists():
        raise refusal(ErrorCode.ALREADY_EXISTS, f"{path} already exists. Give another name.")
    if not path.parent.is_dir():
        raise refusal(ErrorCode.NOT_FOUND, f"There is no folder {path.parent}.")
    with TemporaryDirectory(prefix=".ftr-backup-", dir=path.parent) as folder:
        plain, packed = Path(folder, "market.db"), Path(folder, "market.db.gz")
        with closing(Database(sqlite_url(plain))) as copy:
            migrate.upgrade(copy)
            with market.database.read() as source, copy.write() as target:
                copied = _copy(source, target)
        packed.touch(0o600)  # It holds sealed bids and the signing key.
        with plain.open("rb") as content, packed.open("wb") as file:
            with gzip.GzipFile(fileobj=file, mode="wb", compresslevel=3) as packer:
                shutil.copyfileobj(content, packer)
            file.flush()
            os.fsync(file.fileno())
        packed.replace(path)
    return copied


@contextmanager
def opened_backup(path: Path) -> Iterator[Database]:
    """Unpacked, checked and migrated, in a temporary folder."""
    with TemporaryDirectory(prefix="ftr-restore-") as folder:
        plain = Path(folder, "market.db")
        with closing(Database(sqlite_url(plain))) as backup:
            try:
                with gzip.open(path) as packed, plain.open("wb") as file:
                    shutil.copyfileobj(packed, file)
                with backup.read() as session:
                    if migrate.current_revision(session.connection()) is None:
                        raise _unusable(path, "It holds no market.")
            except (gzip.BadGzipFile, EOFError, zlib.error, DBAPIError):
                raise _unusable(path, "It is cut short, damaged or another kind of file.") from None
            migrate.upgrade(backup)
            with backup.read() as session:
                if problem := events.first_break(events.read_all(session)):
                    raise _unusable(path, problem)
            yield backup


def restore(backup: Database, market: Market) -> Copied:
    """All or nothing, into a market in which nothing has happened. The public log says so."""
    with backup.read() as source, market.database.write() as target:
        if events.head(target)[0]:
            message = f"{market.database} already holds a market. Restore into an empty one."
            raise refusal(ErrorCode.NOT_EMPTY, message)
        copied = _copy(source, target)
        market.is_sandbox = get_setting(target, SANDBOX_SETTING) is not None
        tx = Tx(market, target, SYSTEM)
        if not is_started(tx):
            begin_log(tx)
        declare_restore(tx)
        return copied


def _copy(source: Session, target: Session) -> Copied:
    return Copied(copy_tables(source.connection(), target.connection()), *events.head(target))


def _unusable(path: Path, why: str) -> Refusal:
    return refusal(ErrorCode.INVALID_FILE, f"{path} is not a whole backup. {why}")
