"""The must-run auction. Part I, VI 2.16 asks for three years of records: none is ever deleted.

`day` is the trading day that the rights are for, and `block` is a time block as 00:00-08:00.
"""

from datetime import date, datetime
from decimal import Decimal

from sqlalchemy import JSON, Index
from sqlmodel import Field, SQLModel

from domain.must_run.status import MustRunBidStatus, MustRunStatus, MustRunTransferStatus
from domain.periods import Month
from store.columns import Cents, DecimalText, EnumText, Instant, MonthText, Tenths, column


class MustRunAuctionRow(SQLModel, table=True):
    __tablename__ = "must_run_auction"
    __table_args__ = (Index(None, "status", "day"),)

    day: date = Field(primary_key=True)
    status: MustRunStatus = column(EnumText(MustRunStatus))
    alert: str | None = None
    equivalent_day: date
    off_market_day: date | None = None
    announced_at: datetime | None = column(Instant, default=None)
    published_at: datetime | None = column(Instant, default=None)


class MustRunBlockRow(SQLModel, table=True):
    __tablename__ = "must_run_block"

    day: date = Field(primary_key=True, foreign_key="must_run_auction.day")
    block: str = Field(primary_key=True)
    lowest_demand_mw: Decimal | None = column(DecimalText, default=None)
    available_mw: Decimal | None = column(Tenths, default=None)
    cleared_mw: Decimal | None = column(Tenths, default=None)
    price: Decimal | None = column(Cents, default=None)
    revenue: Decimal | None = column(Cents, default=None)


class MustRunBidRow(SQLModel, table=True):
    """A bid counts from `first_day` to `last_day`. Ending it only moves `last_day` back."""

    __tablename__ = "must_run_bid"
    __table_args__ = (Index(None, "generator", "received_at"),)

    id: str = Field(primary_key=True)
    generator: str = Field(foreign_key="participant.code")
    block: str
    volume_mw: Decimal = column(Tenths)
    price: Decimal = column(Cents)
    standing: bool
    first_day: date
    last_day: date = Field(index=True)
    received_at: datetime = column(Instant)
    status: MustRunBidStatus = column(EnumText(MustRunBidStatus))
    ended_at: datetime | None = column(Instant, default=None)
    replaces: str | None = None
    # Set if it was last written by a login that its company had yet to approve.
    unapproved_group: str | None = None


class MustRunAwardRow(SQLModel, table=True):
    """A bid as it stood when one auction closed, and then what it won."""

    __tablename__ = "must_run_award"
    __table_args__ = (Index(None, "generator", "day"),)

    day: date = Field(primary_key=True, foreign_key="must_run_auction.day")
    bid_id: str = Field(primary_key=True, foreign_key="must_run_bid.id")
    generator: str
    block: str
    volume_mw: Decimal = column(Tenths)
    price: Decimal = column(Cents)
    received_at: datetime = column(Instant)
    cleared_mw: Decimal | None = column(Tenths, default=None)
    amount: Decimal | None = column(Cents, default=None)


class MustRunAuthorisationRow(SQLModel, table=True):
    __tablename__ = "must_run_authorisation"
    __table_args__ = (Index(None, "generator", "day"),)

    id: str = Field(primary_key=True)
    day: date = Field(foreign_key="must_run_auction.day", index=True)
    block: str
    generator: str = Field(foreign_key="participant.code")
    issued_mw: Decimal = column(Tenths)
    volume_mw: Decimal = column(Tenths)
    price: Decimal = column(Cents)
    amount: Decimal = column(Cents)
    issued_at: datetime = column(Instant)
    transfer_id: str | None = None


class MustRunTransferRow(SQLModel, table=True):
    __tablename__ = "must_run_transfer"

    id: str = Field(primary_key=True)
    authorisation_id: str = Field(foreign_key="must_run_authorisation.id", index=True)
    day: date
    block: str
    transferor: str = Field(foreign_key="participant.code", index=True)
    transferee: str = Field(foreign_key="participant.code", index=True)
    volume_mw: Decimal = column(Tenths)
    price: Decimal = column(Cents)
    amount: Decimal = column(Cents)
    status: MustRunTransferStatus = column(EnumText(MustRunTransferStatus), index=True)
    proposed_at: datetime = column(Instant)
    expires_at: datetime = column(Instant)
    ended_at: datetime | None = column(Instant, default=None)


class MustRunLoadRow(SQLModel, table=True):
    """The Grid Owner's figures for a day: MW in each trading period, as exact text."""

    __tablename__ = "must_run_load"

    day: date = Field(primary_key=True)
    demand_mw: list[str] = column(JSON)
    off_market_mw: list[str] = column(JSON)
    delivered_at: datetime = column(Instant)


class MustRunOffMarketRow(SQLModel, table=True):
    """The Pricing Manager's figures for a day."""

    __tablename__ = "must_run_off_market"

    day: date = Field(primary_key=True)
    off_market_mw: list[str] = column(JSON)


class MustRunPurchasesRow(SQLModel, table=True):
    """A day's MWh, by trading period and then by purchaser."""

    __tablename__ = "must_run_purchases"

    day: date = Field(primary_key=True)
    mwh: dict[str, dict[str, str]] = column(JSON)


class MustRunSalesRow(SQLModel, table=True):
    """A billing period's fee, and its MWh by generator."""

    __tablename__ = "must_run_sales"

    month: Month = column(MonthText, primary_key=True)
    monthly_fee: Decimal = column(Cents)
    mwh: dict[str, str] = column(JSON)
