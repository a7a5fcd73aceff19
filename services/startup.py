"""Opening a market: its database, brought up to date, and what every market starts with."""

import logging
import math
import time
from pathlib import Path
from urllib.parse import unquote

from sqlalchemy.exc import DBAPIError

from domain.error_codes import ErrorCode
from domain.errors import refusal
from services import hubs
from services.access import keys
from services.actor import SYSTEM
from services.config import Config
from services.log_start import begin_log
from services.market import Market
from services.participants import directory
from services.public_log.keys import is_started
from services.register.past_auctions import earlier_imports_are_due, record_earlier_imports
from store import migrate, postgresql
from store.database import Database
from store.settings import get_setting
from store.sqlite import create_privately

_REMINDER_SECONDS = 30

log = logging.getLogger(__name__)


def open_market(config: Config, *, create: bool = True, wait: bool = False) -> Market:
    """`create=False` is for commands that make no sense on an empty market.

    `wait=True` is for servers and workers, which wait for a PostgreSQL that is away.
    """
    if config.database_url is None:
        if not create and not (config.data / "market.db").exists():
            raise refusal(ErrorCode.NOT_FOUND, f"There is no market in {config.data}. Give --data.")
        _refuse_if_misplaced(config.data.resolve() / "market.db")
        config.data.mkdir(mode=0o700, parents=True, exist_ok=True)
    market = Market(config)
    database = market.database
    if database.is_sqlite and "uri" not in database.url.query:
        create_privately(Path(database.url.database or ""))
    reminded_at = -math.inf
    while True:
        try:
            _check_encoding(database)
            migrate.upgrade(database)
            furnish(market)
            return market
        except DBAPIError as error:
            cause = str(error.orig).partition("\n")[0]
            if not wait or database.is_sqlite or not postgresql.is_away(database.url, error):
                message = f"Cannot open the database {database}: {cause}"
                raise refusal(ErrorCode.DATABASE_UNAVAILABLE, message) from None
        if time.monotonic() - reminded_at >= _REMINDER_SECONDS:
            log.warning("Waiting for the database %s: %s", database, cause)
            reminded_at = time.monotonic()
        time.sleep(1)


def _refuse_if_misplaced(path: Path) -> None:
    """Release 0.1.0 read the path as a URL, and so kept the market of `a?b` in a file named `a`.

    It left an empty file in the right place, which must not be taken for a new market.
    """
    misplaced = Path(unquote(str(path).partition("?")[0]))
    if misplaced != path and path.exists() and not path.stat().st_size and misplaced.is_file():
        raise refusal(
            ErrorCode.INVALID_SETTING,
            f"An earlier release kept this market in {misplaced}. Stop it, move that file to "
            f"{path}, with its -wal file if it has one, and let only its owner read it.",
        )


def _check_encoding(database: Database) -> None:
    """A market that is already in such a database still opens, so that it can be moved."""
    if database.is_sqlite:
        return
    with database.read() as session:
        encoding = postgresql.narrow_encoding(session.connection())
        if encoding is None:
            return
        is_new = migrate.current_revision(session.connection()) is None
    problem = (
        f"The database {database} has the encoding {encoding}, which cannot hold every name. "
        "Make one with `createdb --encoding UTF8 --locale C --template template0 NAME`"
    )
    if is_new:
        raise refusal(ErrorCode.INVALID_SETTING, f"{problem}.")
    log.warning("%s, and move the market with `ftr backup` and `ftr restore`.", problem)


def furnish(market: Market) -> None:
    """Give a new market its key, its hubs and the Clearing Manager, and any market a log."""
    with market.read(SYSTEM) as tx:
        furnished = get_setting(tx.session, keys.SETTING) is not None and is_started(tx)
        if furnished and not earlier_imports_are_due(tx):
            return
    with market.write(SYSTEM) as tx:
        if get_setting(tx.session, keys.SETTING) is None:
            keys.create_signing_key(tx)
            hubs.add_default_hubs(tx)
            directory.add_clearing_manager(tx)
        if not is_started(tx):
            begin_log(tx)
        if earlier_imports_are_due(tx):
            record_earlier_imports(tx)
