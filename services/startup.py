"""Opening a market: its database, brought up to date, and what every market starts with."""

from contextlib import suppress

from sqlalchemy.exc import DBAPIError

from domain.error_codes import ErrorCode
from domain.errors import refusal
from services import hubs
from services.access import keys
from services.config import Config
from services.market import Market
from services.participants import directory
from store import migrate
from store.settings import get_setting


def open_market(config: Config, *, create: bool = True) -> Market:
    """`create=False` is for commands that make no sense on an empty market."""
    if config.database_url is None:
        if not create and not (config.data / "market.db").exists():
            raise refusal(ErrorCode.NOT_FOUND, f"There is no market in {config.data}. Give --data.")
        config.data.mkdir(mode=0o700, parents=True, exist_ok=True)
        # It holds bids and the signing key, and a folder that was there may be open to all.
        # SQLite gives its other files the same mode.
        with suppress(FileExistsError):
            (config.data / "market.db").touch(0o600, exist_ok=False)
    market = Market(config)
    try:
        migrate.upgrade(market.database)
    except DBAPIError as error:
        cause = str(error.orig).partition("\n")[0]
        message = f"Cannot open the database {market.database}: {cause}"
        raise refusal(ErrorCode.DATABASE_UNAVAILABLE, message) from None
    furnish(market)
    return market


def furnish(market: Market) -> None:
    """Give a new market its signing key, its hubs and the Clearing Manager."""
    with market.read() as tx:
        if get_setting(tx.session, keys.SETTING) is not None:
            return
    with market.write() as tx:
        if get_setting(tx.session, keys.SETTING) is None:
            keys.create_signing_key(tx)
            hubs.add_default_hubs(tx)
            directory.add_clearing_manager(tx)
