"""Reading the Clearing Manager's figures, and freezing them for an auction."""

from decimal import Decimal

from sqlalchemy import bindparam, delete, insert, literal
from sqlmodel import col, select

from domain.auction.status import AuctionStatus
from domain.participants import Scope
from domain.periods import Month
from domain.products import FtrType, Product
from services.market import Tx
from services.records.auctions import get_auction, periods_of
from store.paging import Page, PageRequest, paginate
from store.tables.auctions import AuctionRow
from store.tables.prudential import LATEST, DailyPriceRow, StandingRow

SEES_ALL_FIGURES = (Scope.CLEARING_MANAGER, Scope.OPERATOR, Scope.AUTHORITY)
STANDINGS = StandingRow.metadata.tables["prudential_standing"]
PRICES = DailyPriceRow.metadata.tables["prudential_price"]

_PRICES_OF_PERIOD = (
    PRICES.select()
    .with_only_columns(*PRICES.c["type", "source", "sink", "dsp", "margin"])
    .where(PRICES.c.frozen_for == bindparam("frozen_for"), PRICES.c.period == bindparam("period"))
)


def figures_for(auction: AuctionRow) -> str:
    """Which figures apply to an auction: its frozen copy, or the latest until it opens."""
    return LATEST if auction.status is AuctionStatus.SCHEDULED else auction.name


def standing(tx: Tx, code: str, frozen_for: str = LATEST) -> StandingRow | None:
    """A company's limit and breach status, or None if the Clearing Manager does not list it."""
    return tx.session.get(StandingRow, (frozen_for, code))


def dsp_and_margin(
    tx: Tx, period: Month, frozen_for: str = LATEST
) -> dict[Product, tuple[Decimal, Decimal]]:
    wanted = {"frozen_for": frozen_for, "period": period}
    rows = tx.session.connection().execute(_PRICES_OF_PERIOD, wanted)
    return {Product(kind, source, sink): (dsp, margin) for kind, source, sink, dsp, margin in rows}


def freeze(tx: Tx, auction_name: str) -> None:
    """Allocation Plan 3.10: the figures delivered before a window apply to its whole auction."""
    thaw(tx, auction_name)
    periods = [row.period for row in periods_of(tx, auction_name)]
    for table, wanted in ((STANDINGS, ()), (PRICES, (PRICES.c.period.in_(periods),))):
        copied = [column for column in table.c if column.name != "frozen_for"]
        latest = table.select().with_only_columns(literal(auction_name), *copied)
        latest = latest.where(table.c.frozen_for == LATEST, *wanted)
        tx.session.exec(insert(table).from_select([table.c.frozen_for, *copied], latest))


def thaw(tx: Tx, auction_name: str) -> None:
    for row in (StandingRow, DailyPriceRow):
        tx.session.exec(delete(row).where(col(row.frozen_for) == auction_name))


def list_standings(
    tx: Tx, request: PageRequest, auction: str | None = None, code: str | None = None
) -> Page[StandingRow]:
    """The Clearing Manager's list. A participant sees only its own entry."""
    statement = select(StandingRow).where(StandingRow.frozen_for == _chosen(tx, auction))
    if not tx.actor.has(*SEES_ALL_FIGURES):
        statement = statement.where(StandingRow.code == tx.actor.own_participant)
    if code is not None:
        statement = statement.where(StandingRow.code == code)
    return paginate(tx.session, statement, [StandingRow.code], request)


def list_daily_prices(
    tx: Tx,
    request: PageRequest,
    auction: str | None = None,
    period: Month | None = None,
    ftr_type: FtrType | None = None,
    source: str | None = None,
    sink: str | None = None,
) -> Page[DailyPriceRow]:
    tx.require(Scope.BIDDER, Scope.NON_BIDDER, *SEES_ALL_FIGURES)
    order = [DailyPriceRow.period, DailyPriceRow.source, DailyPriceRow.sink, DailyPriceRow.type]
    statement = select(DailyPriceRow).where(DailyPriceRow.frozen_for == _chosen(tx, auction))
    for key, value in zip(order, (period, source, sink, ftr_type), strict=True):
        if value is not None:
            statement = statement.where(key == value)
    return paginate(tx.session, statement, order, request)


def _chosen(tx: Tx, auction: str | None) -> str:
    return LATEST if auction is None else figures_for(get_auction(tx, auction))
