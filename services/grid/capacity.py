"""Functional Specification PA-010: indicative capacity by path, net of the FTRs already held."""

import threading
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from domain.auction.edition import Edition
from domain.auction.status import AuctionStatus
from domain.grid.capacity import OversoldLimit, PathCapacity, indicative_capacity, oversold_limits
from domain.grid.contingencies import sections_lost_alone
from domain.grid.feasibility import build_rows
from domain.grid.model import Grid
from domain.periods import Month
from domain.products import Product
from services.grid import published, sources
from services.market import Tx
from services.records.auctions import get_auction
from services.register.reading import register_totals
from store.paging import MAX_PAGE_SIZE, PageRequest
from store.register.filters import Selection
from store.register.search import RegisterGrouping
from store.tables.clearing import PeriodResultRow
from store.tables.grid import AuctionGridRow

MAX_LIMITS_REPORTED = 20


@dataclass(frozen=True, slots=True, kw_only=True)
class CapacityReport:
    paths: list[PathCapacity]
    oversold: list[OversoldLimit]
    """The worst of the `oversold_count`."""
    oversold_count: int
    sections_lost_alone: list[str]


_REMEMBERED = 2000
_known: dict[str, CapacityReport] = {}
# Anyone may ask, and a real grid's rows are tens of megabytes: so build one set at a time.
_building = threading.Lock()


def capacity(tx: Tx, auction_name: str, period: Month) -> list[PathCapacity]:
    return report(tx, auction_name, period).paths


def report(tx: Tx, auction_name: str, period: Month) -> CapacityReport:
    """The paths' capacities, with the limits that holdings already exceed."""
    return _report(tx, published.grid_row(tx, auction_name, period))


def capacities(
    tx: Tx, offers: Collection[published.Offer]
) -> dict[published.Offer, list[PathCapacity]]:
    rows = published.current_grids(tx, offers)
    return {offer: _report(tx, row).paths for offer, row in rows.items()}


def _report(tx: Tx, row: AuctionGridRow) -> CapacityReport:
    """For a published auction, what was held as its window closed: its own awards are left out."""
    auction, as_at = get_auction(tx, row.auction), None
    if auction.status is AuctionStatus.PUBLISHED:
        as_at = auction.closes_at - timedelta(microseconds=1)
    return _report_as_at(tx, row, as_at)


def capacity_as_at(tx: Tx, row: AuctionGridRow, as_at: datetime | None) -> list[PathCapacity]:
    """On one version of a grid, net of the FTRs held at that time, or now if it is None."""
    return _report_as_at(tx, row, as_at).paths


def _report_as_at(tx: Tx, row: AuctionGridRow, as_at: datetime | None) -> CapacityReport:
    held_mw = _held_mw(tx, row, as_at)
    network = sources.get_network(tx, row.network_model).sha256
    skip_stranding = _published_under_first_edition(tx, row)
    key = repr((network, row.hubs, row.policy, skip_stranding, sorted(held_mw.items())))
    if (found := _known.get(key)) is None:
        grid = published.grid_of(tx, row)
        with _building:
            if len(_known) >= _REMEMBERED:
                _known.clear()
            if key not in _known:
                _known[key] = _calculated(grid, held_mw, skip_stranding)
            found = _known[key]
    return found


def _published_under_first_edition(tx: Tx, row: AuctionGridRow) -> bool:
    """What such an auction offered is on record, so it is not worked out by later rules."""
    if get_auction(tx, row.auction).status is not AuctionStatus.PUBLISHED:
        return False
    result = tx.session.get(PeriodResultRow, (row.auction, row.period))
    return result is not None and result.edition is Edition.FIRST


def _calculated(
    grid: Grid, held_mw: dict[Product, Decimal], skip_stranding: bool
) -> CapacityReport:
    rows = build_rows(grid, skip_stranding=skip_stranding)
    paths = indicative_capacity(rows, held_mw, grid.policy.release)
    oversold = oversold_limits(rows, held_mw)
    return CapacityReport(
        paths=paths,
        oversold=oversold[:MAX_LIMITS_REPORTED],
        oversold_count=len(oversold),
        sections_lost_alone=sections_lost_alone(grid, (path.limited_by for path in paths)),
    )


def _held_mw(tx: Tx, row: AuctionGridRow, as_at: datetime | None) -> dict[Product, Decimal]:
    wanted = Selection(period=row.period, sold_out=False, as_at=as_at)
    by = [RegisterGrouping.TYPE, RegisterGrouping.PATH]
    held_mw: dict[Product, Decimal] = {}
    after = None
    while True:
        page = register_totals(tx, wanted, by, PageRequest(MAX_PAGE_SIZE, after, count=False))
        held_mw |= {Product(one.type, one.source, one.sink): one.volume_mw for one in page.items}
        if not page.has_next:
            return held_mw
        after = page.cursors[-1]
