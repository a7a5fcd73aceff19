"""Functional Specification RT-010: the other party confirms an assignment, or declines it."""

from decimal import Decimal

from sqlmodel import select

from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal, refuse_if_any
from domain.participants import Scope
from domain.periods import nz_date
from domain.register.assignments import (
    AssignmentStatus,
    Transfer,
    assign,
    cost_taken_on,
    terms_faults,
)
from domain.register.ftrs import NO_DOLLARS, Ftr, FtrChangeKind
from services.actor import Actor
from services.assignments.proposals import checked_reason, note_figures, party_faults, terms_of
from services.assignments.timing import registration_timing_faults
from services.market import Tx
from services.prudential import check_assignee, standing
from services.prudential.checks import check_assignor
from services.prudential.usage import usage_of
from services.records.assignments import (
    PROPOSED,
    assignments_by_id,
    get_proposal,
    party_of,
    set_status,
)
from services.register.log_entries import log_register_changes
from services.register.reading import get_ftr
from store.register import entries
from store.tables.assignments import AssignmentRow

ANSWERERS = (Scope.BIDDER, Scope.CLEARING_MANAGER, Scope.OPERATOR)


def answers_for(actor: Actor, assignee: str, proposer: str) -> bool:
    """Nobody confirms their own proposal: the operator does when the Clearing Manager takes one."""
    return actor.has(Scope.OPERATOR) if assignee == proposer else party_of(actor) == assignee


def confirm(tx: Tx, assignment_id: str) -> str:
    """Allocation Plan 2.6: check everything afresh, then change the register."""
    row = _put_to_caller(tx, assignment_id)
    ftr = get_ftr(tx, str(row.ftr_id))
    row.liability = _checked_liability(tx, row, ftr)
    new_ids = entries.unused_ids(tx.session)
    transfer = assign(ftr, terms_of(row), on=nz_date(tx.now), new_ids=new_ids)
    _enter(tx, row, transfer)
    note_figures(row, transfer)
    row.assigned_ftr_id = transfer.assigned.id
    set_status(tx, row, AssignmentStatus.REGISTERED)
    others = select(AssignmentRow).where(PROPOSED, AssignmentRow.ftr_id == ftr.id)
    for other in tx.session.exec(others).all():
        if other.volume_mw > row.retained_mw:
            reason = f"Another assignment left {row.assignor} too little of the FTR."
            set_status(tx, other, AssignmentStatus.LAPSED, reason)
        elif transfer.retained:
            terms, on = terms_of(other), nz_date(tx.now)
            note_figures(other, assign(transfer.retained, terms, on=on, new_ids=new_ids))
    return row.id


def decline(tx: Tx, assignment_id: str, reason: str | None = None) -> str:
    row = _put_to_caller(tx, assignment_id)
    set_status(tx, row, AssignmentStatus.DECLINED, checked_reason(reason))
    return row.id


def obstacles_by_assignment(tx: Tx, ids: list[str]) -> dict[str, tuple[Fault, ...]]:
    """What would refuse each confirmation now. Each party learns only of its own cover."""
    found = {}
    for row in assignments_by_id(tx, ids).values():
        if row.status is AssignmentStatus.PROPOSED:
            try:
                if answers_for(tx.actor, row.assignee, row.proposer):
                    _checked_liability(tx, row, get_ftr(tx, str(row.ftr_id)))
                else:
                    refuse_if_any(registration_timing_faults(tx, row.period))
                    if party_of(tx.actor) in (row.assignor, row.proposer):
                        check_assignor(tx, row)
            except Refusal as refused:
                found[row.id] = refused.faults
    return found


def _put_to_caller(tx: Tx, assignment_id: str) -> AssignmentRow:
    tx.require(*ANSWERERS)
    row = get_proposal(tx, assignment_id)
    if not answers_for(tx.actor, row.assignee, row.proposer):
        who = "the operator" if row.proposer == row.assignee else row.assignee
        raise refusal(
            ErrorCode.FORBIDDEN, f"Only {who} can confirm or decline this assignment.", "id"
        )
    return row


def _checked_liability(tx: Tx, row: AssignmentRow, ftr: Ftr) -> Decimal:
    terms = terms_of(row)
    faults = terms_faults(ftr, terms) + party_faults(tx, terms, row.proposer)
    faults += registration_timing_faults(tx, row.period)
    # Their paths point into the proposal, which is not this request's input.
    refuse_if_any(Fault(fault.code, fault.message) for fault in faults)
    entry = standing(tx, row.assignee)
    used = usage_of(tx, row.assignee, entry.delivered_at).total_dollars if entry else NO_DOLLARS
    cost = cost_taken_on(ftr, terms)
    liability = check_assignee(tx, row.assignee, ftr.period, ftr.product, row.volume_mw, cost, used)
    check_assignor(tx, row)
    return liability


def _enter(tx: Tx, row: AssignmentRow, transfer: Transfer) -> None:
    def entry(ftr: Ftr, kind: FtrChangeKind, amount: Decimal | None) -> list[entries.Entry]:
        return [entries.Entry(ftr, kind, None, row.id, row.volume_mw, row.price, amount)]

    assigned = entry(transfer.assigned, FtrChangeKind.ASSIGNED, transfer.assigned.acquisition_cost)
    split = []
    if transfer.retained is None:
        entries.amend(tx.session, tx.now, assigned)
    else:
        split = entry(transfer.retained, FtrChangeKind.SPLIT, transfer.cost_released)
        entries.amend(tx.session, tx.now, split)
        entries.add(tx.session, tx.now, assigned)
    log_register_changes(tx, "assignment", transfer.assigned.id, [*split, *assigned])
