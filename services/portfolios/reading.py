"""Who sees a bid: its own participant, and once the window has closed, operator and Authority."""

from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal

from sqlalchemy import ColumnElement
from sqlmodel import col, select

from domain.auction.bids import Bid
from domain.auction.portfolios import PortfolioStatus
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.periods import Month
from formats.bids import write_bids
from services.audit import unsealed_auctions
from services.market import Tx
from services.portfolios.content import bids_of, texts_by_portfolio
from services.prudential.usage import Usage, usage_of
from services.records.auctions import get_auction
from services.records.bid_access import note_bids_read, open_to_caller
from services.records.prudential import figures_for, standing
from services.records.remembered import remembered
from store.paging import Page, PageRequest, paginate, paginate_list
from store.tables.auctions import AuctionRow
from store.tables.portfolios import PortfolioRow
from store.tables.prudential import LATEST, StandingRow
from store.tranches import StoredTranches

_UNUSED = Usage()


@dataclass(frozen=True, slots=True)
class Cover:
    """A participant's prudential position."""

    standing: StandingRow | None
    used_dollars: Decimal
    frozen: bool
    usage: Usage = _UNUSED


def _visible(tx: Tx) -> ColumnElement[bool]:
    if tx.actor.has(Scope.BIDDER, Scope.NON_BIDDER):
        own = col(PortfolioRow.participant) == tx.actor.own_participant
        return own & open_to_caller(tx, PortfolioRow)
    tx.require(Scope.OPERATOR, Scope.AUTHORITY)
    return col(PortfolioRow.auction).in_(unsealed_auctions(tx))


def portfolios_by_id(tx: Tx, ids: Collection[str]) -> dict[str, PortfolioRow]:
    statement = select(PortfolioRow).where(col(PortfolioRow.id).in_(ids), _visible(tx))
    return {row.id: row for row in tx.session.exec(statement)}


def get_portfolio(tx: Tx, portfolio_id: str, field: str = "id") -> PortfolioRow:
    """One that the caller may not see is refused exactly as one that does not exist."""
    row = portfolios_by_id(tx, [portfolio_id]).get(portfolio_id)
    if row is None:
        raise refusal(ErrorCode.NOT_FOUND, "There is no such portfolio.", field)
    return row


def tranche_pages(
    tx: Tx, wanted: list[tuple[str, PageRequest]]
) -> dict[tuple[str, PageRequest], Page[tuple[int, Bid]]]:
    """Pages of several portfolios' tranches, each with its position."""
    rows = portfolios_by_id(tx, [portfolio_id for portfolio_id, _ in wanted])
    texts = texts_by_portfolio(tx, list(rows))
    for auction in {each.auction for each in rows.values()}:
        note_bids_read(tx, auction, (r.participant for r in rows.values() if r.auction == auction))
    pages = {}
    for portfolio_id, request in wanted:
        stored = StoredTranches.parse(texts.get(portfolio_id, "[]"))
        page = paginate_list(range(len(stored)), request)
        row = rows.get(portfolio_id)
        bids = stored.bids(row.participant, row.period, page.items) if row else []
        items = list(zip(page.items, bids, strict=True))
        pages[portfolio_id, request] = Page(items, page.cursors, page.has_next, page.total)
    return pages


def portfolio_file(tx: Tx, portfolio_id: str, xlsx: bool) -> tuple[str, bytes]:
    """A file's name and content."""
    row = get_portfolio(tx, portfolio_id)
    note_bids_read(tx, row.auction, [row.participant])
    name = f"bids-{row.auction}-{row.period}-{row.participant}-{row.number}"
    return f"{name}.{'xlsx' if xlsx else 'csv'}", write_bids(bids_of(tx, row), xlsx=xlsx)


def list_portfolios(
    tx: Tx,
    request: PageRequest,
    auction: str | None = None,
    period: Month | None = None,
    participant: str | None = None,
    status: PortfolioStatus | None = None,
    newest_first: bool = False,
) -> Page[PortfolioRow]:
    statement = select(PortfolioRow).where(
        _visible(tx),
        PortfolioRow.status == status if status else PortfolioRow.status != PortfolioStatus.DELETED,
    )
    if auction is not None:
        statement = statement.where(PortfolioRow.auction == get_auction(tx, auction).name)
    if period is not None:
        statement = statement.where(PortfolioRow.period == period)
    if participant is not None:
        statement = statement.where(PortfolioRow.participant == participant)
    order = [
        PortfolioRow.created_at,
        PortfolioRow.auction,
        PortfolioRow.participant,
        PortfolioRow.number,
    ]
    return paginate(tx.session, statement, order, request, descending=newest_first)


def own_cover(
    tx: Tx, auction: AuctionRow | None, without: str = "", *, to_show: bool = True
) -> Cover:
    """The caller's limit in an auction, or else its latest, and its use apart from `without`."""
    code, figures = tx.actor.own_participant, figures_for(auction) if auction else LATEST
    entry = remembered(tx, ("standing", code, figures), lambda: standing(tx, code, figures))
    since = entry.delivered_at if entry else tx.now
    usage = usage_of(tx, code, since, without=without, to_show=to_show)
    return Cover(entry, usage.total_dollars, figures != LATEST, usage)


def own_live(tx: Tx, auction_name: str, without: str) -> list[ColumnElement[bool]]:
    return [
        col(PortfolioRow.participant) == tx.actor.own_participant,
        col(PortfolioRow.auction) == auction_name,
        col(PortfolioRow.status) == PortfolioStatus.SUBMITTED,
        col(PortfolioRow.id) != without,
        open_to_caller(tx, PortfolioRow),
    ]


def has_hidden_bids(tx: Tx, auction_name: str) -> bool:
    """Whether the caller's company has live portfolios there that the caller may not see."""
    if (group := tx.actor.unapproved_group) is None:
        return False
    hidden = select(PortfolioRow.id).where(
        PortfolioRow.participant == tx.actor.own_participant,
        PortfolioRow.auction == auction_name,
        PortfolioRow.status == PortfolioStatus.SUBMITTED,
        col(PortfolioRow.unapproved_group).is_distinct_from(group),
    )
    return tx.session.exec(hidden.limit(1)).first() is not None


def own_live_ids(tx: Tx, auction_name: str, period: Month, without: str) -> list[str]:
    statement = select(PortfolioRow.id).where(*own_live(tx, auction_name, without))
    return list(tx.session.exec(statement.where(PortfolioRow.period == period)))
