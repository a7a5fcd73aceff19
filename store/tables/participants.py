"""Allocation Plan 1.3: the register of participants."""

from datetime import datetime

from sqlalchemy import JSON
from sqlmodel import Field, SQLModel

from domain.participants import ParticipantStatus
from store.columns import EnumText, Instant, column


class ParticipantRow(SQLModel, table=True):
    __tablename__ = "participant"

    code: str = Field(primary_key=True)
    name: str = Field(unique=True)
    roles: list[str] = column(JSON)
    status: ParticipantStatus = column(EnumText(ParticipantStatus))
    status_reason: str | None = None
    registered_at: datetime = column(Instant)
