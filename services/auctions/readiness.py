"""What an auction lacks, from its planning until it is published or suspended."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime

from sqlalchemy import func
from sqlmodel import col, select

from domain.auction.status import ENDED, AuctionStatus
from domain.calendar.rules import ended_period_faults
from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.periods import Month, nz_date, nz_text
from services.business_days import business_days
from services.grid.published import (
    Offer,
    current_grids,
    held_off_grid_faults,
    hubs_of,
    pole_warnings,
)
from services.market import Tx
from services.records.auctions import auctions_by_name, awaits_new_window, periods_by_auction
from services.records.prudential import SEES_ALL_FIGURES, figures_for
from services.register import held_hubs
from store.tables.auctions import AuctionPeriodRow, AuctionRow
from store.tables.prudential import LATEST, DailyPriceRow, StandingRow


def obstacles_by_auction(tx: Tx, names: Collection[str]) -> dict[str, list[Fault]]:
    """Of these, only an earlier auction or a missed window stops a window from opening."""
    tx.require(*SEES_ALL_FIGURES)
    rows = {n: row for n, row in auctions_by_name(tx, names).items() if row.status not in ENDED}
    periods = periods_by_auction(tx, rows)
    offers = [(name, row.period) for name, offered in periods.items() for row in offered]
    if not offers:
        return {}
    late, waits = list(_delivery_faults(tx)), _waiting_faults(tx, offers)
    found = _period_faults(tx, offers, rows)
    for name, faults in found.items():
        if rows[name].status is AuctionStatus.SCHEDULED:
            found[name] = [*_missed_window(rows[name]), *waits.get(name, ()), *faults, *late]
        else:
            ended = ended_period_faults(name, [row.period for row in periods[name]], tx.now)
            found[name] = [*ended, *faults, *_frozen_limit_faults(tx, name)]
    return found


def _missed_window(auction: AuctionRow) -> Iterator[Fault]:
    if awaits_new_window(auction):
        yield Fault(ErrorCode.WINDOW_TOO_SHORT, str(auction.status_reason))


def _frozen_limit_faults(tx: Tx, name: str) -> Iterator[Fault]:
    if _last_delivery(tx, StandingRow, name) is None:
        message = "No trading limit had come when it opened, so nobody could bid."
        yield Fault(ErrorCode.NO_TRADING_LIMIT, message)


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


def _period_faults(
    tx: Tx, offers: Collection[Offer], auctions: Mapping[str, AuctionRow]
) -> dict[str, list[Fault]]:
    periods = {period for _, period in offers}
    grids = current_grids(tx, offers)
    priced = {
        key: _types_priced(tx, periods, key) for key in set(map(figures_for, auctions.values()))
    }
    held = held_hubs(tx, periods)
    found: dict[str, list[Fault]] = {}
    for name, period in offers:
        faults = found.setdefault(name, [])
        if (grid := grids.get((name, period))) is None:
            message = f"No network model covers {period}, so it would fail to clear."
            faults.append(Fault(ErrorCode.NO_GRID, message))
            continue
        faults += held_off_grid_faults(grid, held[period])
        faults += [Fault(ErrorCode.POLE_WITHOUT_RULE, warning) for warning in pole_warnings(grid)]
        hubs = [hub.code for hub in hubs_of(grid)]
        paths = [(source, sink) for source in hubs for sink in hubs if source != sink]
        counts = priced[figures_for(auctions[name])]
        if unpriced := sum(2 - counts[period, source, sink] for source, sink in paths):
            message = (
                f"{unpriced:,} of the {2 * len(paths):,} products for {period} have no daily "
                "settlement price, so nobody could bid for them."
            )
            if auctions[name].status is AuctionStatus.OPEN:
                message += (
                    " The Clearing Manager can still deliver them, and the operator can extend "
                    "the close."
                )
            faults.append(Fault(ErrorCode.NO_DAILY_PRICE, message))
    return found


def _types_priced(
    tx: Tx, periods: Collection[Month], frozen_for: str
) -> Counter[tuple[Month, str, str]]:
    statement = select(col(DailyPriceRow.period), DailyPriceRow.source, DailyPriceRow.sink).where(
        DailyPriceRow.frozen_for == frozen_for, col(DailyPriceRow.period).in_(periods)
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


def _last_delivery(
    tx: Tx, table: type[StandingRow | DailyPriceRow], frozen_for: str = LATEST
) -> datetime | None:
    statement = select(func.max(col(table.delivered_at))).where(table.frozen_for == frozen_for)
    return tx.session.exec(statement).one()
