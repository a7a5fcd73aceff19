"""Finding assignments, who may see them, and moving one to its next status."""

from collections.abc import Collection
from datetime import datetime
from decimal import Decimal

from sqlalchemy import ColumnElement, false, func, or_, true
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import CLEARING_MANAGER_CODE, Scope
from domain.periods import Month
from domain.register.assignments import AssignmentStatus
from domain.register.ftrs import NO_DOLLARS
from services.actor import Actor
from services.market import Tx
from store.events import Event
from store.paging import Page, PageRequest, paginate
from store.tables.assignments import AssignmentRow

EVENTS = {status: f"assignment.{status.lower()}" for status in AssignmentStatus}
_PARTIES = ("assignor", "assignee", "proposer")
_REGISTERED = col(AssignmentRow.status) == AssignmentStatus.REGISTERED
PROPOSED = col(AssignmentRow.status) == AssignmentStatus.PROPOSED


def party_of(actor: Actor) -> str | None:
    """The code under which an actor takes part in assignments."""
    if actor.participant is None and actor.has(Scope.CLEARING_MANAGER):
        return CLEARING_MANAGER_CODE
    return actor.participant


def own_party(actor: Actor) -> str:
    return party_of(actor) or actor.own_participant


def _visible(actor: Actor) -> ColumnElement[bool]:
    """A registered assignment is public. Any other is for its parties and the overseers."""
    if actor.has(Scope.OPERATOR, Scope.AUTHORITY):
        return true()
    return or_(_REGISTERED, _involves(party_of(actor)))


def is_told(actor: Actor, event: Event) -> bool:
    """Allocation Plan 2.6: the assignor, the assignee and the Clearing Manager are informed."""
    return (
        (event.kind == EVENTS[AssignmentStatus.REGISTERED] and actor.has(Scope.CLEARING_MANAGER))
        or actor.has(Scope.OPERATOR, Scope.AUTHORITY)
        or party_of(actor) in [event.data[role] for role in _PARTIES]
    )


def _involves(code: str | None) -> ColumnElement[bool]:
    if code is None:
        return false()
    return or_(*(getattr(AssignmentRow, role) == code for role in _PARTIES))


def assignments_by_id(tx: Tx, ids: Collection[str]) -> dict[str, AssignmentRow]:
    statement = select(AssignmentRow).where(col(AssignmentRow.id).in_(ids), _visible(tx.actor))
    return {row.id: row for row in tx.session.exec(statement)}


def get_assignment(tx: Tx, assignment_id: str) -> AssignmentRow:
    row = assignments_by_id(tx, [assignment_id]).get(assignment_id)
    if row is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no assignment {assignment_id[:40]!r}.", "id")
    return row


def get_proposal(tx: Tx, assignment_id: str) -> AssignmentRow:
    row = get_assignment(tx, assignment_id)
    if row.status is not AssignmentStatus.PROPOSED:
        message = f"This assignment is no longer waiting: its status is {row.status}."
        raise refusal(ErrorCode.ALREADY_DECIDED, f"{message} {row.reason or ''}".strip(), "id")
    return row


def list_assignments(
    tx: Tx,
    request: PageRequest,
    *,
    participant: str | None = None,
    newest_first: bool = False,
    **equal: object,
) -> Page[AssignmentRow]:
    """`equal` gives values of columns, where None matches anything."""
    given = {name: value for name, value in equal.items() if value is not None}
    statement = select(AssignmentRow).filter_by(**given).where(_visible(tx.actor))
    if participant is not None:
        statement = statement.where(_involves(participant))
    order = [AssignmentRow.proposed_at, AssignmentRow.id]
    return paginate(tx.session, statement, order, request, descending=newest_first)


def _registered(tx: Tx, *conditions: ColumnElement[bool]) -> list[AssignmentRow]:
    statement = select(AssignmentRow).where(_REGISTERED, *conditions)
    order = col(AssignmentRow.decided_at), col(AssignmentRow.id)
    return list(tx.session.exec(statement.order_by(*order)))


def registered_in(tx: Tx, month: Month) -> list[AssignmentRow]:
    decided_at = col(AssignmentRow.decided_at)
    return _registered(tx, decided_at >= month.start, decided_at < month.end)


def difference_payments(
    tx: Tx, *, period: Month | None = None, billing_period: Month | None = None
) -> list[AssignmentRow]:
    """Allocation Plan 2.6: the registered assignments that have a difference payment."""
    conditions = [col(AssignmentRow.difference) != NO_DOLLARS]
    if period is not None:
        conditions.append(col(AssignmentRow.period) == period)
    if billing_period is not None:
        conditions.append(col(AssignmentRow.billing_period) == billing_period)
    return _registered(tx, *conditions)


def liability_taken_on(tx: Tx, assignee: str, since: datetime) -> Decimal:
    """What assignments have used of a trading limit that was delivered at `since`."""
    statement = select(func.sum(AssignmentRow.liability)).where(
        _REGISTERED, AssignmentRow.assignee == assignee, col(AssignmentRow.decided_at) >= since
    )
    return tx.session.exec(statement).one() or NO_DOLLARS


def set_status(
    tx: Tx, row: AssignmentRow, status: AssignmentStatus, reason: str | None = None
) -> None:
    """Every change of status goes through here, and its event informs the parties."""
    row.status, row.reason = status, reason
    if status is not AssignmentStatus.PROPOSED:
        row.decided_at = tx.now
    tx.session.add(row)
    names = [*_PARTIES, "status", "ftr_id", "assigned_ftr_id", "period", "volume_mw", "price"]
    tx.record(EVENTS[status], row.id, {name: getattr(row, name) for name in names})


def lapse_proposals(tx: Tx, ftr_ids: Collection[int], reason: str) -> None:
    """End the proposals that were made for FTRs as they no longer are."""
    for row in tx.session.exec(select(AssignmentRow).where(PROPOSED)).all() if ftr_ids else ():
        if row.ftr_id in ftr_ids:
            set_status(tx, row, AssignmentStatus.LAPSED, reason)
