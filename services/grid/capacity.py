"""Functional Specification PA-010: indicative capacity by path, net of the FTRs already held."""

import threading
from collections.abc import Collection
from datetime import datetime, timedelta
from decimal import Decimal

from domain.auction.status import AuctionStatus
from domain.grid.capacity import PathCapacity, indicative_capacity
from domain.grid.feasibility import build_rows
from domain.periods import Month
from domain.products import Product
from services.grid import published, sources
from services.market import Tx
from services.records.auctions import get_auction
from services.register.reading import register_totals
from store.paging import MAX_PAGE_SIZE, PageRequest
from store.register.filters import Selection
from store.register.search import RegisterGrouping
from store.tables.grid import AuctionGridRow

_REMEMBERED = 2000
_known: dict[str, list[PathCapacity]] = {}
# Anyone may ask, and a real grid's rows are tens of megabytes: so build one set at a time.
_building = threading.Lock()


def capacity(tx: Tx, auction_name: str, period: Month) -> list[PathCapacity]:
    return _capacity(tx, published.grid_row(tx, auction_name, period))


def capacities(
    tx: Tx, offers: Collection[published.Offer]
) -> dict[published.Offer, list[PathCapacity]]:
    return {offer: _capacity(tx, row) for offer, row in published.current_grids(tx, offers).items()}


def _capacity(tx: Tx, row: AuctionGridRow) -> list[PathCapacity]:
    """For a published auction, what was held as its window closed: its own awards are left out."""
    auction, as_at = get_auction(tx, row.auction), None
    if auction.status is AuctionStatus.PUBLISHED:
        as_at = auction.closes_at - timedelta(microseconds=1)
    return capacity_as_at(tx, row, as_at)


def capacity_as_at(tx: Tx, row: AuctionGridRow, as_at: datetime | None) -> list[PathCapacity]:
    """On one version of a grid, net of the FTRs held at that time, or now if it is None."""
    held_mw = _held_mw(tx, row, as_at)
    network = sources.get_network(tx, row.network_model).sha256
    key = repr((network, row.hubs, row.policy, sorted(held_mw.items())))
    if (found := _known.get(key)) is None:
        grid = published.grid_of(tx, row)
        with _building:
            if len(_known) >= _REMEMBERED:
                _known.clear()
            if key not in _known:
                _known[key] = indicative_capacity(build_rows(grid), held_mw, grid.policy.release)
            found = _known[key]
    return found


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
