"""Which limits a register import would leave oversold, with the FTRs already held."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal

from sqlmodel import col, select

from domain.auction.status import ENDED
from domain.errors import Refusal
from domain.grid.capacity import held_by_product, oversold_limits, oversold_warnings
from domain.grid.feasibility import build_rows
from domain.grid.model import Grid
from domain.periods import Month
from domain.products import Product
from formats.grid.capacity import oversold_record
from services.grid.capacity import MAX_LIMITS_REPORTED
from services.grid.published import grid_of
from services.grid.publishing import GridMaker
from services.market import Tx
from services.records.grids import current_grids
from services.register import holdings
from services.register.importing import NO_OPTIONS, GridFit, ImportOptions, Upload, read_upload
from store.tables.auctions import AuctionPeriodRow, AuctionRow

MAX_PERIODS_CHECKED = 60
_MAX_LIMITS_IN_WORDS = 3


def read_checked_upload(
    tx: Tx, data: bytes, file_name: str, options: ImportOptions = NO_OPTIONS
) -> Upload:
    """`read_upload`, with each period that has not ended tested on its grid. It needs no lock."""
    upload = read_upload(tx, data, file_name, options)
    added: dict[Month, dict[Product, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    this_month = Month.of(tx.now)
    for ftr in upload.content.ftrs:
        if ftr.volume_mw and not ftr.settled and ftr.period >= this_month:
            added[ftr.period][ftr.product] += ftr.volume_mw
    fit, periods = GridFit(), sorted(added)
    maker, upcoming = GridMaker(tx, ()), _next_auctions_grids(tx, periods[:MAX_PERIODS_CHECKED])
    for period in periods[:MAX_PERIODS_CHECKED]:
        held_mw = added[period]
        for product, mw in held_by_product(holdings(tx, period)).items():
            held_mw[product] += mw
        try:
            grid = upcoming.get(period) or maker.grid_now(period)
            oversold = oversold_limits(build_rows(grid), held_mw) if grid else None
        except Refusal as refused:
            fit.warnings.append(f"{period} could not be tested on its grid. {refused}")
            oversold = None
        if oversold is None:
            fit.unchecked_periods.append(str(period))
            continue
        said = oversold_warnings(oversold, _MAX_LIMITS_IN_WORDS)
        fit.warnings.extend(f"{period}: {line}" for line in said)
        fit.oversold.extend(
            {name: str(value) for name, value in ({"period": period} | record).items()}
            for record in map(oversold_record, oversold[:MAX_LIMITS_REPORTED])
        )
    fit.unchecked_periods.extend(map(str, periods[MAX_PERIODS_CHECKED:]))
    return replace(upload, fit=fit)


def _next_auctions_grids(tx: Tx, periods: Collection[Month]) -> dict[Month, Grid]:
    """For each period, the grid of the first auction that has yet to publish it."""
    statement = (
        select(AuctionRow.name, col(AuctionPeriodRow.period))
        .join(AuctionPeriodRow)
        .where(col(AuctionRow.status).not_in(ENDED), col(AuctionPeriodRow.period).in_(periods))
        .order_by(col(AuctionRow.opens_at).desc())
    )
    first = {period: (name, period) for name, period in tx.session.exec(statement)}
    rows = current_grids(tx, list(first.values()))
    return {period: grid_of(tx, row) for (_, period), row in rows.items()}
