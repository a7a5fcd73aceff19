"""Functional Specification AR-010: applying to be a participant, and the decision."""

import secrets
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date

from sqlalchemy import func
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import (
    WARRANTY_WORDS,
    ApplicationStatus,
    CertificateKind,
    ParticipantRole,
    Scope,
    Warranty,
    warranties_needed,
)
from domain.periods import nz_date
from domain.text import MAX_REASON, text_faults
from services.access import accounts, passwords
from services.market import Tx
from services.records.participants import (
    REGISTRARS,
    add_participant,
    identity_faults,
    role_faults,
    taken_names,
)
from services.records.prudential import standing
from store.files import get_file, put_file
from store.paging import Page, PageRequest, paginate
from store.tables.participants import ApplicationRow
from store.tables.prudential import LATEST, StandingRow

APPLICATION_EVENT = "application.status"
# Anyone can apply, so these two bound what strangers can store.
MAX_PENDING = 200
MAX_CERTIFICATE_BYTES = 5_000_000


@dataclass(frozen=True, slots=True)
class Certificate:
    kind: CertificateKind
    valid_until: date
    name: str
    content: bytes


@dataclass(frozen=True, slots=True)
class Form:
    code: str
    name: str
    roles: Collection[ParticipantRole]
    contact_name: str
    email: str
    warranties: Collection[Warranty]
    certificate: Certificate | None


def checked_password_hash(tx: Tx, form: Form, password: str) -> str:
    """Report all of the form's faults before the slow hash."""
    refuse_if_any([*_form_faults(tx, form), *passwords.password_faults(password)])
    return passwords.hash_password(password)


def apply(tx: Tx, form: Form, password_hash: str | None) -> ApplicationRow:
    refuse_if_any(_form_faults(tx, form))
    pending = select(func.count()).where(ApplicationRow.status == ApplicationStatus.PENDING)
    if tx.session.exec(pending).one() >= MAX_PENDING:
        message = f"{MAX_PENDING} applications are already waiting. Try again later."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message)
    given = form.certificate
    row = ApplicationRow(
        id=secrets.token_hex(16),
        code=form.code,
        name=form.name.strip(),
        roles=sorted({role.value for role in form.roles}),
        contact_name=form.contact_name.strip(),
        email=form.email.strip().lower(),
        password_hash=password_hash,
        warranties=sorted({warranty.value for warranty in form.warranties}),
        certificate_kind=given.kind if given else None,
        certificate_valid_until=given.valid_until if given else None,
        certificate_name=given.name if given else None,
        certificate_sha256=put_file(tx.session, given.content) if given else None,
        status=ApplicationStatus.PENDING,
        applied_at=tx.now,
    )
    tx.session.add(row)
    _record(tx, row)
    return row


def find_application(tx: Tx, application_id: str) -> ApplicationRow | None:
    """Its id cannot be guessed, and is how an applicant with no account follows it."""
    return tx.session.get(ApplicationRow, application_id)


def get_application(tx: Tx, application_id: str) -> ApplicationRow:
    if (row := find_application(tx, application_id)) is None:
        raise refusal(ErrorCode.NOT_FOUND, "There is no such application.", "id")
    return row


def list_applications(
    tx: Tx, request: PageRequest, status: ApplicationStatus | None
) -> Page[ApplicationRow]:
    tx.require(*REGISTRARS)
    statement = select(ApplicationRow)
    if status is not None:
        statement = statement.where(ApplicationRow.status == status)
    order = [ApplicationRow.applied_at, ApplicationRow.id]
    return paginate(tx.session, statement, order, request, descending=True)


def certificate_file(tx: Tx, application_id: str) -> tuple[str, bytes]:
    tx.require(*REGISTRARS)
    row = get_application(tx, application_id)
    if row.certificate_name is None or row.certificate_sha256 is None:
        raise refusal(ErrorCode.NOT_FOUND, f"{row.name} gave no certificate.")
    return row.certificate_name, get_file(tx.session, row.certificate_sha256)


def obstacles_by_application(tx: Tx, ids: Collection[str]) -> dict[str, list[Fault]]:
    """What stands in the way of approving each of these that is pending."""
    tx.require(*REGISTRARS)
    pending = select(ApplicationRow).where(
        col(ApplicationRow.id).in_(ids), ApplicationRow.status == ApplicationStatus.PENDING
    )
    return _obstacles(tx, tx.session.exec(pending).all())


