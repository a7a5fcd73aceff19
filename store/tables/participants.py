"""Allocation Plan 1.3: the register of participants."""

from datetime import date, datetime

from sqlalchemy import JSON
from sqlmodel import Field, SQLModel

from domain.participants import ApplicationStatus, CertificateKind, ParticipantStatus
from store.columns import EnumText, Instant, column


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
