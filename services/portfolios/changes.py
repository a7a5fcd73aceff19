"""Functional Specification PA-030: upload, revise, submit, retract and delete, in the window.

Writers take turns, so two submissions cannot together pass a limit or oversell a holding.
"""

import hashlib
import uuid

from sqlalchemy import delete, func
from sqlmodel import col, select

from domain.auction import portfolios as limits
from domain.auction.portfolios import PortfolioStatus
from domain.auction.validation import bid_faults
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import Scope, TradingActivity
from domain.periods import Month
from domain.text import text_faults
from services.auctions.windows import open_auction, require_window
from services.market import Tx
from services.portfolios.content import bids_of, sales_of
from services.portfolios.drafts import Draft, Given, Tranche, assess, basis_of, draft
from services.portfolios.reading import get_portfolio, has_hidden_bids, own_cover, own_live_ids
from services.portfolios.receipts import log_portfolio
from services.prudential.checks import close_out_faults, cover_faults
from services.records.auctions import get_auction
from services.records.participants import require_trader
from services.records.prudential import thaw
from services.register import holdings
from store.tables.auctions import AuctionRow
from store.tables.portfolios import PortfolioContentRow, PortfolioRow

EVENTS = [f"portfolio.{verb}" for verb in ("revised", *map(str.lower, PortfolioStatus))]


def prepare_upload(tx: Tx, auction_name: str, period: Month, given: Given) -> Draft:
    tx.require(Scope.BIDDER)
    auction = get_auction(tx, auction_name)
    require_window(tx, auction)
    return draft(tx, auction, period, given)


def prepare_revision(tx: Tx, portfolio_id: str, given: Given) -> Draft:
    row = get_portfolio(tx, portfolio_id)
    return prepare_upload(tx, row.auction, row.period, given)


def upload(tx: Tx, ready: Draft, name: str | None = None, *, and_submit: bool = False) -> str:
    """Save a new portfolio, and give its id."""
    auction = _bidding_in(tx, ready.auction)
    row = PortfolioRow(
        id=str(uuid.uuid4()),
        auction=auction.name,
        participant=tx.actor.own_participant,
        number=_check_room(tx, ready, None) + 1,
        period=ready.period,
        status=PortfolioStatus.UPLOADED,
        name=None,
        revision=0,
        tranche_count=0,
        created_at=tx.received_at,
    )
    _save(tx, auction, row, ready, name, "uploaded")
    if and_submit:
        _submit(tx, auction, row, ready.tranches)
    else:
        log_portfolio(tx, row, ready.tranches)
    return row.id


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
    _check_room(tx, ready, row)
    was_submitted = row.status is PortfolioStatus.SUBMITTED
    if not was_submitted:
        row.status = PortfolioStatus.UPLOADED
    _drop_content(tx, row)
    _save(tx, auction, row, ready, name, "revised")
    if was_submitted or and_submit:
        _submit(tx, auction, row, ready.tranches)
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
    require_trader(tx, tx.actor.own_participant, TradingActivity.AUCTIONS)
    return open_auction(tx, auction_name)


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


def _check_room(tx: Tx, ready: Draft, replaced: PortfolioRow | None) -> int:
    """Refuse beyond the participant's own limits, and count its portfolios in the auction."""
    code = tx.actor.own_participant
    statement = select(func.count(), func.coalesce(func.sum(PortfolioRow.tranche_count), 0)).where(
        PortfolioRow.participant == code, PortfolioRow.auction == ready.auction
    )
    portfolios, tranches = tx.session.exec(statement).one()
    tranches += ready.tranche_count - (replaced.tranche_count if replaced else 0)
    if replaced is None and portfolios >= limits.MAX_PARTICIPANT_PORTFOLIOS:
        message = f"{code} has uploaded its limit of {portfolios:,} portfolios. Revise one instead."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message)
    if tranches > limits.MAX_PARTICIPANT_TRANCHES:
        raise refusal(
            ErrorCode.LIMIT_EXCEEDED,
            f"{code} would have {tranches:,} tranches in {ready.auction}, and its limit is "
            f"{limits.MAX_PARTICIPANT_TRANCHES:,}. Delete a portfolio first.",
        )
    return portfolios


def _save(
    tx: Tx, auction: AuctionRow, row: PortfolioRow, ready: Draft, name: str | None, verb: str
) -> None:
    if name is not None:
        refuse_if_any(text_faults(name, "name"))
        row.name = name.strip()
    row.revision += 1
    row.unapproved_group = tx.actor.unapproved_group
    row.tranche_count, row.updated_at = ready.tranche_count, tx.received_at
    row.liability = ready.liability if ready.basis == basis_of(auction) else None
    tx.session.add(row)
    tx.session.flush()
    tx.session.add(
        PortfolioContentRow(portfolio_id=row.id, sales=ready.sales, tranches=ready.tranches)
    )
    # The digest ties the tranches into the event log's hash chain without showing them.
    _record(tx, row, verb, sha256=hashlib.sha256(ready.tranches.encode()).hexdigest())


def _drop_content(tx: Tx, row: PortfolioRow) -> None:
    content = PortfolioContentRow
    tx.session.exec(delete(content).where(col(content.portfolio_id) == row.id))


def _submit(
    tx: Tx, auction: AuctionRow, row: PortfolioRow, new_tranches: str | None = None
) -> None:
    """Allocation Plan 3.10: check it together with the participant's other accepted portfolios."""
    if row.liability is None:
        row.liability = draft(tx, auction, row.period, _tranches(tx, row)).liability
    cover = own_cover(tx, auction, row.id, to_show=False)
    faults = _sale_faults(tx, auction, row)
    faults += close_out_faults(tx, row.participant, auction.name) or cover_faults(
        row.participant, cover.standing, row.liability, cover.used_dollars
    )
    others = select(func.coalesce(func.sum(PortfolioRow.tranche_count), 0)).where(
        PortfolioRow.auction == auction.name,
        PortfolioRow.status == PortfolioStatus.SUBMITTED,
        PortfolioRow.id != row.id,
    )
    if tx.session.exec(others).one() + row.tranche_count > limits.MAX_AUCTION_TRANCHES:
        message = f"An auction takes at most {limits.MAX_AUCTION_TRANCHES:,} tranches."
        faults.append(Fault(ErrorCode.LIMIT_EXCEEDED, message))
    refuse_if_any(faults)
    _move(tx, row, PortfolioStatus.SUBMITTED, new_tranches)


def _sale_faults(tx: Tx, auction: AuctionRow, row: PortfolioRow) -> list[Fault]:
    code, period = row.participant, row.period
    if not (sales := sales_of(tx, [row.id], code, period)):
        return []
    if has_hidden_bids(tx, auction.name):  # Trying volumes would find what they sell.
        message = f"Until {code} approves this login, it cannot sell in {auction.name}."
        return [Fault(ErrorCode.FORBIDDEN, message)]
    live = sales_of(tx, own_live_ids(tx, auction.name, period, row.id), code, period)
    if not bid_faults(sales, None, holdings(tx, period, code), live):
        return []
    # Only a refusal pays for reading every tranche, to say which ones are at fault.
    return assess(tx, auction, period, _tranches(tx, row), live).entries.faults


def _tranches(tx: Tx, row: PortfolioRow) -> list[Tranche]:
    return [Tranche.of(bid) for bid in bids_of(tx, row)]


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
