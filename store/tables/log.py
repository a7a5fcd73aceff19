"""The public log."""

from sqlalchemy import BigInteger, Index, LargeBinary
from sqlmodel import SQLModel

from store.columns import column


class LogEntryRow(SQLModel, table=True):
    """Rows are only ever added."""

    __tablename__ = "log_entry"
    __table_args__ = (Index(None, "kind", "subject", "position"),)

    position: int = column(BigInteger, primary_key=True, sa_column_kwargs={"autoincrement": False})
    kind: str
    subject: str
    # One line of JSON, kept as the very text that was hashed.
    content: str
    leaf_hash: bytes = column(LargeBinary)
    # The tree's frontier before this entry, so that any node's hash comes from a single row.
    frontier: bytes = column(LargeBinary)
    # Text that the entry names only by its hash, and that a later entry discloses.
    sealed: str | None = None
