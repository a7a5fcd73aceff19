"""Allocation Plan 1.3: the register of participants."""

from datetime import date, datetime

from sqlalchemy import JSON
from sqlmodel import Field, SQLModel

from domain.participants import ApplicationStatus, CertificateKind, ParticipantStatus
from store.columns import EnumText, Instant, column, serial_key


class ParticipantRow(SQLModel, table=True):
    __tablename__ = "participant"

    code: str = Field(primary_key=True)
    name: str = Field(unique=True)
    roles: list[str] = column(JSON)
    status: ParticipantStatus = column(EnumText(ParticipantStatus))
    status_reason: str | None = None
    # What an active participant is barred from. A whole suspension is its status.
    suspended_from: list[str] = column(JSON)
    registered_at: datetime = column(Instant)


class ApplicationRow(SQLModel, table=True):
    __tablename__ = "application"

    id: str = Field(primary_key=True)
    code: str
    name: str
    roles: list[str] = column(JSON)
    contact_name: str
    email: str
    password_hash: str | None
    warranties: list[str] = column(JSON)
    certificate_kind: CertificateKind | None = column(EnumText(CertificateKind))
    certificate_valid_until: date | None
    certificate_name: str | None
    certificate_sha256: str | None = Field(foreign_key="stored_file.sha256")
    status: ApplicationStatus = column(EnumText(ApplicationStatus), index=True)
    reason: str | None = None
    applied_at: datetime = column(Instant)
    decided_at: datetime | None = column(Instant, default=None)


class CertificateRow(SQLModel, table=True):
    """An investor certificate recorded after registration. A company's latest one stands."""

    __tablename__ = "investor_certificate"

    id: int = serial_key()
    participant: str = Field(foreign_key="participant.code", index=True)
    kind: CertificateKind = column(EnumText(CertificateKind))
    valid_until: date
    name: str
    sha256: str = Field(foreign_key="stored_file.sha256")
    recorded_at: datetime = column(Instant)
