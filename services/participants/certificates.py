"""Functional Specification AR-010: an FTR participant's investor certificate must stay current."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.participants import (
    ApplicationStatus,
    CertificateKind,
    CertificateStatus,
    ParticipantRole,
    ParticipantStatus,
    Scope,
    certificate_status,
)
from domain.periods import nz_date
from services.market import Tx
from services.participants.applications import Certificate, certificate_faults
from services.records.participants import REGISTRARS, all_participants, get_participant
from store.files import get_file, put_file
from store.tables.participants import ApplicationRow, CertificateRow

CERTIFICATE_EVENT = "participant.certificate"
SEES_CERTIFICATES = (*REGISTRARS, Scope.AUTHORITY)


@dataclass(frozen=True, slots=True, kw_only=True)
class HeldCertificate:
    """A company's latest certificate. The details are None where the market holds none."""

    participant: str
    status: CertificateStatus
    kind: CertificateKind | None = None
    valid_until: date | None = None
    name: str | None = None
    sha256: str | None = None


def certificates_by_participant(tx: Tx, codes: Collection[str]) -> dict[str, HeldCertificate]:
    """A company sees only its own."""
    if not tx.actor.has(*SEES_CERTIFICATES):
        codes = [code for code in codes if code == tx.actor.participant]
    first = select(ApplicationRow).where(
        col(ApplicationRow.code).in_(codes), ApplicationRow.status == ApplicationStatus.APPROVED
    )
    later = select(CertificateRow).where(col(CertificateRow.participant).in_(codes))
    details = {
        a.code: (
            a.certificate_kind,
            a.certificate_valid_until,
            a.certificate_name,
            a.certificate_sha256,
        )
        for a in tx.session.exec(first)
    }
    for row in tx.session.exec(later.order_by(col(CertificateRow.id))):
        details[row.participant] = row.kind, row.valid_until, row.name, row.sha256
    found = {}
    for code in codes:
        kind, valid_until, name, sha256 = details.get(code, (None, None, None, None))
        found[code] = HeldCertificate(
            participant=code,
            status=certificate_status(valid_until, nz_date(tx.now)),
            kind=kind,
            valid_until=valid_until,
            name=name,
            sha256=sha256,
        )
    return found


def certificate_warnings(tx: Tx) -> list[HeldCertificate]:
    """The FTR participants with no current certificate, or one that ends soon. Soonest first."""
    tx.require(*SEES_CERTIFICATES, Scope.BIDDER, Scope.NON_BIDDER)
    codes = [
        row.code
        for row in all_participants(tx)
        if ParticipantRole.FTR in row.roles and row.status is not ParticipantStatus.CANCELLED
    ]
    held = certificates_by_participant(tx, codes).values()
    flagged = [each for each in held if each.status is not CertificateStatus.CURRENT]
    return sorted(flagged, key=lambda each: (each.valid_until or date.max, each.participant))


def record_certificate(tx: Tx, code: str, certificate: Certificate) -> None:
    """Only a registrar, who has read it: a company could give any date for its own."""
    tx.require(*REGISTRARS)
    company = get_participant(tx, code, "code")
    if company.status is ParticipantStatus.CANCELLED:
        message = f"{company.name}'s registration is cancelled."
        raise refusal(ErrorCode.INVALID_STATUS, message, "code")
    refuse_if_any(certificate_faults(tx, certificate))
    row = CertificateRow(
        participant=code,
        kind=certificate.kind,
        valid_until=certificate.valid_until,
        name=certificate.name,
        sha256=put_file(tx.session, certificate.content),
        recorded_at=tx.now,
    )
    tx.session.add(row)
    data = {"kind": row.kind, "valid_until": row.valid_until, "sha256": row.sha256}
    tx.record(CERTIFICATE_EVENT, code, data, participant=code)


def latest_certificate_file(tx: Tx, code: str) -> tuple[str, bytes]:
    """Its name and content."""
    tx.require(*REGISTRARS)
    company = get_participant(tx, code)
    held = certificates_by_participant(tx, [code])[code]
    if held.name is None or held.sha256 is None:
        raise refusal(ErrorCode.NOT_FOUND, f"The market holds no certificate for {company.name}.")
    return held.name, get_file(tx.session, held.sha256)
