"""Public notices."""

from datetime import datetime

from sqlmodel import Field, SQLModel

from store.columns import Instant, column, serial_key


class NoticeRow(SQLModel, table=True):
    __tablename__ = "notice"

    id: int = serial_key()
    title: str
    body: str
    # Not a foreign key: the notice of a cancellation outlives its auction.
    auction: str | None = Field(default=None, index=True)
    special: bool
    published_at: datetime = column(Instant)
