"""Auctions' results."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import JSON, Index
from sqlmodel import Field, SQLModel

from domain.auction.edition import Edition
from domain.auction.result import Adjustment
from domain.auction.solver import Solver
from domain.periods import Month
from domain.products import FtrType, Side
from store.columns import Cents, DecimalText, EnumText, Instant, MonthText, Tenths, column


class PeriodResultRow(SQLModel, table=True):
    """All of an auction's periods are saved together, so one row means a whole result."""

    __tablename__ = "period_result"

    auction: str = Field(primary_key=True, foreign_key="auction.name")
    period: Month = column(MonthText, primary_key=True)
    cleared_at: datetime = column(Instant)
    solver: Solver = column(EnumText(Solver))
    release_factor: Decimal = column(DecimalText)
    grid_sha256: str
    holdings_sha256: str
    """The stored files that it was cleared on."""
    tranche_count: int
    value_per_hour: Decimal = column(DecimalText)
    bought_mw: Decimal = column(Tenths)
    sold_mw: Decimal = column(Tenths)
    net_revenue: Decimal = column(Cents)
    binding: list[dict[str, Any]] = column(JSON)
    overloaded_row: str | None = None
    overload_mw: float | None = None
    rounding: list[dict[str, Any]] | None = column(JSON, default=None)
    """What rounding did to each product's total, for the public proof."""
    rules_edition: int | None = None
    """None for a result that was stored before editions were numbered."""

    @property
    def edition(self) -> Edition:
        return Edition(self.rules_edition or Edition.FIRST)


class ClearingPriceRow(SQLModel, table=True):
    __tablename__ = "clearing_price"
    __table_args__ = (Index("ix_clearing_price_path", "source", "sink", "type", "period"),)

    auction: str = Field(primary_key=True, foreign_key="auction.name")
    period: Month = column(MonthText, primary_key=True)
    source: str = Field(primary_key=True)
    sink: str = Field(primary_key=True)
    type: FtrType = column(EnumText(FtrType), primary_key=True)
    price: Decimal = column(Cents)
    bought_mw: Decimal = column(Tenths)
    sold_mw: Decimal = column(Tenths)
    auction_closed_at: datetime = column(Instant)
    """A path's history runs in this order."""


class ClearedPortfolioRow(SQLModel, table=True):
    """A copy of a portfolio as it was cleared."""

    __tablename__ = "cleared_portfolio"

    auction: str = Field(primary_key=True, foreign_key="auction.name")
    portfolio_id: str = Field(primary_key=True)
    period: Month = column(MonthText)
    participant: str
    first_number: int
    """Its first tranche's `AwardRow.number`."""
    tranche_count: int
    tranches: str


class AwardRow(SQLModel, table=True):
    """A tranche as it was cleared, with its award. `services.clearing.books` says which."""

    __tablename__ = "award"
    __table_args__ = (
        Index(
            "ix_award_participant", "auction", "participant", "period", "portfolio_id", "position"
        ),
    )

    auction: str = Field(primary_key=True, foreign_key="auction.name")
    period: Month = column(MonthText, primary_key=True)
    portfolio_id: str = Field(primary_key=True)
    position: int = Field(primary_key=True)
    number: int
    """Its place in the period's whole book. That counts rivals' bids, so no bidder may see it."""
    participant: str
    side: Side = column(EnumText(Side))
    type: FtrType = column(EnumText(FtrType))
    source: str
    sink: str
    volume_mw: Decimal = column(Tenths)
    price: Decimal = column(Cents)
    named_ftr_id: str | None = None
    awarded_mw: Decimal = column(Tenths)
    clearing_price: Decimal = column(Cents)
    new_ftr_id: str | None = None
    """Set at publication."""
    adjustment: Adjustment | None = column(EnumText(Adjustment), default=None)
