"""A month's rentals, its coverage and revisions, and what they are made of."""

from collections import Counter
from datetime import datetime, timedelta
from decimal import Decimal
from enum import StrEnum

import strawberry

from api.schema.fields import PUBLIC, about, enum_type, output
from domain.periods import Month
from domain.rentals.amounts import Amounts, Line, RentalsPart
from domain.rentals.coverage import Span
from domain.rentals.mixed import EnteredAmount
from services.rentals.reading import ElementTotal, Summary
from store.tables.rentals import MarketCaseStatus, RentalsIntervalRow, RentalsRevisionRow


class RentalsStatus(StrEnum):
    CALCULATING = "CALCULATING"
    INCOMPLETE = "INCOMPLETE"
    FINAL = "FINAL"


enum_type(
    RentalsStatus,
    "Where a month's rentals stand.",
    CALCULATING="Some of its cases are queued.",
    INCOMPLETE="Some of its time is missing or doubled, or a mixed constraint needs an amount.",
    FINAL="Its intervals cover it exactly once.",
)
enum_type(
    RentalsPart,
    "The four parts of the rentals, by Schedule 14.3 of the Code.",
    HVDC="The HVDC link's excess, with variable losses only.",
    AC_LINE="From AC lines at their limits.",
    BRANCH_CONSTRAINT="From binding group constraints.",
    AC_LOSS="From the blocks of AC lines' loss curves.",
)


@output(PUBLIC)
class RentalsAmounts:
    """Rentals in dollars, by part."""

    hvdc: Decimal = about("The HVDC link's excess.")
    ac_line: Decimal = about("From AC lines at their limits.")
    branch_constraint: Decimal = about("From binding group constraints.")
    ac_loss: Decimal = about("From AC losses.")
    total: Decimal = about("The four together.")

    @staticmethod
    def of(amounts: Amounts) -> "RentalsAmounts":
        return RentalsAmounts(**amounts.by_part(), total=amounts.total)


@output(PUBLIC)
class TimeSpan:
    """An unbroken stretch of time."""

    start: datetime = about("Its first instant.")
    end: datetime = about("The first instant after it.")
    minutes: int = about("Its length.")

    @staticmethod
    def of(span: Span) -> "TimeSpan":
        return TimeSpan(start=span.start, end=span.end, minutes=span.minutes)


@output(PUBLIC)
class RentalsCoverage:
    """How the calculated intervals cover a month."""

    complete: bool = about("Whether they cover it exactly once, and no amount is awaited.")
    missing: list[TimeSpan] = about("What no interval covers.")
    doubled: list[TimeSpan] = about("What more than one covers.")
    message: str = about("The same in words.")
    weighted: bool = about(
        "Whether its cases count for the seconds that they set the price.", default=False
    )
    short_of_seconds: list[TimeSpan] = about(
        "The trading periods whose weights come to less than 1,800 seconds.", default_factory=list
    )
    missing_cases: list[str] = about(
        "The numbers of the cases that have seconds, and have not come or not been calculated.",
        default_factory=list,
    )


@output(PUBLIC)
class EnteredRentalsAmount:
    """What the operator entered for a mixed constraint. It counts with the branch constraints."""

    constraint: str = about("The constraint's name in the market cases.")
    amount: Decimal = about("In dollars, for the month.")
    reason: str = about("How it was reached.")

    @staticmethod
    def of(entry: EnteredAmount) -> "EnteredRentalsAmount":
        return EnteredRentalsAmount(
            constraint=entry.constraint, amount=entry.amount, reason=entry.reason
        )


@output(PUBLIC)
class MixedConstraint:
    """A mixed constraint that binds in a month. Its rentals are entered, not calculated."""

    name: str = about("Its name in the market cases.")
    interval_count: int = about("How many intervals it binds in.")
    entered: EnteredRentalsAmount | None = about("Until there is one, the month is not final.")


@output(PUBLIC)
class MarketCaseCounts:
    """How many of a month's cases are at each stage, apart from the replaced and withdrawn."""

    waiting: int = about("Waiting for injection patterns.")
    queued: int = about("Queued or being calculated.")
    calculated: int = about("Calculated.")
    failed: int = about("Those that could not be calculated.")
    set_aside: int = about("Those that have no seconds, in a month with weights.", default=0)

    @staticmethod
    def of(counts: Counter[MarketCaseStatus]) -> "MarketCaseCounts":
        return MarketCaseCounts(
            waiting=counts[MarketCaseStatus.WAITING],
            queued=counts[MarketCaseStatus.QUEUED],
            calculated=counts[MarketCaseStatus.CALCULATED],
            failed=counts[MarketCaseStatus.FAILED],
            set_aside=counts[MarketCaseStatus.SET_ASIDE],
        )


@output(PUBLIC)
class RentalsRevision:
    """A month's final figure. It never changes: a correction makes another."""

    period: Month = about("The FTR period.")
    number: int = about("Counted from 1.")
    amounts: RentalsAmounts = about("The figure.")
    interval_count: int = about("How many intervals make it up.")
    made_at: datetime = about("When it became final.")
    due_at: datetime = about("When the month's advice was due.")
    advised: bool = about("Whether it was advised then. One made after settlement is not.")
    pattern_set_id: strawberry.Private[int]
    entered_amounts: list[EnteredRentalsAmount] = about(
        "Those in the figure.", default_factory=list
    )

    @staticmethod
    def of(row: RentalsRevisionRow) -> "RentalsRevision":
        return RentalsRevision(
            period=row.period,
            number=row.number,
            amounts=RentalsAmounts.of(row.amounts),
            interval_count=row.interval_count,
            made_at=row.made_at,
            due_at=row.due_at,
            advised=row.advised,
            pattern_set_id=row.pattern_set_id,
            entered_amounts=list(map(EnteredRentalsAmount.of, row.entered_amounts)),
        )


