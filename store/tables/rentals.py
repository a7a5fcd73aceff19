"""Market cases, injection patterns, and the rentals calculated from them. Nothing is deleted."""

from datetime import UTC, datetime
from decimal import Decimal
from enum import StrEnum

from sqlalchemy import JSON, LargeBinary, UniqueConstraint
from sqlmodel import Field, SQLModel

from domain.periods import Month
from domain.rentals.amounts import Amounts
from domain.rentals.coverage import Span
from domain.rentals.patterns import Patterns
from store.columns import Cents, EnumText, Instant, MonthText, Serial, column, serial_key

ElementCents = dict[str, dict[str, int]]
"""By part, then by the name of the link, branch or constraint."""


class PatternOrigin(StrEnum):
    SUPPLIED = "SUPPLIED"
    DERIVED = "DERIVED"


class MarketCaseStatus(StrEnum):
    WAITING = "WAITING"
    QUEUED = "QUEUED"
    CALCULATED = "CALCULATED"
    FAILED = "FAILED"
    REPLACED = "REPLACED"
    WITHDRAWN = "WITHDRAWN"


class PatternSetRow(SQLModel, table=True):
    __tablename__ = "injection_pattern_set"

    id: int = serial_key()
    origin: PatternOrigin = column(EnumText(PatternOrigin))
    file_name: str
    sha256: str
    """Of the table of patterns, or of the normal grid that they were derived from."""
    first_period: Month | None = column(MonthText)
    last_period: Month | None = column(MonthText)
    hubs: list[str] = column(JSON)
    names: list[str] = column(JSON)
    injection_mw: list[list[float]] = column(JSON)
    warnings: list[str] = column(JSON)
    published_at: datetime = column(Instant)
    withdrawn_at: datetime | None = column(Instant, default=None)

    @property
    def patterns(self) -> Patterns:
        return Patterns(tuple(self.hubs), tuple(self.names), tuple(map(tuple, self.injection_mw)))


class RentalsPeriodRow(SQLModel, table=True):
    """A month for which a case has come."""

    __tablename__ = "rentals_period"

    period: Month = column(MonthText, primary_key=True)
    pattern_set_id: int | None = column(Serial, foreign_key="injection_pattern_set.id")


class MarketCaseRow(SQLModel, table=True):
    __tablename__ = "market_case"

    id: int = serial_key()
    name: str
    sha256: str
    uploaded_at: datetime = column(Instant)
    start: datetime = column(Instant, index=True)
    end: datetime = column(Instant)
    first_period: Month = column(MonthText, index=True)
    last_period: Month = column(MonthText, index=True)
    spans: list[list[int]] = column(JSON)
    interval_count: int
    status: MarketCaseStatus = column(EnumText(MarketCaseStatus))
    replaces: list[int] = column(JSON)
    """The cases that give way once this one is calculated."""
    replaced_by: int | None = column(Serial, default=None)
    reason: str | None = None
    """Why it was sent as a correction, or withdrawn."""
    error: str | None = None

    @property
    def periods(self) -> list[Month]:
        return sorted({self.first_period, self.last_period})


class _WithAmounts(SQLModel):
    hvdc: Decimal = column(Cents)
    ac_line: Decimal = column(Cents)
    branch_constraint: Decimal = column(Cents)
    ac_loss: Decimal = column(Cents)

    @property
    def amounts(self) -> Amounts:
        return Amounts(self.hvdc, self.ac_line, self.branch_constraint, self.ac_loss)


class CaseResultRow(_WithAmounts, table=True):
    """A case's rentals in one month, under one set of patterns."""

    __tablename__ = "rentals_case_result"
    __table_args__ = (UniqueConstraint("period", "pattern_set_id", "case_id"),)

    id: int = serial_key()
    period: Month = column(MonthText)
    pattern_set_id: int = column(Serial, foreign_key="injection_pattern_set.id")
    case_id: int = column(Serial, foreign_key="market_case.id")
    spans: list[list[int]] = column(JSON)
    interval_count: int
    minutes: int
    warning_count: int
    element_cents: ElementCents = column(JSON)


class RentalsIntervalRow(_WithAmounts, table=True):
    __tablename__ = "rentals_interval"

    result_id: int = column(Serial, primary_key=True, foreign_key="rentals_case_result.id")
    start: datetime = column(Instant, primary_key=True)
    case_id: int = column(Serial)
    minutes: int
    ac_surplus: Decimal = column(Cents)
    warnings: list[str] = column(JSON)
    lines: bytes = column(LargeBinary)
    """A packed `LineTable`."""


class RentalsRevisionRow(_WithAmounts, table=True):
    """A month's final figure, with all that went into it."""

    __tablename__ = "rentals_revision"

    period: Month = column(MonthText, primary_key=True, foreign_key="rentals_period.period")
    number: int = Field(primary_key=True)
    pattern_set_id: int = column(Serial, foreign_key="injection_pattern_set.id")
    result_ids: list[int] = column(JSON)
    interval_count: int
    element_cents: ElementCents = column(JSON)
    made_at: datetime = column(Instant)
    due_at: datetime = column(Instant)
    advised: bool


def stored_spans(spans: list[Span]) -> list[list[int]]:
    return [[int(span.start.timestamp()), int(span.end.timestamp())] for span in spans]


def spans_in(stored: list[list[int]]) -> list[Span]:
    return [Span(*(datetime.fromtimestamp(second, UTC) for second in pair)) for pair in stored]
