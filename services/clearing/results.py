"""Reading results. Allocation Plan 3.14: until publication, only overseers can see one."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict
from decimal import Decimal
from functools import cache
from operator import attrgetter
from typing import Any

from sqlalchemy import ColumnElement, Table, delete
from sqlmodel import col, select

from domain.auction.bids import Bid
from domain.auction.result import BindingRow
from domain.auction.status import AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.grid.rows import RowKind, RowLabel
from domain.participants import Scope
from domain.periods import Month
from domain.products import FtrType, Product, Side
from domain.register.awards import Trade
from domain.sharing import columns_of, records_of
from services.clearing import books
from services.market import Tx
from services.records.auctions import auctions_by_name, get_auction
from services.records.bid_access import note_bids_read, open_to_caller
from store.paging import Page, PageRequest, paginate
from store.tables.auctions import AuctionRow
from store.tables.clearing import AwardRow, ClearedPortfolioRow, ClearingPriceRow, PeriodResultRow
from store.tables.portfolios import PortfolioRow

OVERSEERS = (Scope.OPERATOR, Scope.AUTHORITY)

PeriodKey = tuple[str, Month]
"""An auction's name, and one of its periods."""


def discard_result(tx: Tx, name: str) -> None:
    """Forget an unpublished result, or the part of one that a stopped job left."""
    if get_auction(tx, name).status is AuctionStatus.PUBLISHED:
        raise refusal(ErrorCode.ALREADY_PUBLISHED, f"{name} is published, and its result is final.")
    for table in (AwardRow, ClearedPortfolioRow, ClearingPriceRow, PeriodResultRow):
        tx.session.exec(delete(table).where(col(table.auction) == name))


def _visible(tx: Tx, names: Collection[str]) -> list[str]:
    return [
        auction.name
        for auction in auctions_by_name(tx, names).values()
        if auction.status is AuctionStatus.PUBLISHED or tx.actor.has(*OVERSEERS)
    ]


def results_by_period(tx: Tx, keys: Collection[PeriodKey]) -> dict[PeriodKey, PeriodResultRow]:
    names = _visible(tx, {name for name, _ in keys})
    rows = tx.session.exec(select(PeriodResultRow).where(col(PeriodResultRow.auction).in_(names)))
    return {(row.auction, row.period): row for row in rows}


def results_of(tx: Tx, name: str) -> list[PeriodResultRow]:
    """Each period's result, earliest first. Empty if there is none that the actor may see."""
    statement = select(PeriodResultRow).where(
        col(PeriodResultRow.auction).in_(_visible(tx, [name]))
    )
    return list(tx.session.exec(statement.order_by(col(PeriodResultRow.period))))


def binding_by_period(tx: Tx, keys: Collection[PeriodKey]) -> dict[PeriodKey, list[BindingRow]]:
    return {key: binding_of(row) for key, row in results_by_period(tx, keys).items()}


def prices_by_period(
    tx: Tx, keys: Collection[PeriodKey]
) -> dict[PeriodKey, list[ClearingPriceRow]]:
    statement = select(ClearingPriceRow).where(
        col(ClearingPriceRow.auction).in_(_visible(tx, {name for name, _ in keys})),
        col(ClearingPriceRow.period).in_({period for _, period in keys}),
    )
    found = defaultdict(list)
    for row in sorted(tx.session.exec(statement), key=product_of):
        found[row.auction, row.period].append(row)
    return found


def price_history(
    tx: Tx,
    request: PageRequest,
    source: str,
    sink: str,
    *,
    ftr_type: FtrType | None = None,
    period: Month | None = None,
    newest_first: bool = False,
) -> Page[ClearingPriceRow]:
    """A path's published prices, in the order of their auctions."""
    price = ClearingPriceRow
    statement = (
        select(price)
        .join(AuctionRow)
        .where(AuctionRow.status == AuctionStatus.PUBLISHED)
        .where(price.source == source, price.sink == sink)
    )
    if ftr_type is not None:
        statement = statement.where(price.type == ftr_type)
    if period is not None:
        statement = statement.where(price.period == period)
    order = [price.auction_closed_at, price.auction, price.period, price.type]
    return paginate(tx.session, statement, order, request, descending=newest_first)


