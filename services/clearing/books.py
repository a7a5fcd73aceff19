"""A period's book as it was cleared. Nothing here checks who may see it.

Most tranches win nothing, so only those that won something, or that rounding adjusted, have a row
of `award`. The rest come from the copy of each portfolio that is kept with the result. A result
from before those copies were kept has none, and has a row for every tranche.
"""

from collections import namedtuple
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from sqlalchemy import ColumnElement, select
from sqlmodel import Session

from domain.auction.bids import Bid
from domain.periods import Month
from domain.products import Product
from domain.sharing import columns_of
from store.bulk import read_columns
from store.paging import Page, PageRequest, decode_cursor, encode_cursor
from store.tables.clearing import AwardRow, ClearedPortfolioRow, ClearingPriceRow
from store.tranches import StoredTranches

AWARDS = AwardRow.metadata.tables["award"]
CLEARED_PORTFOLIOS = ClearedPortfolioRow.metadata.tables["cleared_portfolio"]
NOTHING_MW = Decimal("0.0")
BID_FIELDS = {
    "participant": "participant",
    "period": "period",
    "side": "side",
    "type": "product.type",
    "source": "product.source",
    "sink": "product.sink",
    "volume_mw": "volume_mw",
    "price": "price",
    "named_ftr_id": "ftr_id",
}
"""For each column of an award's row that describes its bid, where a `Bid` has the value."""

_PRICES = ClearingPriceRow.metadata.tables["clearing_price"]
_TRANCHES_AT_ONCE = 5_000
_HEADS = [column for column in CLEARED_PORTFOLIOS.c if column.name != "tranches"]
# Its fields are several times quicker to read than a SQLAlchemy row's.
_Cells: Any = namedtuple("_Cells", AWARDS.c.keys())  # type: ignore[misc]


def stored_awards(session: Session, **equal: object) -> list[Any]:
    """The rows whose columns have these values, in the order that they were cleared."""
    return _stored(session, *_matching(AWARDS, equal))


def winning_awards(session: Session, **equal: object) -> list[Any]:
    return _stored(session, AWARDS.c.awarded_mw > NOTHING_MW, *_matching(AWARDS, equal))


def _stored(session: Session, *conditions: ColumnElement[bool]) -> list[Any]:
    statement = AWARDS.select().where(*conditions).order_by(AWARDS.c.number)
    return list(map(_Cells._make, zip(*read_columns(session, statement), strict=True)))


def _matching(table: Any, equal: dict[str, object]) -> list[ColumnElement[bool]]:
    return [table.c[name] == value for name, value in equal.items()]


def cleared_portfolios(
    session: Session, *conditions: ColumnElement[bool], **equal: object
) -> Sequence[Any]:
    """Without their tranches, in the order that they were cleared."""
    statement = select(*_HEADS).where(*conditions, *_matching(CLEARED_PORTFOLIOS, equal))
    order = CLEARED_PORTFOLIOS.c["period", "first_number"]
    return session.connection().execute(statement.order_by(*order)).all()


def _bids(session: Session, portfolio: Any) -> list[Bid]:
    key = {"auction": portfolio.auction, "portfolio_id": portfolio.portfolio_id}
    statement = select(CLEARED_PORTFOLIOS.c.tranches).where(*_matching(CLEARED_PORTFOLIOS, key))
    stored = StoredTranches.parse(session.connection().execute(statement).scalar_one())
    return stored.bids(portfolio.participant, portfolio.period)


def bids_and_awards(session: Session, portfolios: Sequence[Any]) -> tuple[list[Bid], list[Decimal]]:
    """From all of one period's `cleared_portfolios`: its book, and the MW awarded to each bid."""
    bids = [bid for portfolio in portfolios for bid in _bids(session, portfolio)]
    key = {"auction": portfolios[0].auction, "period": portfolios[0].period}
    statement = select(*AWARDS.c["number", "awarded_mw"]).where(*_matching(AWARDS, key))
    awarded_mw = [NOTHING_MW] * len(bids)
    for number, mw in zip(*read_columns(session, statement), strict=True):
        awarded_mw[number - 1] = mw
    return bids, awarded_mw


