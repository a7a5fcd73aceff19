"""The monthly reports to the Authority, each as it was made."""

from datetime import datetime

from sqlmodel import Field, SQLModel

from domain.periods import Month
from store.columns import Instant, MonthText, column


class MonthlyReportRow(SQLModel, table=True):
    __tablename__ = "monthly_report"

    month: Month = column(MonthText, primary_key=True)
    revision: int = Field(primary_key=True)
    made_at: datetime = column(Instant)
    due_at: datetime = column(Instant)
    sha256: str
    """The stored file that holds its content."""
