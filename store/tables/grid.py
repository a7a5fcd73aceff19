"""What auction grids are made from, and each version of them. Rows are added, never changed."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON
from sqlmodel import Field, SQLModel

from domain.periods import Month
from store.columns import Instant, MonthText, column, serial_key


class NetworkModelRow(SQLModel, table=True):
    __tablename__ = "network_model"

    id: int = serial_key()
    name: str
    sha256: str = Field(foreign_key="stored_file.sha256")
    """Of the model as a plain grid, whatever form it came in."""
    first_period: Month | None = column(MonthText, default=None)
    last_period: Month | None = column(MonthText, default=None)
    branch_count: int
    hubs: list[str] = column(JSON)
    warnings: list[str] = column(JSON)
    uploaded_at: datetime = column(Instant)


class OutagePlanRow(SQLModel, table=True):
    __tablename__ = "outage_plan"

    id: int = serial_key()
    name: str
    sha256: str = Field(foreign_key="stored_file.sha256")
    outage_count: int
    unmatched_blocks: list[str] = column(JSON)
    uploaded_at: datetime = column(Instant)


class GridPolicyRow(SQLModel, table=True):
    __tablename__ = "grid_policy"

    version: int = Field(primary_key=True)
    rules: dict[str, Any] = column(JSON)
    set_at: datetime = column(Instant)


class AuctionGridRow(SQLModel, table=True):
    """A real network is large and serves many auctions, so this keeps only the changes to it."""

    __tablename__ = "auction_grid"

    auction: str = Field(primary_key=True, foreign_key="auction.name")
    period: Month = column(MonthText, primary_key=True)
    version: int = Field(primary_key=True)
    network_model: int = Field(foreign_key="network_model.id")
    outage_plan: int | None = Field(default=None, foreign_key="outage_plan.id")
    policy_version: int
    hubs: list[dict[str, Any]] = column(JSON)
    policy: dict[str, Any] = column(JSON)
    published_at: datetime = column(Instant)
