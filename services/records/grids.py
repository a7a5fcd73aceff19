"""Which grids have been published for an auction, and the hubs that they offer."""

from collections import defaultdict
from collections.abc import Collection

from sqlmodel import col, select

from domain.grid.model import GridHub
from domain.periods import Month
from services.hubs import hubs
from services.market import Tx
from services.records.auctions import get_auction
from store.tables.grid import AuctionGridRow

Offer = tuple[str, Month]


def offered_hubs(tx: Tx, auction_name: str, period: Month) -> list[str]:
    """The hubs that can be bid for: the grid's, or the market's while there is no grid."""
    if row := current_grids(tx, [(auction_name, period)]).get((auction_name, period)):
        return [hub.code for hub in hubs_of(row)]
    return [hub.code for hub in hubs(tx, get_auction(tx, auction_name).month)]


def grid_versions(tx: Tx, offers: Collection[Offer]) -> dict[Offer, list[AuctionGridRow]]:
    statement = select(AuctionGridRow).where(
        col(AuctionGridRow.auction).in_({name for name, _ in offers}),
        col(AuctionGridRow.period).in_({period for _, period in offers}),
    )
    found = defaultdict(list)
    for row in tx.session.exec(statement.order_by(col(AuctionGridRow.version))):
        found[row.auction, row.period].append(row)
    return {offer: found[offer] for offer in offers}


def current_grids(tx: Tx, offers: Collection[Offer]) -> dict[Offer, AuctionGridRow]:
    return {offer: rows[-1] for offer, rows in grid_versions(tx, offers).items() if rows}


def hubs_of(row: AuctionGridRow) -> tuple[GridHub, ...]:
    return tuple(GridHub(**hub) for hub in row.hubs)