def prudential_faults(tx: Tx, code: str) -> list[Fault]:
    """AR-010: an FTR participant is on the Clearing Manager's list, and not in breach."""
    return _standing_faults(code, standing(tx, code))


def _standing_faults(code: str, listed: StandingRow | None) -> list[Fault]:
    if listed is None:
        message = f"The Clearing Manager's list of participants has no {code}."
        return [Fault(ErrorCode.NOT_LISTED, message, ("code",))]
    if listed.in_breach:
        return [Fault(ErrorCode.IN_BREACH, f"The Clearing Manager says that {code} is in breach.")]
    return []


def approve(tx: Tx, application_id: str, code: str | None = None) -> None:
    """Register the company, with its contact as its first bidder."""
    row = _pending(tx, application_id)
    row.code = code or row.code
    refuse_if_any(_obstacles(tx, [row])[row.id])
    add_participant(tx, row.code, row.name, map(ParticipantRole, row.roles))
    accounts.new_user(tx, row.contact_name, row.email, Scope.BIDDER, row.code, row.password_hash)
    _decide(tx, row, ApplicationStatus.APPROVED, None)


def reject(tx: Tx, application_id: str, reason: str) -> None:
    row = _pending(tx, application_id)
    refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    _decide(tx, row, ApplicationStatus.REJECTED, reason.strip())


def _obstacles(tx: Tx, rows: Collection[ApplicationRow]) -> dict[str, list[Fault]]:
    taken = taken_names(tx)
    users = passwords.emails_in_use(tx, [row.email for row in rows])
    latest = tx.session.exec(select(StandingRow).where(StandingRow.frozen_for == LATEST))
    listed = {entry.code: entry for entry in latest}
    found = {}
    for row in rows:
        faults = found[row.id] = identity_faults(taken, row.code, row.name)
        if row.email in users:
            faults.append(Fault(ErrorCode.ALREADY_EXISTS, f"{row.email} is already a user."))
        if ParticipantRole.FTR in row.roles:
            faults += _standing_faults(row.code, listed.get(row.code))
            faults += _expiry_faults(tx, row.certificate_valid_until)
    return found


def _form_faults(tx: Tx, form: Form) -> Iterator[Fault]:
    yield from identity_faults(taken_names(tx), form.code, form.name)
    yield from role_faults(form.roles)
    yield from text_faults(form.contact_name, "contact_name")
    yield from accounts.email_faults(form.email)
    for warranty in warranties_needed(form.roles):
        if warranty not in form.warranties:
            message = f"The warranty {warranty} is needed: {WARRANTY_WORDS[warranty]}"
            yield Fault(ErrorCode.WARRANTY_MISSING, message, ("warranties",))
    if (certificate := form.certificate) is None:
        if ParticipantRole.FTR in form.roles:
            message = "Trading FTRs needs an eligible or wholesale investor certificate."
            yield Fault(ErrorCode.REQUIRED, message, ("certificate",))
        return
    yield from certificate_faults(tx, certificate)


def certificate_faults(tx: Tx, certificate: Certificate) -> Iterator[Fault]:
    yield from _expiry_faults(tx, certificate.valid_until)
    if not 0 < (size := len(certificate.content)) <= MAX_CERTIFICATE_BYTES:
        message = f"{certificate.name} has {size:,} bytes, not 1 to {MAX_CERTIFICATE_BYTES:,}."
        yield Fault(ErrorCode.INVALID_FILE, message, ("certificate", "file"))


def _expiry_faults(tx: Tx, valid_until: date | None) -> list[Fault]:
    if valid_until is None or valid_until >= nz_date(tx.now):
        return []
    message = f"The investor certificate ran out on {valid_until}."
    return [Fault(ErrorCode.CERTIFICATE_EXPIRED, message, ("certificate", "valid_until"))]


def _pending(tx: Tx, application_id: str) -> ApplicationRow:
    tx.require(*REGISTRARS)
    row = get_application(tx, application_id)
    if row.status is not ApplicationStatus.PENDING:
        raise refusal(
            ErrorCode.INVALID_STATUS, f"The application is already {row.status.lower()}.", "id"
        )
    return row


def _decide(tx: Tx, row: ApplicationRow, status: ApplicationStatus, reason: str | None) -> None:
    row.status, row.reason, row.decided_at, row.password_hash = status, reason, tx.now, None
    _record(tx, row)


def _record(tx: Tx, row: ApplicationRow) -> None:
    data = {"status": row.status, "code": row.code, "name": row.name, "reason": row.reason}
    tx.record(APPLICATION_EVENT, row.id, data)
