"""The list of live portfolios that goes into the public log at the close."""

from collections.abc import Iterable

from sqlmodel import select

from domain.auction.portfolios import PortfolioStatus
from formats.tables import write_csv
from services.market import Tx
from services.public_log.writing import add_entry
from services.records.auctions import get_auction
from store.tables.portfolios import PortfolioRow


def log_close(tx: Tx, name: str, **more: object) -> None:
    live = select(PortfolioRow.log_index).where(
        PortfolioRow.auction == name, PortfolioRow.status == PortfolioStatus.SUBMITTED
    )
    facts = {"closes_at": get_auction(tx, name).closes_at}
    add_entry(tx, "close", name, facts | more, {"live.csv": entry_list(tx.session.exec(live))})


def entry_list(indexes: Iterable[int | None]) -> bytes:
    """Portfolios, each named by its latest entry. One that was never logged is given as -1."""
    return write_csv(["entry"], sorted([-1 if index is None else index] for index in indexes))