def list_awards(
    tx: Tx,
    request: PageRequest,
    name: str,
    *,
    period: Month | None = None,
    participant: str | None = None,
    portfolio_id: str | None = None,
    cleared_only: bool = False,
) -> Page[AwardRow]:
    """Tranches with their awards. A participant gets only its own, whatever it asks for."""
    tx.require(Scope.BIDDER, Scope.NON_BIDDER, *OVERSEERS)
    get_auction(tx, name)
    if not results_of(tx, name):
        return Page([], [], False, 0)
    wanted = [("auction", name)]
    if not tx.actor.has(*OVERSEERS):
        wanted.append(("participant", tx.actor.own_participant))
    asked = {"period": period, "participant": participant, "portfolio_id": portfolio_id}
    ids = portfolios_open_to_caller(tx, name)

    def conditions(table: Table) -> Iterator[ColumnElement[bool]]:
        for field, value in (*wanted, *(each for each in asked.items() if each[1] is not None)):
            yield table.c[field] == value
        if ids is not None:
            yield table.c.portfolio_id.in_(ids)

    order = [AwardRow.period, AwardRow.portfolio_id, AwardRow.position]
    copies = books.cleared_portfolios(tx.session, *conditions(books.CLEARED_PORTFOLIOS))
    if copies and not cleared_only:
        page = books.page_of_awards(tx.session, copies, order, request)
    else:
        statement = select(AwardRow).where(*conditions(books.AWARDS))
        if cleared_only:
            statement = statement.where(AwardRow.awarded_mw > Decimal(0))
        page = paginate(tx.session, statement, order, request)
    note_bids_read(tx, name, (row.participant for row in page.items))
    return page


def portfolios_open_to_caller(tx: Tx, name: str) -> set[str] | None:
    """For an unapproved login, the only portfolios whose awards it may see. Otherwise None."""
    if tx.actor.unapproved_group is None:
        return None
    own = select(PortfolioRow.id).where(
        PortfolioRow.auction == name,
        PortfolioRow.participant == tx.actor.participant,
        open_to_caller(tx, PortfolioRow),
    )
    return set(tx.session.exec(own))


def book_of(
    tx: Tx, name: str, period: Month, *, cleared_only: bool = False, participant: str | None = None
) -> Iterator[Any]:
    """A period's award rows in the order that they were cleared, as light tuples. Unguarded."""
    wanted: dict[str, object] = {"auction": name, "period": period}
    if participant is not None:
        wanted["participant"] = participant
    if cleared_only:
        return iter(books.winning_awards(tx.session, **wanted))
    if copies := books.cleared_portfolios(tx.session, **wanted):
        return books.every_award(tx.session, copies)
    return iter(books.stored_awards(tx.session, **wanted))


def bids_and_awards(tx: Tx, name: str, period: Month) -> tuple[list[Bid], list[Decimal]]:
    """A period's book in the order that it was cleared, and the MW awarded to each. Unguarded."""
    if copies := books.cleared_portfolios(tx.session, auction=name, period=period):
        return books.bids_and_awards(tx.session, copies)
    trades = trades_of(list(book_of(tx, name, period)))
    return [trade.bid for trade in trades], [trade.cleared_mw for trade in trades]


def product_of(row: AwardRow | ClearingPriceRow) -> Product:
    return Product(row.type, row.source, row.sink)


def bid_columns(bid: Bid) -> dict[str, Any]:
    """A bid as the columns of its award's row. `trade_of` reads them back."""
    return {name: attrgetter(field)(bid) for name, field in books.BID_FIELDS.items()}


def trade_of(row: AwardRow) -> Trade:
    terms = (row.side, product_of(row), row.volume_mw, row.price, row.named_ftr_id)
    return Trade(Bid(row.participant, row.period, *terms), row.awarded_mw, row.clearing_price)


def trades_of(rows: Sequence[AwardRow]) -> list[Trade]:
    """`trade_of` for many rows, several times quicker."""
    columns = zip(books.BID_FIELDS.values(), columns_of(rows, *books.BID_FIELDS), strict=True)
    terms = dict(columns)
    path = (terms.pop(f"product.{part}") for part in ("type", "source", "sink"))
    products = map(cache(Product), *path)
    bids = records_of(Bid, len(rows), product=products, **terms)
    awarded_mw, prices = columns_of(rows, "awarded_mw", "clearing_price")
    return records_of(Trade, len(rows), bid=bids, cleared_mw=awarded_mw, clearing_price=prices)


def amount_of(trade: Trade) -> Decimal:
    """What the bidder pays for the whole period. A seller's proceeds are negative."""
    return trade.dollars if trade.bid.side is Side.BUY else 0 - trade.dollars


def binding_as_json(binding: Collection[BindingRow]) -> list[dict[str, Any]]:
    return [asdict(row) for row in binding]


def binding_of(result: PeriodResultRow) -> list[BindingRow]:
    def row_of(fields: dict[str, Any]) -> BindingRow:
        label: Any = RowLabel(**fields["label"] | {"kind": RowKind(fields["label"]["kind"])})
        return BindingRow(**fields | {"label": label})

    return [row_of(fields) for fields in result.binding]
