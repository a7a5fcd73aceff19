"""What the Clearing Manager delivers: the latest figures, and a frozen copy for each auction."""

from datetime import datetime
from decimal import Decimal

from sqlmodel import Field, SQLModel

from domain.periods import Month
from domain.products import FtrType
from store.columns import Cents, EnumText, Instant, MonthText, column

LATEST = ""
"""The `frozen_for` of the latest figures. A frozen copy has its auction's name there."""


class StandingRow(SQLModel, table=True):
    __tablename__ = "prudential_standing"

    frozen_for: str = Field(primary_key=True)
    # Not a foreign key: a company is on this list before it can become a participant.
    code: str = Field(primary_key=True)
    name: str | None
    trading_limit: Decimal = column(Cents)
    in_breach: bool
    delivered_at: datetime = column(Instant)


class DailyPriceRow(SQLModel, table=True):
    __tablename__ = "prudential_price"

    frozen_for: str = Field(primary_key=True)
    period: Month = column(MonthText, primary_key=True)
    type: FtrType = column(EnumText(FtrType), primary_key=True)
    source: str = Field(primary_key=True)
    sink: str = Field(primary_key=True)
    dsp: Decimal = column(Cents)
    margin: Decimal = column(Cents)
    delivered_at: datetime = column(Instant)
