"""Between a planned auction and its rows. The callers check the actor and the rules."""

from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction

from sqlmodel import col, delete

from domain.auction.status import AuctionStatus
from domain.calendar.schedule import PlannedAuction
from domain.periods import Month
from services.market import Tx
from services.records import auctions as directory
from store.tables.auctions import AuctionPeriodRow, AuctionRow
from store.tables.grid import AuctionGridRow


def planned(tx: Tx, rows: Collection[AuctionRow]) -> dict[str, PlannedAuction]:
    offers = directory.periods_by_auction(tx, [row.name for row in rows])
    return {
        row.name: PlannedAuction(
            row.name,
            row.kind,
            row.opens_at,
            row.closes_at,
            row.results_at,
            {offer.period: Fraction(offer.release_factor) for offer in offers[row.name]},
        )
        for row in rows
    }


def write_auction(tx: Tx, auction: PlannedAuction, row: AuctionRow | None) -> AuctionRow:
    times = {key: getattr(auction, key) for key in ("opens_at", "closes_at", "results_at")}
    # Allocation Plan 6: the auction month, which sets horizons and hubs, is when it occurs.
    month = Month.of(auction.opens_at)
    if row is None:
        row = AuctionRow(name=auction.name, kind=auction.kind, month=month, **times)
        directory.set_status(tx, row, AuctionStatus.SCHEDULED)
        tx.session.flush()
    else:
        row.sqlmodel_update(times | {"kind": auction.kind, "month": month})
        row.revision += 1
        if directory.awaits_new_window(row):
            directory.set_status(tx, row, AuctionStatus.SCHEDULED)
    offers = {offer.period: offer for offer in directory.periods_of(tx, auction.name)}
    for period in offers.keys() - auction.releases.keys():
        grids = delete(AuctionGridRow).where(col(AuctionGridRow.auction) == auction.name)
        tx.session.exec(grids.where(col(AuctionGridRow.period) == period))
        tx.session.delete(offers[period])
    factors = {
        period: Decimal(release.numerator) / release.denominator
        for period, release in auction.releases.items()
    }
    for period, factor in factors.items():
        offer = offers.get(period) or AuctionPeriodRow(auction=auction.name, period=period)
        offer.release_factor = factor
        tx.session.add(offer)
    releases = {str(period): factor for period, factor in factors.items()}
    tx.record(directory.PLANNED_EVENT, auction.name, times | {"releases": releases})
    return row


def erase_auction(tx: Tx, row: AuctionRow) -> None:
    tx.session.exec(delete(AuctionGridRow).where(col(AuctionGridRow.auction) == row.name))
    tx.session.exec(delete(AuctionPeriodRow).where(col(AuctionPeriodRow.auction) == row.name))
    tx.session.delete(row)
