"""Allocation Plan 1.4: suspending, reinstating and cancelling a participant; and its roles."""

from collections.abc import Collection
from functools import partial

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.participants import (
    CLEARING_MANAGER_CODE,
    ParticipantRole,
    ParticipantStatus,
    Scope,
    TradingActivity,
)
from domain.text import MAX_REASON, text_faults
from services.clearing.exclusions import excluding_if_barred
from services.market import Tx
from services.participants.applications import prudential_faults
from services.participants.waivers import record_waiver
from services.portfolios import withdraw_participant
from services.records.approvals import Proposal, second_person
from services.records.participants import (
    REGISTRARS,
    add_participant,
    get_participant,
    identity_faults,
    role_faults,
    taken_names,
)
from store.tables.participants import ParticipantRow

STATUS_EVENT = "participant.status"
SEES_EVERY_STATUS = (*REGISTRARS, Scope.AUTHORITY, Scope.CLEARING_MANAGER)


def register(
    tx: Tx, code: str, name: str, roles: Collection[ParticipantRole], reason: str | None = None
) -> None:
    """Without an application, for a company that applied on paper or to an earlier system."""
    tx.require(*REGISTRARS)
    refuse_if_any(identity_faults(taken_names(tx), code, name) + role_faults(roles))
    add_participant(tx, code, name, roles)
    if ParticipantRole.FTR in roles:
        record_waiver(tx, code, reason)


def set_status(tx: Tx, code: str, status: ParticipantStatus, reason: str) -> None:
    """With immediate effect. What the company holds stays its own, and is settled as usual."""
    row = _changeable(tx, code)
    refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    if row.status is status and not row.suspended_from:
        raise refusal(ErrorCode.INVALID_STATUS, f"{row.name} is already {status.lower()}.", "code")
    if status is ParticipantStatus.CANCELLED:
        second_person(tx, "CANCELLATION", partial(_cancellation, row, reason))
    with excluding_if_barred(tx, code):
        row.status, row.suspended_from = status, []
    if status is not ParticipantStatus.ACTIVE:
        withdraw_participant(tx, code)
    _notify(tx, row, reason)


def _cancellation(row: ParticipantRow, reason: str) -> Proposal:
    """It says nothing of the company's bids, which may be sealed."""
    return Proposal(
        title=f"Cancel the registration of {row.name} ({row.code})",
        facts={
            "Present status": row.status,
            "Roles": ", ".join(row.roles),
            "Reason": reason.strip(),
            "Effect": "For good, its users cannot sign in. Its bids in unpublished auctions are "
            "retracted. Its FTRs stay its own.",
        },
        arguments={"code": row.code, "reason": reason},
    )


def suspend_from(tx: Tx, code: str, activity: TradingActivity, reason: str) -> None:
    """Allocation Plan 1.4: bar a company from auctions or from assignments, and nothing else."""
    row = _changeable(tx, code)
    refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    if row.status is ParticipantStatus.SUSPENDED or activity in row.suspended_from:
        message = f"{row.name} is already suspended from {activity.lower()}."
        raise refusal(ErrorCode.INVALID_STATUS, message, "code")
    with excluding_if_barred(tx, code):
        row.suspended_from = sorted([*row.suspended_from, activity.value])
    if activity is TradingActivity.AUCTIONS:
        withdraw_participant(tx, code)
    _notify(tx, row, reason)


def _notify(tx: Tx, row: ParticipantRow, reason: str) -> None:
    row.status_reason = reason.strip()
    data = {"status": row.status, "reason": row.status_reason, "suspended_from": row.suspended_from}
    tx.record(STATUS_EVENT, row.code, data, participant=row.code)


def set_roles(
    tx: Tx, code: str, roles: Collection[ParticipantRole], reason: str | None = None
) -> None:
    row = _changeable(tx, code)
    refuse_if_any(role_faults(roles))
    if ParticipantRole.FTR not in roles:
        withdraw_participant(tx, code)
    elif ParticipantRole.FTR not in row.roles:
        refuse_if_any(prudential_faults(tx, code))
        record_waiver(tx, code, reason)
    with excluding_if_barred(tx, code):
        row.roles = sorted({role.value for role in roles})
    tx.record("participant.roles", code, {"roles": row.roles}, participant=code)


def _changeable(tx: Tx, code: str) -> ParticipantRow:
    tx.require(*REGISTRARS)
    row = get_participant(tx, code, "code")
    if code == CLEARING_MANAGER_CODE:
        raise refusal(ErrorCode.NOT_ELIGIBLE, "The Clearing Manager's standing is fixed.", "code")
    if row.status is ParticipantStatus.CANCELLED:
        raise refusal(ErrorCode.INVALID_STATUS, f"{row.name}'s registration is cancelled.", "code")
    return row
