"""Load, and the announcement of the rights that it puts on offer."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from sqlmodel import col, delete, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refuse_if_any
from domain.must_run import quantity
from domain.must_run.blocks import TimeBlock, first_open_day
from domain.must_run.quantity import DayOfLoad
from domain.must_run.status import UNANNOUNCED, MustRunStatus
from domain.participants import Scope
from domain.periods import nz_date
from formats.must_run.metering import DeliveredLoad
from services.business_days import business_days
from services.market import Tx
from services.must_run.auctions import blocks_by_day, set_status
from store.files import put_file
from store.tables.must_run import MustRunAuctionRow, MustRunLoadRow, MustRunOffMarketRow


def deliver_load(tx: Tx, loads: Sequence[DeliveredLoad], file: bytes | None = None) -> None:
    """Part I, VI 2.5. A day sent again replaces itself, but an announced quantity stands."""
    tx.require(Scope.GRID_OWNER)
    days = [load.demand.day for load in loads]
    _require_past(tx, days)
    tx.session.exec(delete(MustRunLoadRow).where(col(MustRunLoadRow.day).in_(days)))
    tx.session.add_all(
        MustRunLoadRow(
            day=load.demand.day,
            demand_mw=_texts(load.demand),
            off_market_mw=_texts(load.off_market),
            delivered_at=tx.now,
        )
        for load in loads
    )
    record_delivery(tx, "load", f"{min(days)} to {max(days)}", file)
    waiting = select(MustRunAuctionRow).where(
        col(MustRunAuctionRow.status).in_(UNANNOUNCED),
        MustRunAuctionRow.day >= first_open_day(tx.now),
    )
    for auction in tx.session.exec(waiting.order_by(col(MustRunAuctionRow.day))).all():
        if auction.status is MustRunStatus.AWAITING_LOAD:
            announce(tx, auction)
        elif auction.equivalent_day in days:
            auction.alert = None


def deliver_off_market(tx: Tx, days: Sequence[DayOfLoad], file: bytes | None = None) -> None:
    """Part I, VI 2.6: electricity bought or sold by persons other than traders."""
    tx.require(Scope.PRICING_MANAGER)
    dates = [each.day for each in days]
    _require_past(tx, dates)
    tx.session.exec(delete(MustRunOffMarketRow).where(col(MustRunOffMarketRow.day).in_(dates)))
    tx.session.add_all(MustRunOffMarketRow(day=d.day, off_market_mw=_texts(d)) for d in days)
    record_delivery(tx, "off_market", f"{min(dates)} to {max(dates)}", file)


def record_delivery(tx: Tx, what: str, subject: object, file: bytes | None) -> None:
    """The file is kept, so figures that a later one replaces are still on record."""
    sha256 = put_file(tx.session, file) if file else None
    tx.record(f"must_run.{what}_delivered", subject, {"sha256": sha256})


def announce(tx: Tx, auction: MustRunAuctionRow) -> bool:
    """Part I, VI 2.6 and 2.7: fix the rights on offer. False if the load is missing."""
    auction.equivalent_day = quantity.equivalent_day(auction.day, business_days(tx))
    load = tx.session.get(MustRunLoadRow, auction.equivalent_day)
    if load is None:
        return False
    demand = _figures(load.day, load.demand_mw)
    # The Grid Owner's own column stands in when the Pricing Manager has sent nothing.
    source = tx.session.get(MustRunOffMarketRow, quantity.off_market_day(auction.day)) or load
    off_market = _figures(source.day, source.off_market_mw) if source.off_market_mw else None
    for row in blocks_by_day(tx, [auction.day])[auction.day]:
        block = TimeBlock.parse(row.block)
        row.lowest_demand_mw = quantity.lowest_demand_mw(block, demand, off_market)
        row.available_mw = quantity.rights_on_offer_mw(row.lowest_demand_mw)
    auction.off_market_day = off_market.day if off_market else None
    auction.announced_at = tx.now
    set_status(tx, auction, MustRunStatus.OPEN)
    return True


def _require_past(tx: Tx, days: Iterable[date]) -> None:
    refuse_if_any(
        Fault(
            ErrorCode.INVALID_DATE, f"{day} has not ended, so it has no metered figures.", ("file",)
        )
        for day in days
        if day >= nz_date(tx.now)
    )


def _texts(figures: DayOfLoad | None) -> list[str]:
    return [f"{mw:f}" for mw in figures.mw] if figures else []


def _figures(day: date, texts: list[str]) -> DayOfLoad:
    return DayOfLoad(day, [Decimal(text) for text in texts])