@output(PUBLIC)
class Rentals:
    """Allocation Plan 2.8: one FTR period's rentals."""

    period: Month = about("The FTR period.")
    status: RentalsStatus = about("Where it stands.")
    amounts: RentalsAmounts = about("Of the intervals that count now. Provisional unless final.")
    interval_count: int = about("How many intervals count now.")
    warning_count: int = about("How many warnings those intervals carry.")
    coverage: RentalsCoverage = about("What is missing or doubled.")
    cases: MarketCaseCounts = about("How far its cases have come.")
    due_at: datetime = about("16:00 on the seventh business day after the period.")
    overdue: bool = about("Whether that has passed with no final figure.")
    advice: RentalsRevision | None = about("What was last advised to the Clearing Manager.")
    revisions: list[RentalsRevision] = about("Every final figure, oldest first.")
    pattern_set_id: strawberry.Private[int | None]
    missing_hubs: list[str] = about(
        "The period's hubs at which its patterns inject nothing. FTRs there earn no rentals, so "
        "supply new patterns before the advice.",
        default_factory=list,
    )
    mixed_constraints: list[MixedConstraint] = about("Those that bind.", default_factory=list)

    @staticmethod
    def of(summary: Summary) -> "Rentals":
        now, coverage = summary.standing, summary.standing.coverage
        unfinished = (
            RentalsStatus.CALCULATING
            if now.cases[MarketCaseStatus.QUEUED]
            else RentalsStatus.INCOMPLETE
        )
        revisions = [RentalsRevision.of(row) for row in summary.revisions]
        return Rentals(
            period=now.period,
            status=RentalsStatus.FINAL if now.final else unfinished,
            amounts=RentalsAmounts.of(now.amounts),
            interval_count=now.interval_count,
            warning_count=now.warning_count,
            coverage=RentalsCoverage(
                complete=coverage.complete,
                missing=[TimeSpan.of(span) for span in coverage.missing],
                doubled=[TimeSpan.of(span) for span in coverage.doubled],
                message=str(coverage),
                weighted=coverage.weighted,
                short_of_seconds=[TimeSpan.of(span) for span in coverage.short_of_seconds],
                missing_cases=list(coverage.missing_cases),
            ),
            cases=MarketCaseCounts.of(now.cases),
            due_at=summary.due_at,
            overdue=summary.overdue,
            advice=next((each for each in reversed(revisions) if each.advised), None),
            revisions=revisions,
            pattern_set_id=now.pattern_set_id,
            missing_hubs=summary.missing_hubs,
            mixed_constraints=[
                MixedConstraint(
                    name=each.name,
                    interval_count=each.interval_count,
                    entered=EnteredRentalsAmount.of(each.entered) if each.entered else None,
                )
                for each in now.mixed
            ],
        )


@output(PUBLIC)
class RentalsInterval:
    """One interval's rentals. `rentalsLines` opens it further."""

    start: datetime = about("Its first instant.")
    end: datetime = about("The first instant after it.")
    minutes: int = about("Its length.")
    amounts: RentalsAmounts = about("Each part is rounded to the cent.")
    ac_surplus: Decimal = about("All that the AC grid earned, of which the AC parts are a share.")
    warnings: list[str] = about("What looked wrong in its case.")
    case_id: strawberry.Private[int]
    seconds: int | None = about("In a month with weights, how long it counts for.", default=None)

    @staticmethod
    def of(row: RentalsIntervalRow) -> "RentalsInterval":
        return RentalsInterval(
            start=row.start,
            end=row.start + timedelta(minutes=row.minutes),
            minutes=row.minutes,
            amounts=RentalsAmounts.of(row.amounts),
            ac_surplus=row.ac_surplus,
            warnings=row.warnings,
            case_id=row.case_id,
            seconds=row.seconds,
        )


@output(PUBLIC)
class RentalsElement:
    """What one link, branch or constraint adds to one part of a month's rentals."""

    part: RentalsPart = about("The part.")
    element: str = about("Its name in the market cases.")
    amount: Decimal = about("In dollars.")

    @staticmethod
    def of(total: ElementTotal) -> "RentalsElement":
        return RentalsElement(part=total.part, element=total.element, amount=total.amount)


@output(PUBLIC)
class RentalsLine:
    """What one link, branch or constraint adds to one part of an interval's rentals."""

    part: RentalsPart = about("The part.")
    element: str = about("Its name in the market case.")
    amount: Decimal = about("In dollars. A part's lines add up to it exactly.")
    price: float = about("$/MWh: the shadow price, or for losses and links the receiving price.")
    flow_mw: float = about("As scheduled. A branch's is negative against its own direction.")
    limit_mw: float | None = about("The rating in the flow's direction, or the constraint's limit.")
    loading_mw: float | None = about("The participation loading: the most that a pattern asks.")
    assigned_mw: float | None = about("The loading, kept between zero and the limit.")
    marginal_loss_factor: float | None = about("For losses: that of the first block not full.")

    @staticmethod
    def of(line: Line) -> "RentalsLine":
        return RentalsLine(
            part=line.part,
            element=line.element,
            amount=line.amount,
            price=line.price,
            flow_mw=line.flow_mw,
            limit_mw=line.limit_mw,
            loading_mw=line.loading_mw,
            assigned_mw=line.assigned_mw,
            marginal_loss_factor=line.marginal_loss_factor,
        )
