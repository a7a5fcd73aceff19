"""Functional Specification RT-010: assignments, from proposal to registration."""

from datetime import datetime
from decimal import Decimal

from sqlalchemy import BigInteger, Index
from sqlmodel import Field, SQLModel

from domain.periods import Month
from domain.products import FtrType
from domain.register.assignments import AssignmentStatus
from store.columns import Cents, EnumText, Instant, MonthText, Tenths, column


class AssignmentRow(SQLModel, table=True):
    __tablename__ = "assignment"
    __table_args__ = (Index("ix_assignment_by_status", "status", "period"),)

    id: str = Field(primary_key=True)
    ftr_id: int = column(BigInteger, foreign_key="ftr.id", index=True)
    period: Month = column(MonthText)
    type: FtrType = column(EnumText(FtrType))
    source: str
    sink: str
    assignor: str = Field(foreign_key="participant.code", index=True)
    assignee: str = Field(foreign_key="participant.code", index=True)
    # The assignor, or the Clearing Manager acting on its default.
    proposer: str
    volume_mw: Decimal = column(Tenths)
    price: Decimal | None = column(Cents)
    status: AssignmentStatus = column(EnumText(AssignmentStatus))
    reason: str | None = None
    proposed_at: datetime = column(Instant, index=True)
    decided_at: datetime | None = column(Instant, default=None)
    # Worked out at the proposal, and again at registration.
    acquisition_cost: Decimal | None = column(Cents, default=None)
    retained_mw: Decimal = column(Tenths)
    retained_cost: Decimal | None = column(Cents, default=None)
    difference: Decimal = column(Cents)
    """Positive when the Clearing Manager pays the assignor."""
    billing_period: Month | None = column(MonthText, default=None, index=True)
    # Set at registration.
    assigned_ftr_id: int | None = column(BigInteger, default=None)
    liability: Decimal | None = column(Cents, default=None)
