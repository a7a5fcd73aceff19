"""Every version of the allocation plan and the policies."""

from datetime import date, datetime

from sqlalchemy import UniqueConstraint
from sqlmodel import Field, SQLModel

from domain.documents import DocumentKind
from store.columns import EnumText, Instant, column, serial_key


class DocumentRow(SQLModel, table=True):
    __tablename__ = "document"
    __table_args__ = (UniqueConstraint("kind", "version"),)

    id: int = serial_key()
    kind: DocumentKind = column(EnumText(DocumentKind))
    version: int
    title: str
    edition: str
    summary: str
    effective_from: date | None
    """None for a proposal."""
    file_name: str
    sha256: str = Field(foreign_key="stored_file.sha256")
    published_at: datetime = column(Instant)
