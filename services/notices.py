"""Functional Specification PA-020: public notices. Once published, a notice never changes."""

from sqlmodel import select

from domain.auction.status import AuctionStatus
from domain.errors import refuse_if_any
from domain.participants import Scope
from domain.periods import nz_text
from domain.text import text_faults
from services.market import Tx
from services.records.auctions import get_auction
from store.paging import Page, PageRequest, paginate
from store.tables.auctions import AuctionRow
from store.tables.notices import NoticeRow

NOTICE_EVENT = "notice.published"
MAX_BODY = 20_000


def publish_notice(
    tx: Tx, title: str, body: str, auction: str | None = None, special: bool = False
) -> NoticeRow:
    """For other services, which have already checked their actor."""
    row = NoticeRow(title=title, body=body, auction=auction, special=special, published_at=tx.now)
    tx.session.add(row)
    tx.session.flush()
    data = {"id": row.id, "title": title, "body": body, "auction": auction, "special": special}
    tx.record(NOTICE_EVENT, row.id, data)
    return row


def write_notice(tx: Tx, title: str, body: str, auction: str | None, special: bool) -> NoticeRow:
    tx.require(Scope.OPERATOR)
    refuse_if_any(text_faults(title, "title") + text_faults(body, "body", most=MAX_BODY))
    if auction is not None:
        get_auction(tx, auction)
    return publish_notice(tx, title.strip(), body.strip(), auction, special)


def announce_window(tx: Tx, auction: AuctionRow) -> None:
    """Functional Specification PA-020: a window's opening and its close are special notices."""
    closes = nz_text(auction.closes_at)
    if auction.status is AuctionStatus.OPEN:
        title, body = f"{auction.name} is open", f"Its bid window closes at {closes}."
    else:
        title = f"{auction.name} is closed"
        body = f"Bidding ended at {closes}. Results are due by {nz_text(auction.results_at)}."
    publish_notice(tx, title, body, auction.name, special=True)


def get_notice(tx: Tx, number: int) -> NoticeRow:
    return tx.session.get_one(NoticeRow, number)


def list_notices(
    tx: Tx, request: PageRequest, auction: str | None = None, special: bool | None = None
) -> Page[NoticeRow]:
    statement = select(NoticeRow)
    if auction is not None:
        statement = statement.where(NoticeRow.auction == auction)
    if special is not None:
        statement = statement.where(NoticeRow.special == special)
    return paginate(tx.session, statement, [NoticeRow.id], request, descending=True)
