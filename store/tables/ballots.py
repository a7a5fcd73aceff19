"""Allocation Plan 4.10: ballots for new hubs. A candidate is always named by its node."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import JSON
from sqlmodel import Field, SQLModel

from domain.ballots.status import HubBallotStatus, HubRequestStatus
from domain.periods import Month
from store.columns import Cents, EnumText, Instant, MonthText, column, serial_key


class HubBallotRow(SQLModel, table=True):
    """The count is stored as it was published, so that no later library can change it."""

    __tablename__ = "hub_ballot"

    name: str = Field(primary_key=True)
    status: HubBallotStatus = column(EnumText(HubBallotStatus), index=True)
    reason: str | None = None
    seats: int
    nomination_limit: int
    non_hubs: int
    candidates: list[dict[str, str]] = column(JSON)
    opened_at: datetime = column(Instant)
    nominations_close_at: datetime = column(Instant)
    voting_closes_at: datetime = column(Instant)
    options: list[str] = column(JSON, default_factory=list)
    count: dict[str, Any] = column(JSON, default_factory=dict)
    selected: list[str] = column(JSON, default_factory=list)
    comments_close_at: datetime | None = column(Instant, default=None)
    proposed: list[str] = column(JSON, default_factory=list)
    costs: Decimal | None = column(Cents, default=None)
    benefits: Decimal | None = column(Cents, default=None)
    analysis: str | None = None
    first_auction_month: Month | None = column(MonthText, default=None)
    decided_at: datetime | None = column(Instant, default=None)


class HubPaperRow(SQLModel, table=True):
    """One participant's nominations and its one ranking. Either may be empty."""

    __tablename__ = "hub_paper"

    ballot: str = Field(primary_key=True, foreign_key="hub_ballot.name")
    participant: str = Field(primary_key=True, foreign_key="participant.code")
    nominations: list[str] = column(JSON, default_factory=list)
    ranking: list[str] = column(JSON, default_factory=list)


class HubRequestRow(SQLModel, table=True):
    __tablename__ = "hub_request"

    id: int = serial_key()
    node: str
    organisation: str
    reason: str
    status: HubRequestStatus = column(EnumText(HubRequestStatus), index=True)
    ballot: str | None = Field(default=None, foreign_key="hub_ballot.name")
    requested_at: datetime = column(Instant)


class HubCommentRow(SQLModel, table=True):
    __tablename__ = "hub_comment"

    id: int = serial_key()
    ballot: str = Field(foreign_key="hub_ballot.name", index=True)
    participant: str | None = Field(foreign_key="participant.code")
    organisation: str
    costs: Decimal | None = column(Cents)
    views: str
    made_at: datetime = column(Instant)
    dismissed: bool = False
