"""Finding and adding participants."""

import re
from collections.abc import Collection, Iterable

from sqlalchemy import String, cast
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import (
    CLEARING_MANAGER_CODE,
    ParticipantRole,
    ParticipantStatus,
    Scope,
    TradingActivity,
)
from domain.text import text_faults
from services.market import Tx
from store.paging import Page, PageRequest, paginate
from store.tables.participants import ParticipantRow

REGISTRARS = (Scope.OPERATOR, Scope.ADMIN)

_ROLE_WORDS = {
    ParticipantRole.FTR: "an FTR participant",
    ParticipantRole.GENERATOR: "a generator",
    ParticipantRole.PURCHASER: "a purchaser",
}


def get_participant(tx: Tx, code: str, *path: str | int) -> ParticipantRow:
    row = tx.session.get(ParticipantRow, code)
    if row is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no participant {code[:40]!r}.", *path)
    return row


def require_active(tx: Tx, code: str, role: ParticipantRole, *path: str | int) -> ParticipantRow:
    """Allocation Plan 1.4: only a participant in good standing trades."""
    row = get_participant(tx, code, *path)
    if role not in row.roles:
        raise refusal(ErrorCode.NOT_ELIGIBLE, f"{row.name} is not {_ROLE_WORDS[role]}.", *path)
    if row.status is not ParticipantStatus.ACTIVE:
        cancelled = row.status is ParticipantStatus.CANCELLED
        why = ErrorCode.PARTICIPANT_CANCELLED if cancelled else ErrorCode.PARTICIPANT_SUSPENDED
        raise refusal(why, f"{row.name} is {row.status.lower()}.", *path)
    return row


def require_trader(tx: Tx, code: str, activity: TradingActivity, *path: str | int) -> None:
    """Allocation Plan 1.4: an FTR participant that is suspended neither wholly nor from this."""
    row = require_active(tx, code, ParticipantRole.FTR, *path)
    if activity in row.suspended_from:
        message = f"{row.name} is suspended from {activity.lower()}."
        raise refusal(ErrorCode.PARTICIPANT_SUSPENDED, message, *path)


def all_participants(tx: Tx) -> list[ParticipantRow]:
    return list(tx.session.exec(select(ParticipantRow).order_by(ParticipantRow.code)))


def list_participants(
    tx: Tx, request: PageRequest, status: ParticipantStatus | None, role: ParticipantRole | None
) -> Page[ParticipantRow]:
    """Allocation Plan 1.3: the register of participants."""
    statement = select(ParticipantRow).where(ParticipantRow.code != CLEARING_MANAGER_CODE)
    if status is not None:
        statement = statement.where(ParticipantRow.status == status)
    if role is not None:
        statement = statement.where(cast(ParticipantRow.roles, String).contains(f'"{role}"'))
    return paginate(tx.session, statement, [ParticipantRow.code], request)


def participants_by_code(tx: Tx, codes: Collection[str]) -> dict[str, ParticipantRow]:
    rows = tx.session.exec(select(ParticipantRow).where(col(ParticipantRow.code).in_(codes)))
    return {row.code: row for row in rows}


def taken_names(tx: Tx) -> set[str]:
    """Files name a company by its code or its name, so no two companies share either."""
    return {text.casefold() for row in all_participants(tx) for text in (row.code, row.name)}


def identity_faults(taken: Collection[str], code: str, name: str) -> list[Fault]:
    faults = text_faults(name, "name")
    if not re.fullmatch("[A-Z0-9][A-Z0-9_-]{0,31}", code):
        message = "A participant's code is up to 32 capital letters, digits, - and _."
        faults.append(Fault(ErrorCode.INVALID_CODE, message, ("code",)))
    return faults + [
        Fault(ErrorCode.ALREADY_EXISTS, f"A participant already goes by {text!r}.", (field,))
        for field, text in (("code", code), ("name", name.strip()))
        if text.casefold() in taken
    ]


def role_faults(roles: Collection[ParticipantRole]) -> list[Fault]:
    return [] if roles else [Fault(ErrorCode.REQUIRED, "Choose at least one role.", ("roles",))]


def add_participant(
    tx: Tx, code: str, name: str, roles: Iterable[ParticipantRole] = (ParticipantRole.FTR,)
) -> ParticipantRow:
    tx.require(*REGISTRARS)
    refuse_if_any(identity_faults(taken_names(tx), code, name))
    row = _add(tx, code, name.strip(), roles)
    tx.record("participant.registered", code, {"name": row.name, "roles": row.roles})
    return row


def add_clearing_manager(tx: Tx) -> None:
    _add(tx, CLEARING_MANAGER_CODE, "Clearing Manager", ())


def _add(tx: Tx, code: str, name: str, roles: Iterable[ParticipantRole]) -> ParticipantRow:
    row = ParticipantRow(
        code=code,
        name=name,
        roles=sorted({role.value for role in roles}),
        status=ParticipantStatus.ACTIVE,
        suspended_from=[],
        registered_at=tx.now,
    )
    tx.session.add(row)
    tx.session.flush()
    return row