def _filled(session: Session, parts: Sequence[tuple[Any, range]]) -> list[Any]:
    """A row, stored or not, for some positions of some of one auction's portfolios.

    It takes three queries, however many portfolios there are.
    """
    name, ids = parts[0][0].auction, [portfolio.portfolio_id for portfolio, _ in parts]
    periods = {portfolio.period for portfolio, _ in parts}
    within = [
        (AWARDS.c.portfolio_id != portfolio.portfolio_id)
        | AWARDS.c.position.between(positions.start, positions.stop - 1)
        for portfolio, positions in parts
        if len(positions) < portfolio.tranche_count
    ]
    own = AWARDS.c.auction == name, AWARDS.c.period.in_(periods), AWARDS.c.portfolio_id.in_(ids)
    stored = {(row.portfolio_id, row.position): row for row in _stored(session, *own, *within)}
    copies, execute = CLEARED_PORTFOLIOS.c, session.connection().execute
    wanted = copies.auction == name, copies.portfolio_id.in_(ids)
    texts = dict(execute(select(copies.portfolio_id, copies.tranches).where(*wanted)).all())
    statement = select(*_PRICES.c["period", "type", "source", "sink", "price"])
    prices: dict[Month, dict[Product, Decimal]] = {period: {} for period in periods}
    for period, *product, price in execute(
        statement.where(_PRICES.c.auction == name, _PRICES.c.period.in_(periods))
    ):
        prices[period][Product(*product)] = price
    return [
        stored.get((row.portfolio_id, row.position), row)
        for each, positions in parts
        for row in _unawarded(each, positions, texts[each.portfolio_id], prices[each.period])
    ]


def _unawarded(
    portfolio: Any, positions: range, text: str, prices: dict[Product, Decimal]
) -> Iterator[Any]:
    some = None if len(positions) == portfolio.tranche_count else positions
    bids = StoredTranches.parse(text).bids(portfolio.participant, portfolio.period, some)
    columns: dict[str, Sequence[Any]] = dict.fromkeys(_Cells._fields, [None] * len(bids))
    columns |= dict(zip(BID_FIELDS, columns_of(bids, *BID_FIELDS.values()), strict=True))
    columns |= {
        "auction": [portfolio.auction] * len(bids),
        "portfolio_id": [portfolio.portfolio_id] * len(bids),
        "position": positions,
        "number": [portfolio.first_number + position for position in positions],
        "awarded_mw": [NOTHING_MW] * len(bids),
        "clearing_price": [prices[bid.product] for bid in bids],
    }
    return map(_Cells._make, zip(*columns.values(), strict=True))


def every_award(session: Session, portfolios: Sequence[Any]) -> Iterator[Any]:
    """A row for each tranche of some of one auction's `cleared_portfolios`."""
    parts, count = [], 0
    for portfolio in portfolios:
        parts.append((portfolio, range(portfolio.tranche_count)))
        count += portfolio.tranche_count
        if count >= _TRANCHES_AT_ONCE or portfolio is portfolios[-1]:
            yield from _filled(session, parts)
            parts, count = [], 0


def page_of_awards(
    session: Session, portfolios: Sequence[Any], order: Sequence[Any], request: PageRequest
) -> Page[AwardRow]:
    """A page of `every_award`. `order` is the columns period, portfolio_id and position."""
    after = None if request.after is None else decode_cursor(request.after, order)
    parts, room = [], request.first + 1
    for portfolio in sorted(portfolios, key=lambda each: (each.period, each.portfolio_id)):
        here = [portfolio.period, portfolio.portfolio_id]
        if after is not None and here < after[:2]:
            continue
        start = max(0, after[2] + 1) if after is not None and here == after[:2] else 0
        if positions := range(portfolio.tranche_count)[start : start + room]:
            parts.append((portfolio, positions))
            room -= len(positions)
    rows = _filled(session, parts) if parts else []
    items = [AwardRow(**row._asdict()) for row in rows[: request.first]]
    cursors = [encode_cursor([getattr(item, key.key) for key in order]) for item in items]
    total = sum(portfolio.tranche_count for portfolio in portfolios) if request.count else None
    return Page(items, cursors, len(rows) > len(items), total)
