"""Reading the grids that have been published."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from sqlmodel import select

from domain.auction.status import AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal
from domain.grid.assets import pole_warning
from domain.grid.model import ContingencyRule, Grid, GridPolicy
from domain.periods import Month
from formats.grid import grid_zip
from services.grid import sources
from services.market import Tx
from services.records.auctions import get_auction, periods_by_auction
from services.records.grids import Offer as Offer
from services.records.grids import current_grids as current_grids
from services.records.grids import grid_versions as grid_versions
from services.records.grids import hubs_of as hubs_of
from services.records.grids import offered_hubs as offered_hubs
from store.tables.auctions import AuctionRow
from store.tables.grid import AuctionGridRow


@dataclass(frozen=True)
class AuctionGrid:
    version: int
    grid: Grid

    @cached_property
    def content(self) -> bytes:
        """The plain grid that participants download, with the policy and release factor inside."""
        return grid_zip(self.grid)


@dataclass(frozen=True, slots=True, kw_only=True)
class GridNotes:
    """What is said of a grid and changes none of its rows. It is stored beside the policy."""

    assets_out: tuple[str, ...] = ()
    poles_without_rule: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def auction_grid(
    tx: Tx, auction_name: str, period: Month, version: int | None = None
) -> AuctionGrid:
    """The latest version by default, which is the one that clears once the window has opened."""
    row = grid_row(tx, auction_name, period, version)
    return AuctionGrid(row.version, grid_of(tx, row))


def grid_of(tx: Tx, row: AuctionGridRow) -> Grid:
    network = sources.network_grid(tx, sources.get_network(tx, row.network_model))
    return replace(network, hubs=hubs_of(row), policy=policy_of(row), warnings=())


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
    stored = GridPolicy(**{name: value for name, value in row.policy.items() if name != "notes"})
    return replace(
        stored,
        outages=tuple(stored.outages),
        release=Fraction(stored.release),
        contingencies=ContingencyRule(stored.contingencies),
        unmonitored=tuple(stored.unmonitored),
    )


def notes_of(row: AuctionGridRow) -> GridNotes:
    return GridNotes(**{name: tuple(one) for name, one in row.policy.get("notes", {}).items()})


def pole_warnings(row: AuctionGridRow) -> list[str]:
    """Allocation Plan 4.6: the reserve limits must follow which HVDC assets are out."""
    return [pole_warning(state, row.period) for state in notes_of(row).poles_without_rule]


def coming_pole_warnings(tx: Tx) -> list[str]:
    """Those of every grid whose window has not opened, each said once."""
    statement = select(AuctionRow.name).where(AuctionRow.status == AuctionStatus.SCHEDULED)
    offered = periods_by_auction(tx, tx.session.exec(statement).all())
    offers = [(row.auction, row.period) for rows in offered.values() for row in rows]
    rows = sorted(current_grids(tx, offers).values(), key=lambda row: row.period)
    return list(dict.fromkeys(warning for row in rows for warning in pole_warnings(row)))
