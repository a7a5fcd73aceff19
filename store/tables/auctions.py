"""Auctions, and the periods that each offers."""

from datetime import datetime
from decimal import Decimal

from sqlmodel import Field, SQLModel

from domain.auction.status import AuctionKind, AuctionStatus
from domain.periods import Month
from store.columns import DecimalText, EnumText, Instant, MonthText, column


class AuctionRow(SQLModel, table=True):
    __tablename__ = "auction"

    name: str = Field(primary_key=True)
    kind: AuctionKind = column(EnumText(AuctionKind))
    month: Month = column(MonthText)
    opens_at: datetime = column(Instant, index=True)
    closes_at: datetime = column(Instant)
    results_at: datetime = column(Instant)
    status: AuctionStatus = column(EnumText(AuctionStatus), index=True)
    status_reason: str | None = None
    published_at: datetime | None = column(Instant, default=None)
    announced_at: datetime | None = column(Instant, default=None)
    """When its auction notice went out. Changes after that get a special notice."""
    revision: int = 0
    rescheduled: bool = False
    """It has been open before, so it may have portfolios, and cannot be deleted."""
    imported: bool = False
    """Another market held it. It has prices and periods, but no grid, bids or result."""


class AuctionPeriodRow(SQLModel, table=True):
    __tablename__ = "auction_period"

    auction: str = Field(primary_key=True, foreign_key="auction.name")
    period: Month = column(MonthText, primary_key=True, index=True)
    release_factor: Decimal = column(DecimalText)
