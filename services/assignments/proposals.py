"""Functional Specification RT-010: one party gives notice of an assignment, or takes it back."""

import uuid
from decimal import Decimal
from itertools import count

from sqlalchemy import func
from sqlmodel import select

from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal, refuse_if_any
from domain.participants import CLEARING_MANAGER_CODE, ParticipantStatus, Scope, TradingActivity
from domain.periods import nz_date
from domain.register.assignments import AssignmentStatus, Terms, Transfer, assign, terms_faults
from domain.register.ftrs import NO_DOLLARS, Ftr
from domain.text import MAX_REASON, text_faults
from services.assignments.timing import proposal_timing_faults
from services.clearing.exclusions import excluding_if_barred
from services.market import Tx
from services.prudential import standing
from services.prudential.checks import check_assignor
from services.records.assignments import PROPOSED, get_proposal, own_party, set_status
from services.records.participants import get_participant, require_trader
from services.register.reading import get_ftr
from store.tables.assignments import AssignmentRow

PROPOSERS = (Scope.BIDDER, Scope.CLEARING_MANAGER)
MAX_WAITING_PROPOSALS = 1_000


def draft(
    tx: Tx,
    ftr_id: str,
    assignee: str,
    volume_mw: Decimal | None = None,
    price: Decimal | None = None,
) -> AssignmentRow:
    """A checked proposal with its figures, not saved. With no volume, it is of the whole FTR."""
    proposer, ftr = own_party(tx.actor), get_ftr(tx, ftr_id)
    assignor = ftr.holder if proposer == CLEARING_MANAGER_CODE else proposer
    volume_mw = ftr.volume_mw if volume_mw is None else volume_mw
    terms = Terms(assignor, assignee.strip().upper(), volume_mw, price)
    faults = terms_faults(ftr, terms) or _promised_faults(tx, ftr, terms, proposer)
    faults += party_faults(tx, terms, proposer) + proposal_timing_faults(tx, ftr.period)
    refuse_if_any(faults)
    row = AssignmentRow(
        id=str(uuid.uuid4()),
        ftr_id=ftr.id,
        period=ftr.period,
        type=ftr.product.type,
        source=ftr.product.source,
        sink=ftr.product.sink,
        assignor=assignor,
        assignee=terms.assignee,
        proposer=proposer,
        volume_mw=volume_mw.quantize(Decimal("0.1")),
        price=None if price is None else price.quantize(NO_DOLLARS) + 0,
        status=AssignmentStatus.PROPOSED,
        proposed_at=tx.now,
    )
    note_figures(row, assign(ftr, terms_of(row), on=nz_date(tx.now), new_ids=count()))
    check_assignor(tx, row)
    return row


def propose(
    tx: Tx,
    ftr_id: str,
    assignee: str,
    volume_mw: Decimal | None = None,
    price: Decimal | None = None,
) -> str:
    """The assignee's cover is checked when it confirms, so that no proposal can probe it."""
    tx.require(*PROPOSERS)
    row = draft(tx, ftr_id, assignee, volume_mw, price)
    waiting = select(func.count()).where(PROPOSED, AssignmentRow.proposer == row.proposer)
    if tx.session.exec(waiting).one() >= MAX_WAITING_PROPOSALS:
        message = f"{row.proposer} has {MAX_WAITING_PROPOSALS:,} proposals waiting. Withdraw some."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message)
    with excluding_if_barred(tx, row.assignor):
        set_status(tx, row, AssignmentStatus.PROPOSED)
    return row.id


def withdraw(tx: Tx, assignment_id: str, reason: str | None = None) -> str:
    tx.require(*PROPOSERS)
    row = get_proposal(tx, assignment_id)
    if own_party(tx.actor) != row.proposer:
        raise refusal(
            ErrorCode.FORBIDDEN, f"Only {row.proposer}, who proposed it, can withdraw it.", "id"
        )
    set_status(tx, row, AssignmentStatus.WITHDRAWN, checked_reason(reason))
    return row.id


def checked_reason(reason: str | None) -> str | None:
    if reason is None or not reason.strip():
        return None
    refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    return reason.strip()


def terms_of(row: AssignmentRow) -> Terms:
    return Terms(row.assignor, row.assignee, row.volume_mw, row.price)


def note_figures(row: AssignmentRow, transfer: Transfer) -> None:
    retained, difference = transfer.retained, transfer.difference
    row.acquisition_cost = transfer.assigned.acquisition_cost
    row.retained_mw = retained.volume_mw if retained else Decimal("0.0")
    row.retained_cost = retained.acquisition_cost if retained else None
    row.difference = difference.amount if difference else NO_DOLLARS
    row.billing_period = difference.billing_period if difference else None


def party_faults(tx: Tx, terms: Terms, proposer: str) -> list[Fault]:
    """Allocation Plan 2.6, and Functional Specification 4.5.4 on a default."""
    faults = []
    if terms.assignor != CLEARING_MANAGER_CODE:
        if CLEARING_MANAGER_CODE in (proposer, terms.assignee):
            faults += _default_faults(tx, terms.assignor)
        if proposer == terms.assignor:
            faults += _trader_faults(tx, terms.assignor)
    if terms.assignee != CLEARING_MANAGER_CODE:
        faults += _trader_faults(tx, terms.assignee, "assignee")
    return faults


def _default_faults(tx: Tx, holder: str) -> list[Fault]:
    if (entry := standing(tx, holder)) and entry.in_breach:
        return []
    # A cancelled company cannot sign in, so nobody else could ever move its FTRs.
    if get_participant(tx, holder).status is ParticipantStatus.CANCELLED:
        return []
    message = f"The Clearing Manager takes part only on a default, and {holder} is not in breach."
    return [Fault(ErrorCode.NOT_IN_DEFAULT, message)]


def _trader_faults(tx: Tx, code: str, *path: str) -> tuple[Fault, ...]:
    try:
        require_trader(tx, code, TradingActivity.ASSIGNMENTS, *path)
    except Refusal as refused:
        return refused.faults
    return ()


def _promised_faults(tx: Tx, ftr: Ftr, terms: Terms, proposer: str) -> list[Fault]:
    """No volume is promised twice. A defaulter's proposals do not bind the Clearing Manager."""
    statement = select(func.sum(AssignmentRow.volume_mw)).where(
        PROPOSED, AssignmentRow.ftr_id == ftr.id, AssignmentRow.proposer == proposer
    )
    promised_mw = tx.session.exec(statement).one() or 0
    if promised_mw + terms.volume_mw <= ftr.volume_mw:
        return []
    message = (
        f"{promised_mw} MW of the {ftr.volume_mw} MW of FTR {ftr.id} is already in proposals "
        "that are waiting. Withdraw one, or assign less."
    )
    return [Fault(ErrorCode.ALREADY_PROPOSED, message, ("mw",))]
