"""Functional Specification PA-030: upload, revise, submit, retract and delete, in the window.

Writers take turns, so two submissions cannot together pass a limit or oversell a holding.
"""

import hashlib
import uuid
from dataclasses import dataclass

from sqlalchemy import delete, insert
from sqlmodel import col, select

from domain.auction.portfolios import PortfolioStatus
from domain.auction.status import AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.participants import Scope, TradingActivity
from domain.periods import Month
from domain.text import text_faults
from services.actor import Actor
from services.auctions.windows import open_auction, require_window
from services.market import Tx
from services.portfolios.acceptance import check_room, check_submission, surely_has_room
from services.portfolios.drafts import Draft, Given, basis_of, draft
from services.portfolios.reading import get_portfolio
from services.portfolios.receipts import log_portfolio
from services.records.auctions import get_auction
from services.records.participants import require_trader
from services.records.prudential import thaw
from services.records.remembered import Memory, brought_up_to_date, remembered, start_remembering
from store import events
from store.tables.auctions import AuctionRow
from store.tables.portfolios import PortfolioContentRow, PortfolioRow

EVENTS = [f"portfolio.{verb}" for verb in ("revised", *map(str.lower, PortfolioStatus))]

_INSERT = insert(PortfolioRow.metadata.tables["portfolio"])
_INSERT_CONTENT = insert(PortfolioContentRow.metadata.tables["portfolio_content"])


def prepare_upload(tx: Tx, auction_name: str, period: Month, given: Given) -> Draft:
    tx.require(Scope.BIDDER)
    auction = get_auction(tx, auction_name)
    require_window(tx, auction)
    return draft(tx, auction, period, given)


def prepare_revision(tx: Tx, portfolio_id: str, given: Given) -> Draft:
    row = get_portfolio(tx, portfolio_id)
    return prepare_upload(tx, row.auction, row.period, given)


@dataclass(frozen=True, slots=True, kw_only=True)
class CheckedUpload:
    """A new portfolio that passed every check, as the market stood in `memory`."""

    row: PortfolioRow
    auction: AuctionRow
    actor: Actor
    memory: Memory


def prepare_checked_upload(
    tx: Tx, auction_name: str, period: Month, given: Given, name: str | None, *, and_submit: bool
) -> tuple[Draft, CheckedUpload | None]:
    """In a read transaction: all of an upload but the saving, so that it holds the lock briefly."""
    tx.require(Scope.BIDDER)
    memory, auction = start_remembering(tx), get_auction(tx, auction_name)
    ready = prepare_upload(tx, auction_name, period, given)
    if auction.status is not AuctionStatus.OPEN:  # Opening it takes a write.
        return ready, None
    _require_trader(tx)
    row = _new_row(tx, auction, ready, name, and_submit)
    return ready, CheckedUpload(row=row, auction=auction, actor=tx.actor, memory=memory)


def upload(
    tx: Tx,
    ready: Draft,
    name: str | None = None,
    *,
    and_submit: bool = False,
    checked: CheckedUpload | None = None,
) -> str:
    """Save a new portfolio, and give its id. It is checked again unless `checked` still holds."""
    if checked is not None and _still_holds(tx, checked, and_submit):
        require_window(tx, checked.auction)
        row = checked.row
    else:
        row = _new_row(tx, _bidding_in(tx, ready.auction), ready, name, and_submit)
    _record_tranches(tx, row, ready, "uploaded")
    if and_submit:
        _move(tx, row, PortfolioStatus.SUBMITTED, ready.tranches)
    else:
        log_portfolio(tx, row, ready.tranches)
    tx.session.connection().execute(
        _INSERT, {key: getattr(row, key) for key in PortfolioRow.model_fields}
    )
    _insert_content(tx, row, ready)
    return row.id


def _new_row(
    tx: Tx, auction: AuctionRow, ready: Draft, name: str | None, and_submit: bool
) -> PortfolioRow:
    row = PortfolioRow(
        id=str(uuid.uuid4()),
        auction=auction.name,
        participant=tx.actor.own_participant,
        number=check_room(tx, ready, None) + 1,
        period=ready.period,
        status=PortfolioStatus.UPLOADED,
        name=None,
        revision=0,
        tranche_count=0,
        created_at=tx.received_at,
    )
    _take_draft(tx, auction, row, ready, name)
    if and_submit:
        check_submission(tx, auction, row, ready)
    return row


def _still_holds(tx: Tx, checked: CheckedUpload, and_submit: bool) -> bool:
    """Other companies' bids can change nothing that was checked, except the auction's size."""
    memory = brought_up_to_date(tx, checked.memory, checked.row.participant)
    if memory is None or tx.actor != checked.actor:
        return False
    events.note_head(tx.session, memory.head)
    return not and_submit or surely_has_room(memory.most_tranches, checked.row)


def revise(
    tx: Tx,
    portfolio_id: str,
    ready: Draft,
    name: str | None = None,
    *,
    and_submit: bool = False,
    revision: int | None = None,
) -> str:
    """Replace the tranches. A submitted portfolio stays submitted, or else stays as it was."""
    auction, row = _own(tx, portfolio_id, revision)
    check_room(tx, ready, row)
    was_submitted = row.status is PortfolioStatus.SUBMITTED
    if not was_submitted:
        row.status = PortfolioStatus.UPLOADED
    _drop_content(tx, row)
    _take_draft(tx, auction, row, ready, name)
    _insert_content(tx, row, ready)
    _record_tranches(tx, row, ready, "revised")
    if was_submitted or and_submit:
        _submit(tx, auction, row, ready)
    else:
        log_portfolio(tx, row, ready.tranches)
    return row.id


