"""Allocation Plan 2.2: hubs are data."""

from sqlmodel import Field, SQLModel

from domain.periods import Month
from domain.products import Island
from store.columns import EnumText, MonthText, column


class HubRow(SQLModel, table=True):
    __tablename__ = "hub"

    code: str = Field(primary_key=True)
    name: str
    island: Island = column(EnumText(Island))
    settlement_node: str = Field(unique=True)
    first_auction_month: Month = column(MonthText)
    position: int
