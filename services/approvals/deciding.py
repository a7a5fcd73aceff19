"""Reading, approving and rejecting the changes that the two-person policy holds."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from sqlalchemy import ColumnElement, String, cast, or_, true
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal, refuse_if_any
from domain.participants import Scope
from domain.text import MAX_REASON, text_faults
from services.access.people import described, hands_on
from services.actor import SYSTEM, Actor, Approval, scope_list
from services.approvals.operations import OPERATIONS, Call
from services.market import Tx
from services.records.approvals import approvals_needed, is_waiting, record_held
from services.records.participants import REGISTRARS
from store.files import get_file
from store.paging import Page, PageRequest, paginate
from store.tables.access import AccountRow
from store.tables.approvals import HeldChangeRow, HeldChangeStatus

DECIDERS = (*REGISTRARS, Scope.CLEARING_MANAGER, Scope.PRICING_MANAGER)
READERS = (*DECIDERS, Scope.AUTHORITY)


def list_held(tx: Tx, request: PageRequest, waiting: bool | None) -> Page[HeldChangeRow]:
    """Newest first. The Clearing and Pricing Managers see only what they could approve."""
    statement = select(HeldChangeRow).where(_visible(tx))
    if waiting is not None:
        statement = statement.where(is_waiting(tx) if waiting else ~is_waiting(tx))
    return paginate(tx.session, statement, [HeldChangeRow.id], request, descending=True)


def get_held(tx: Tx, held_id: str) -> HeldChangeRow:
    number = int(held_id) if held_id.isdecimal() and len(held_id) < 10 else 0
    statement = select(HeldChangeRow).where(HeldChangeRow.id == number, _visible(tx))
    if (row := tx.session.exec(statement).first()) is None:
        raise refusal(ErrorCode.NOT_FOUND, "There is no such held change.", "id")
    return row


def held_table(tx: Tx, held_id: str) -> bytes:
    if (sha256 := get_held(tx, held_id).table_sha256) is None:
        raise refusal(ErrorCode.NOT_FOUND, "This held change has no table.")
    return get_file(tx.session, sha256)


def status_of(tx: Tx, row: HeldChangeRow) -> HeldChangeStatus:
    expired = row.status is HeldChangeStatus.PENDING and row.expires_at <= tx.now
    return HeldChangeStatus.EXPIRED if expired else row.status


def obstacles_by_id(tx: Tx, ids: Collection[int]) -> dict[int, str | None]:
    """Why the caller cannot approve each of these, where the reason lies with the people."""
    rows = tx.session.exec(select(HeldChangeRow).where(col(HeldChangeRow.id).in_(ids))).all()
    return {row.id: next((f.message for f in _approval_faults(tx, row)), None) for row in rows}


def prepare_approval(tx: Tx, held_id: str) -> Call:
    """The slow half, which needs no write lock."""
    row = _approvable(tx, held_id)
    file = get_file(tx.session, row.file_sha256) if row.file_sha256 else b""
    with _as_requester(tx, row):
        return OPERATIONS[row.kind](tx, row.arguments, file)


def approve(tx: Tx, held_id: str, call: Call) -> None:
    """The last approval makes the change, in the requester's name and in this transaction."""
    row = _approvable(tx, held_id)
    row.approved_by = [*_standing_approvers(tx, row), tx.actor.id]
    record_held(tx, row, "approved")
    if len(row.approved_by) >= approvals_needed(row):
        with _as_requester(tx, row):
            call(tx)
        _close(tx, row, HeldChangeStatus.APPROVED)


def reject(tx: Tx, held_id: str, reason: str) -> None:
    """Its requester may too, which withdraws it."""
    tx.require(*DECIDERS)
    row = get_held(tx, held_id)
    refuse_if_any(_status_faults(tx, row) + text_faults(reason, "reason", most=MAX_REASON))
    row.rejected_by, row.rejection_reason = tx.actor.id, reason.strip()
    _close(tx, row, HeldChangeStatus.REJECTED)
    record_held(tx, row, "rejected")


def _close(tx: Tx, row: HeldChangeRow, status: HeldChangeStatus) -> None:
    row.status, row.decided_at, row.arguments = status, tx.now, {}


def _visible(tx: Tx) -> ColumnElement[bool]:
    tx.require(*READERS)
    if tx.actor.has(*REGISTRARS, Scope.AUTHORITY):
        return true()
    scopes = cast(HeldChangeRow.approver_scopes, String)
    return or_(*(scopes.contains(f'"{scope}"') for scope in tx.actor.scopes))


def _approvable(tx: Tx, held_id: str) -> HeldChangeRow:
    tx.require(*DECIDERS)
    row = get_held(tx, held_id)
    if fault := next(_approval_faults(tx, row), None):
        raise Refusal(fault)
    return row


def _status_faults(tx: Tx, row: HeldChangeRow) -> list[Fault]:
    if (status := status_of(tx, row)) is HeldChangeStatus.PENDING:
        return []
    message = f"Held change {row.id} is already {status.lower()}."
    return [Fault(ErrorCode.INVALID_STATUS, message, ("id",))]


def _approval_faults(tx: Tx, row: HeldChangeRow) -> Iterator[Fault]:
    yield from _status_faults(tx, row)
    scopes = [Scope(scope) for scope in row.approver_scopes]
    if not tx.actor.has(*scopes) or tx.actor.id.startswith(SYSTEM.id):
        message = f"Approving it needs an account with the scope {scope_list(scopes)}."
        yield Fault(ErrorCode.FORBIDDEN, message)
    own = hands_on(tx, tx.actor.id)
    for other in (row.requested_by, *row.approved_by):
        did = "requested" if other == row.requested_by else "approved"
        if other == tx.actor.id:
            yield Fault(ErrorCode.SAME_PERSON, f"You {did} it, so someone else must approve it.")
        elif shared := own & hands_on(tx, other):
            link = min(shared)
            names = described(tx, [other, link])
            message = (
                f"You count as one person with {names[other]}, who {did} it, because "
                f"{names[link]} could sign in as either of you."
            )
            yield Fault(ErrorCode.SAME_PERSON, message)
    if not row.requested_by.startswith(SYSTEM.id) and not _still_holds(
        tx, row.requested_by, row.requester_scopes
    ):
        message = "Its requester has since been removed, or given another scope."
        yield Fault(ErrorCode.STALE_REQUEST, message, ("id",))


def _standing_approvers(tx: Tx, row: HeldChangeRow) -> list[str]:
    return [each for each in row.approved_by if _still_holds(tx, each, row.approver_scopes)]


def _still_holds(tx: Tx, account_id: str, scopes: Collection[str]) -> bool:
    account = tx.session.get_one(AccountRow, account_id)
    return account.removed_at is None and account.scope in set(scopes) - {Scope.PUBLIC}


@contextmanager
def _as_requester(tx: Tx, row: HeldChangeRow) -> Iterator[None]:
    approver, scopes = tx.actor, frozenset(map(Scope, row.requester_scopes))
    tx.actor = Actor(row.requested_by, scopes, approved=Approval(row.kind, row.digest))
    try:
        yield
    finally:
        tx.actor = approver
