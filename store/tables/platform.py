"""What every topic uses: events, jobs, files, settings and idempotency keys."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import JSON, BigInteger, Index, LargeBinary
from sqlmodel import Field, SQLModel

from store.columns import EnumText, Instant, column, serial_key


class EventRow(SQLModel, table=True):
    __tablename__ = "event"
    __table_args__ = (Index(None, "kind", "cursor"), Index(None, "subject", "cursor"))

    cursor: int = column(BigInteger, primary_key=True, sa_column_kwargs={"autoincrement": False})
    at: datetime = column(Instant)
    kind: str
    subject: str
    actor: str
    participant: str | None
    sealed_in: str | None
    # JSON, kept as the very text that was hashed.
    data: str
    previous_hash: str
    hash: str


class JobState(StrEnum):
    QUEUED = "QUEUED"
    RUNNING = "RUNNING"
    DONE = "DONE"
    FAILED = "FAILED"
    CANCELLED = "CANCELLED"


class JobRow(SQLModel, table=True):
    __tablename__ = "job"
    __table_args__ = (Index(None, "kind", "subject"),)

    id: int = serial_key()
    kind: str
    subject: str
    arguments: dict[str, Any] = column(JSON)
    state: JobState = column(EnumText(JobState), index=True)
    attempts: int = 0
    holder: str | None = None
    error: str | None = None
    created_at: datetime = column(Instant)
    # By the wall clock, which a sandbox's operator cannot move.
    touched_at: datetime = column(Instant)


class FileRow(SQLModel, table=True):
    __tablename__ = "stored_file"

    sha256: str = Field(primary_key=True)
    content: bytes = column(LargeBinary)


class SettingRow(SQLModel, table=True):
    __tablename__ = "setting"

    name: str = Field(primary_key=True)
    value: Any = column(JSON)


class IdempotencyRow(SQLModel, table=True):
    __tablename__ = "idempotency_key"

    caller: str = Field(primary_key=True)
    key: str = Field(primary_key=True)
    fingerprint: str
    outcome: Any = column(JSON)
    created_at: datetime = column(Instant)


class ServerRow(SQLModel, table=True):
    """A running server's latest report, on PostgreSQL. `store.servers` gives its form."""

    __tablename__ = "server"

    id: str = Field(primary_key=True)
    report: str
