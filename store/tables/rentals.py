"""Market cases, injection patterns, and the rentals calculated from them.

Nothing is deleted but seconds, whose files stay on record.
"""

from collections.abc import Mapping
from datetime import UTC, datetime
from decimal import Decimal
from enum import StrEnum

from sqlalchemy import JSON, Index, LargeBinary
from sqlmodel import Field, SQLModel

from domain.periods import Month
from domain.rentals.amounts import Amounts
from domain.rentals.coverage import Span
from domain.rentals.mixed import EnteredAmount
from domain.rentals.patterns import Patterns
from domain.rentals.weights import Weight
from store.columns import Cents, EnumText, Instant, MonthText, Serial, column, serial_key

ElementCents = dict[str, dict[str, int]]
"""By part, then by the name of the link, branch or constraint."""
_JSON_OR_NULL = JSON(none_as_null=True)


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
    SET_ASIDE = "SET_ASIDE"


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
    """A month for which a case or its seconds have come."""

    __tablename__ = "rentals_period"

    period: Month = column(MonthText, primary_key=True)
    pattern_set_id: int | None = column(Serial, foreign_key="injection_pattern_set.id")
    weighted: bool | None = None
    """Whether it has seconds, so that its cases count by those."""
    tally: dict[str, int] | None = column(_JSON_OR_NULL, default=None)
    """Kept by `services.rentals.tally`. None means that it must be counted afresh."""


class CaseSecondsRow(SQLModel, table=True):
    """How long a case set the price, in the trading period that begins at `start`."""

    __tablename__ = "rentals_case_seconds"

    start: datetime = column(Instant, primary_key=True)
    case_number: str = Field(primary_key=True, index=True)
    seconds: int


class MixedAmountRow(SQLModel, table=True):
    """What the operator entered for a mixed constraint, while it bound in these results."""

    __tablename__ = "rentals_mixed_amount"

    id: int = serial_key()
    period: Month = column(MonthText, foreign_key="rentals_period.period")
    constraint: str
    amount: Decimal = column(Cents)
    reason: str
    result_ids: list[int] = column(JSON)
    entered_at: datetime = column(Instant)


class MarketCaseRow(SQLModel, table=True):
    __tablename__ = "market_case"

    id: int = serial_key()
    name: str
    sha256: str = Field(index=True)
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
    number: str | None = Field(default=None, index=True)
    """The market system's, by which seconds name it. Blank if it has none, and None if unread."""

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
    """A case's rentals in one month, under one set of patterns and of seconds."""

    __tablename__ = "rentals_case_result"
    __table_args__ = (Index(None, "period", "pattern_set_id"),)

    id: int = serial_key()
    period: Month = column(MonthText)
    pattern_set_id: int = column(Serial, foreign_key="injection_pattern_set.id")
    case_id: int = column(Serial, foreign_key="market_case.id", index=True)
    spans: list[list[int]] = column(JSON)
    interval_count: int
    minutes: int
    warning_count: int
    element_cents: ElementCents = column(JSON)
    weights: list[list[int]] | None = column(_JSON_OR_NULL, default=None)
    """Each trading period's start, and the case's seconds in it. None in an unweighted month."""
    seconds: int | None = None
    """Their sum."""
    superseded: bool | None = None
    """Whether the case has other seconds now."""
    mixed: dict[str, int] | None = column(_JSON_OR_NULL, default=None)
    """The number of intervals in which each mixed constraint binds."""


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
    seconds: int | None = None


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
    entered: list[list[str]] | None = column(_JSON_OR_NULL, default=None)
    """Each mixed constraint's name, amount and reason."""

    @property
    def entered_amounts(self) -> list[EnteredAmount]:
        return [
            EnteredAmount(period=self.period, constraint=name, amount=Decimal(amount), reason=why)
            for name, amount, why in self.entered or ()
        ]


def stored_spans(spans: list[Span]) -> list[list[int]]:
    return [[int(span.start.timestamp()), int(span.end.timestamp())] for span in spans]


def spans_in(stored: list[list[int]]) -> list[Span]:
    return [Span(*(datetime.fromtimestamp(second, UTC) for second in pair)) for pair in stored]


def stored_weights(seconds: Mapping[datetime, int] | None) -> list[list[int]] | None:
    return sorted([int(start.timestamp()), n] for start, n in seconds.items()) if seconds else None


def weights_in(stored: list[list[int]] | None, case: str | None) -> list[Weight]:
    return [Weight(datetime.fromtimestamp(start, UTC), case or "", n) for start, n in stored or ()]