def submit(tx: Tx, portfolio_id: str, revision: int | None = None) -> str:
    auction, row = _own(tx, portfolio_id, revision)
    if row.status is not PortfolioStatus.SUBMITTED:
        _submit(tx, auction, row)
    return row.id


def retract(tx: Tx, portfolio_id: str) -> str:
    """Take a portfolio out of the auction, which frees its liability."""
    _, row = _own(tx, portfolio_id)
    if row.status is PortfolioStatus.UPLOADED:
        raise refusal(ErrorCode.INVALID_STATUS, "The portfolio has not been submitted.", "id")
    if row.status is PortfolioStatus.SUBMITTED:
        _move(tx, row, PortfolioStatus.RETRACTED)
    return row.id


def delete_portfolio(tx: Tx, portfolio_id: str) -> str:
    """Take a portfolio out of the auction for good, and erase its tranches."""
    _, row = _own(tx, portfolio_id)
    _drop_content(tx, row)
    row.tranche_count, row.liability = 0, None
    _move(tx, row, PortfolioStatus.DELETED)
    return row.id


def reset_auction(tx: Tx, name: str) -> None:
    """For a rescheduled auction: bidders must submit again, against newly frozen figures."""
    thaw(tx, name)
    for row in tx.session.exec(select(PortfolioRow).where(PortfolioRow.auction == name)).all():
        row.liability = None
        if row.status is PortfolioStatus.SUBMITTED:
            _move(tx, row, PortfolioStatus.UPLOADED)


def withdraw_participant(tx: Tx, code: str) -> None:
    """Retract a suspended or cancelled participant's portfolios, in windows not yet closed."""
    statement = (
        select(PortfolioRow)
        .join(AuctionRow)
        .where(PortfolioRow.participant == code, AuctionRow.closes_at > tx.now)
        .where(PortfolioRow.status == PortfolioStatus.SUBMITTED)
    )
    for row in tx.session.exec(statement).all():
        _move(tx, row, PortfolioStatus.RETRACTED)


def retract_all(tx: Tx, code: str, auction_name: str) -> int:
    """Take a barred company's portfolios out of an unpublished auction, and count them."""
    statement = select(PortfolioRow).where(
        PortfolioRow.participant == code,
        PortfolioRow.auction == auction_name,
        PortfolioRow.status == PortfolioStatus.SUBMITTED,
    )
    rows = tx.session.exec(statement).all()
    for row in rows:
        _move(tx, row, PortfolioStatus.RETRACTED)
    return len(rows)


def _bidding_in(tx: Tx, auction_name: str) -> AuctionRow:
    tx.require(Scope.BIDDER)
    _require_trader(tx)
    return open_auction(tx, auction_name)


def _require_trader(tx: Tx) -> None:
    code = tx.actor.own_participant
    remembered(tx, ("trader", code), lambda: require_trader(tx, code, TradingActivity.AUCTIONS))


def _own(tx: Tx, portfolio_id: str, revision: int | None = None) -> tuple[AuctionRow, PortfolioRow]:
    tx.require(Scope.BIDDER)
    row = get_portfolio(tx, portfolio_id)
    auction = _bidding_in(tx, row.auction)
    if row.status is PortfolioStatus.DELETED:
        raise refusal(ErrorCode.INVALID_STATUS, "The portfolio has been deleted.", "id")
    if tx.arrival is not None and tx.received_at < row.updated_at:
        message = "A change to the portfolio that arrived after this one has already been saved."
        raise refusal(ErrorCode.OVERTAKEN, message, "id")
    if revision not in (None, row.revision):
        message = f"The portfolio is at revision {row.revision}, not {revision}. Read it again."
        raise refusal(ErrorCode.STALE_REVISION, message, "revision")
    return auction, row


def _take_draft(
    tx: Tx, auction: AuctionRow, row: PortfolioRow, ready: Draft, name: str | None
) -> None:
    if name is not None:
        refuse_if_any(text_faults(name, "name"))
        row.name = name.strip()
    row.revision += 1
    row.unapproved_group = tx.actor.unapproved_group
    row.tranche_count, row.updated_at = ready.tranche_count, tx.received_at
    row.liability = ready.liability if ready.basis == basis_of(auction) else None


def _insert_content(tx: Tx, row: PortfolioRow, ready: Draft) -> None:
    content = {"portfolio_id": row.id, "sales": ready.sales, "tranches": ready.tranches}
    tx.session.connection().execute(_INSERT_CONTENT, content)


def _record_tranches(tx: Tx, row: PortfolioRow, ready: Draft, verb: str) -> None:
    # The digest ties the tranches into the event log's hash chain without showing them.
    _record(tx, row, verb, sha256=hashlib.sha256(ready.tranches.encode()).hexdigest())


def _drop_content(tx: Tx, row: PortfolioRow) -> None:
    content = PortfolioContentRow
    tx.session.exec(delete(content).where(col(content.portfolio_id) == row.id))


def _submit(tx: Tx, auction: AuctionRow, row: PortfolioRow, new: Draft | None = None) -> None:
    check_submission(tx, auction, row, new)
    _move(tx, row, PortfolioStatus.SUBMITTED, new.tranches if new else None)


def _move(
    tx: Tx, row: PortfolioRow, status: PortfolioStatus, new_tranches: str | None = None
) -> None:
    row.status, row.updated_at = status, tx.received_at
    row.submitted_at = tx.received_at if status is PortfolioStatus.SUBMITTED else None
    _record(tx, row, status.lower())
    log_portfolio(tx, row, new_tranches)


def _record(tx: Tx, row: PortfolioRow, verb: str, **more: str) -> None:
    data = {"auction": row.auction, "status": row.status, "revision": row.revision, **more}
    tx.record(f"portfolio.{verb}", row.id, data, participant=row.participant, sealed_in=row.auction)
