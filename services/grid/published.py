"""Reading the grids that have been published."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal
from domain.grid.model import Grid, GridHub, GridPolicy
from domain.periods import Month
from formats.grid import grid_zip
from services.auctions.directory import get_auction
from services.grid import sources
from services.hubs import hubs
from services.market import Tx
from store.tables.grid import AuctionGridRow

Offer = tuple[str, Month]


@dataclass(frozen=True)
class AuctionGrid:
    version: int
    grid: Grid

    @cached_property
    def content(self) -> bytes:
        """The plain grid that participants download, with the policy and release factor inside."""
        return grid_zip(self.grid)


def auction_grid(
    tx: Tx, auction_name: str, period: Month, version: int | None = None
) -> AuctionGrid:
    """The latest version by default, which is the one that clears once the window has opened."""
    row = grid_row(tx, auction_name, period, version)
    return AuctionGrid(row.version, grid_of(tx, row))


def grid_of(tx: Tx, row: AuctionGridRow) -> Grid:
    network = sources.network_grid(tx, sources.get_network(tx, row.network_model))
    return replace(network, hubs=hubs_of(row), policy=policy_of(row), warnings=())


def offered_hubs(tx: Tx, auction_name: str, period: Month) -> list[str]:
    """The hubs that can be bid for: the grid's, or the market's while there is no grid."""
    if row := current_grids(tx, [(auction_name, period)]).get((auction_name, period)):
        return [hub.code for hub in hubs_of(row)]
    return [hub.code for hub in hubs(tx, get_auction(tx, auction_name).month)]


def grid_row(
    tx: Tx, auction_name: str, period: Month, version: int | None = None
) -> AuctionGridRow:
    get_auction(tx, auction_name)
    rows = grid_versions(tx, [(auction_name, period)])[auction_name, period]
    for row in reversed(rows):
        if version in (None, row.version):
            return row
    what = f"version {version} of its grid" if rows else "grid"
    raise refusal(ErrorCode.NOT_FOUND, f"{auction_name} has no {what} for {period}.", "period")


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


def held_off_grid_faults(row: AuctionGridRow, held_hubs: Collection[str]) -> list[Fault]:
    """Allocation Plan 3.1: a grid must be able to allow for the FTRs already held."""
    return [
        Fault(
            ErrorCode.HELD_OFF_GRID,
            f"FTRs for {row.period} are held at hub {hub}, which the grid does not have.",
        )
        for hub in sorted(set(held_hubs) - {hub.code for hub in hubs_of(row)})
    ]


def policy_of(row: AuctionGridRow) -> GridPolicy:
    stored = GridPolicy(**row.policy)
    return replace(stored, outages=tuple(stored.outages), release=Fraction(stored.release))
