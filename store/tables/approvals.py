"""Changes that the two-person policy holds back."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import JSON
from sqlmodel import SQLModel

from store.columns import EnumText, Instant, column, serial_key


class HeldChangeStatus(StrEnum):
    PENDING = "PENDING"
    APPROVED = "APPROVED"
    REJECTED = "REJECTED"
    EXPIRED = "EXPIRED"


class HeldChangeRow(SQLModel, table=True):
    __tablename__ = "held_change"

    id: int = serial_key()
    kind: str
    # What the second person sees. The digest covers all of it.
    title: str
    facts: list[list[str]] = column(JSON)
    table_sha256: str | None
    digest: str
    # What it takes to make the change. The arguments are dropped once it is decided.
    arguments: dict[str, Any] = column(JSON)
    file_sha256: str | None
    requested_by: str
    requester_scopes: list[str] = column(JSON)
    requested_at: datetime = column(Instant)
    expires_at: datetime = column(Instant)
    approver_scopes: list[str] = column(JSON)
    approved_by: list[str] = column(JSON)
    # Never EXPIRED, which is worked out from the clock.
    status: HeldChangeStatus = column(EnumText(HeldChangeStatus), index=True)
    decided_at: datetime | None = column(Instant, default=None)
    rejected_by: str | None = None
    rejection_reason: str | None = None
