"""Bid portfolios."""

from datetime import datetime
from decimal import Decimal

from sqlalchemy import BigInteger, Index
from sqlmodel import Field, SQLModel

from domain.auction.portfolios import PortfolioStatus
from domain.periods import Month
from store.columns import Cents, EnumText, Instant, MonthText, column


class PortfolioRow(SQLModel, table=True):
    __tablename__ = "portfolio"
    __table_args__ = (Index(None, "participant", "auction"),)

    id: str = Field(primary_key=True)
    auction: str = Field(foreign_key="auction.name", ondelete="CASCADE", index=True)
    participant: str = Field(foreign_key="participant.code")
    # Counts one participant's portfolios in one auction, so it says nothing about anyone else's.
    number: int
    period: Month = column(MonthText)
    name: str | None
    status: PortfolioStatus = column(EnumText(PortfolioStatus))
    revision: int
    tranche_count: int
    # Against the auction's frozen figures. Null once those have been dropped.
    liability: Decimal | None = column(Cents)
    created_at: datetime = column(Instant)
    updated_at: datetime = column(Instant)
    submitted_at: datetime | None = column(Instant, default=None)
    # The public log's entry for its latest change, and the salted text that the entry commits to.
    log_index: int | None = column(BigInteger, default=None)
    log_statement: str | None = None
    # What it won and sold, valued at the clearing prices. Null until it has a published award.
    awarded_liability: Decimal | None = column(Cents, default=None)
    # Set if it was last written by a login that its company had yet to approve.
    unapproved_group: str | None = None


class PortfolioContentRow(SQLModel, table=True):
    """A portfolio's tranches as one JSON text, so that saving many holds the write lock briefly."""

    __tablename__ = "portfolio_content"

    portfolio_id: str = Field(primary_key=True, foreign_key="portfolio.id", ondelete="CASCADE")
    # The sell tranches again, which each submission checks against holdings. Null if none.
    sales: str | None
    tranches: str
