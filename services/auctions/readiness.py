"""What an auction still lacks, while there is time to mend it: its opening freezes everything."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from datetime import datetime

from sqlalchemy import func
from sqlmodel import col, select

from domain.auction.status import ENDED, AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.periods import Month, nz_date, nz_text
from services.business_days import business_days
from services.grid.published import Offer, current_grids, held_off_grid_faults, hubs_of
from services.market import Tx
from services.records.auctions import auctions_by_name, periods_by_auction
from services.records.prudential import SEES_ALL_FIGURES
from services.register import held_hubs
from store.tables.auctions import AuctionPeriodRow, AuctionRow
from store.tables.prudential import LATEST, DailyPriceRow, StandingRow


def obstacles_by_auction(tx: Tx, names: Collection[str]) -> dict[str, list[Fault]]:
    """For those that are scheduled. Only an earlier auction stops a window from opening."""
    tx.require(*SEES_ALL_FIGURES)
    rows = auctions_by_name(tx, names).values()
    periods = periods_by_auction(tx, [r.name for r in rows if r.status is AuctionStatus.SCHEDULED])
    offers = [(name, row.period) for name, offered in periods.items() for row in offered]
    if not offers:
        return {}
    late, waits = list(_delivery_faults(tx)), _waiting_faults(tx, offers)
    found = _period_faults(tx, offers)
    return {name: [*waits.get(name, ()), *faults, *late] for name, faults in found.items()}


def _waiting_faults(tx: Tx, offers: Collection[Offer]) -> dict[str, list[Fault]]:
    """A window waits for an earlier auction of its period, and its close does not move."""
    statement = (
        select(col(AuctionPeriodRow.period), AuctionRow.name)
        .join(AuctionRow)
        .where(
            col(AuctionRow.status).not_in({*ENDED, AuctionStatus.SCHEDULED}),
            (col(AuctionRow.status) == AuctionStatus.FAILED)
            | (col(AuctionRow.results_at) < tx.now),
        )
    )
    overdue = dict(tx.session.exec(statement).all())
    found: dict[str, list[Fault]] = defaultdict(list)
    for name, earlier in sorted(
        {(n, overdue[period]) for n, period in offers if period in overdue}
    ):
        message = (
            f"Its window cannot open until {earlier}, which shares a period, is published, "
            "suspended or rescheduled."
        )
        found[name].append(Fault(ErrorCode.AUCTION_IN_PROGRESS, message))
    return found


def _period_faults(tx: Tx, offers: Collection[Offer]) -> dict[str, list[Fault]]:
    periods = {period for _, period in offers}
    grids, priced = current_grids(tx, offers), _types_priced(tx, periods)
    held = held_hubs(tx, periods)
    found: dict[str, list[Fault]] = {}
    for name, period in offers:
        faults = found.setdefault(name, [])
        if (grid := grids.get((name, period))) is None:
            message = f"No network model covers {period}, so it would fail to clear."
            faults.append(Fault(ErrorCode.NO_GRID, message))
            continue
        faults += held_off_grid_faults(grid, held[period])
        hubs = [hub.code for hub in hubs_of(grid)]
        paths = [(source, sink) for source in hubs for sink in hubs if source != sink]
        if unpriced := sum(2 - priced[period, source, sink] for source, sink in paths):
            message = (
                f"{unpriced:,} of the {2 * len(paths):,} products for {period} have no daily "
                "settlement price, so nobody could bid for them."
            )
            faults.append(Fault(ErrorCode.NO_DAILY_PRICE, message))
    return found


def _types_priced(tx: Tx, periods: Collection[Month]) -> Counter[tuple[Month, str, str]]:
    statement = select(col(DailyPriceRow.period), DailyPriceRow.source, DailyPriceRow.sink).where(
        DailyPriceRow.frozen_for == LATEST, col(DailyPriceRow.period).in_(periods)
    )
    return Counter((period, source, sink) for period, source, sink in tx.session.exec(statement))


def _delivery_faults(tx: Tx) -> Iterator[Fault]:
    """Functional Specification RV-010: the figures come at least once each business day."""
    due = business_days(tx).after(nz_date(tx.now), -1)
    limits_at, prices_at = _last_delivery(tx, StandingRow), _last_delivery(tx, DailyPriceRow)
    if limits_at is None:
        yield Fault(ErrorCode.NO_TRADING_LIMIT, "No trading limit has come, so nobody could bid.")
    for what, at in (("Trading limits", limits_at), ("Daily settlement prices", prices_at)):
        if at is not None and nz_date(at) < due:
            message = f"{what} are due each business day, and last came at {nz_text(at)}."
            yield Fault(ErrorCode.STALE_FIGURES, message)


def _last_delivery(tx: Tx, table: type[StandingRow | DailyPriceRow]) -> datetime | None:
    statement = select(func.max(col(table.delivered_at))).where(table.frozen_for == LATEST)
    return tx.session.exec(statement).one()
