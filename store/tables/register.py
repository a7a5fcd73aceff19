"""Allocation Plan 5.2: the register as it stands, and every change that brought it there."""

from datetime import date, datetime
from decimal import Decimal

from sqlalchemy import BigInteger, Index
from sqlmodel import Field, SQLModel

from domain.periods import Month
from domain.products import FtrType
from domain.register.ftrs import FtrChangeKind, FtrStatus
from store.columns import Cents, EnumText, Instant, MonthText, Serial, Tenths, column, serial_key


class _Changing(SQLModel):
    """The part of an FTR that can change."""

    holder: str = Field(foreign_key="participant.code")
    previous_holder: str | None
    volume_mw: Decimal = column(Tenths)
    acquisition_cost: Decimal | None = column(Cents)
    acquired_on: date | None
    status: FtrStatus = column(EnumText(FtrStatus))
    settled: bool
    payment: Decimal | None = column(Cents)


CHANGING = tuple(_Changing.model_fields)


class FtrRow(_Changing, table=True):
    __tablename__ = "ftr"
    # Each ends in the number, so a filtered page is read in order and never sorted.
    __table_args__ = tuple(
        Index(f"ix_ftr_by_{'_'.join(names)}", *names, "id")
        for names in [
            ("auction",),
            ("auction", "source", "sink"),
            ("period",),
            ("holder",),
            ("holder", "period"),
            ("holder", "auction"),
            ("source", "sink"),
            ("source", "sink", "period"),
            ("status",),
            ("settled",),
        ]
    )

    id: int = column(Serial, primary_key=True, sa_column_kwargs={"autoincrement": False})
    period: Month = column(MonthText)
    type: FtrType = column(EnumText(FtrType))
    source: str
    sink: str
    price: Decimal | None = column(Cents)
    original_acquisition_cost: Decimal | None = column(Cents)
    # An imported FTR names auctions and earlier holders that this market has never had.
    auction: str | None
    first_holder: str | None
    allocation_plan: str | None
    parent_id: int | None = column(BigInteger, index=True)


class FtrChangeRow(_Changing, table=True):
    """What happened to an FTR, and how that left it. Rows are only ever added."""

    __tablename__ = "ftr_change"
    __table_args__ = (
        Index("ix_ftr_change_by_ftr", "ftr_id", "id"),
        Index("ix_ftr_change_by_auction", "auction", "id"),
    )

    id: int = serial_key()
    ftr_id: int = column(BigInteger, foreign_key="ftr.id")
    at: datetime = column(Instant)
    kind: FtrChangeKind = column(EnumText(FtrChangeKind))
    auction: str | None
    assignment_id: str | None
    # What was traded: the volume, the $/MW/h and the dollars.
    traded_mw: Decimal | None = column(Tenths)
    price: Decimal | None = column(Cents)
    amount: Decimal | None = column(Cents)
