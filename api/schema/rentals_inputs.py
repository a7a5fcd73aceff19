"""What the rentals are calculated from: market cases and injection patterns."""

from datetime import datetime

from api.schema.common import FileInput, MutationInput, Payload
from api.schema.fields import PUBLIC, about, enum_type, input_type, output
from api.schema.rentals import MarketCaseCounts
from domain.periods import Month
from services.rentals.cases import CASE_READERS, CASE_SUPPLIERS
from services.rentals.patterns import GRID_SUPPLIERS
from services.rentals.progress import RentalsStep
from store.tables.rentals import MarketCaseRow, MarketCaseStatus, PatternOrigin, PatternSetRow

enum_type(
    MarketCaseStatus,
    "How far a market case has come.",
    WAITING="A month that it lies in has no injection patterns yet.",
    QUEUED="It is queued, or being calculated.",
    CALCULATED="Its intervals count.",
    FAILED="It could not be calculated.",
    REPLACED="A corrected case has taken its place.",
    WITHDRAWN="It was taken back.",
    SET_ASIDE="Its month has weights, and it has no seconds.",
)
enum_type(
    PatternOrigin,
    "Where injection patterns came from.",
    SUPPLIED="The operator's table. These come before derived ones.",
    DERIVED="The Grid Owner's normal grid.",
)
enum_type(
    RentalsStep,
    "What moved a month's rentals on.",
    CASE_UPLOADED="A case came.",
    CASE_RETRIED="A failed case was queued again.",
    CASE_CALCULATED="A case was calculated, and any that it corrects were replaced.",
    CASE_FAILED="A case could not be calculated.",
    CASE_WITHDRAWN="A case was taken back.",
    PATTERNS_CHANGED="The month has other injection patterns.",
    SECONDS_CHANGED="Seconds were delivered or taken back.",
    AMOUNT_ENTERED="A mixed constraint was given an amount.",
)


@output(*CASE_READERS)
class MarketCase:
    """A solved case of the wholesale market."""

    id: str = about("Its number.")
    name: str = about("The file's name.")
    sha256: str = about("The file's digest.")
    uploaded_at: datetime = about("When it came.")
    start: datetime = about("When its first interval starts.")
    end: datetime = about("When its last interval ends.")
    periods: list[Month] = about("The one or two months that it lies in.")
    interval_count: int = about("How many intervals it has.")
    status: MarketCaseStatus = about("How far it has come.")
    error: str | None = about("Why it failed.")
    replaces: list[str] = about("The cases that give way once it is calculated.")
    replaced_by: str | None = about("The case that took its place.")
    reason: str | None = about("Why it was sent as a correction, or withdrawn.")
    download_url: str = about("Where the file is, from the server's root.")
    number: str | None = about(
        "The market system's number, by which seconds name it.", default=None
    )

    @staticmethod
    def of(row: MarketCaseRow) -> "MarketCase":
        return MarketCase(
            id=str(row.id),
            name=row.name,
            sha256=row.sha256,
            uploaded_at=row.uploaded_at,
            start=row.start,
            end=row.end,
            periods=row.periods,
            interval_count=row.interval_count,
            status=row.status,
            error=row.error,
            replaces=list(map(str, row.replaces)),
            replaced_by=str(row.replaced_by) if row.replaced_by else None,
            reason=row.reason,
            download_url=f"/downloads/market-cases/{row.id}",
            number=row.number or None,
        )


@output(PUBLIC)
class InjectionPattern:
    """One balanced extreme injection pattern."""

    name: str = about("Its name or number.")
    injection_mw: list[float] = about("In the order of the set's hubs. Offtake is negative.")


@output(PUBLIC)
class InjectionPatternSet:
    """The injection patterns for a run of months: the most that FTRs could ask of the grid."""

    id: str = about("Its number.")
    origin: PatternOrigin = about("Whether it was supplied or derived.")
    file_name: str = about("The table of patterns, or the normal grid.")
    first_period: Month | None = about("The first month that it covers, if it has one.")
    last_period: Month | None = about("The last month that it covers, if it has one.")
    published_at: datetime = about("When it came.")
    withdrawn_at: datetime | None = about("When it was withdrawn.")
    hubs: list[str] = about("The hubs' codes.")
    pattern_count: int = about("How many patterns it has.")
    patterns: list[InjectionPattern] = about("The patterns.")
    warnings: list[str] = about("What was left out of the normal grid.")
    download_url: str = about("Where its CSV file is, from the server's root.")

    @staticmethod
    def of(row: PatternSetRow) -> "InjectionPatternSet":
        return InjectionPatternSet(
            id=str(row.id),
            origin=row.origin,
            file_name=row.file_name,
            first_period=row.first_period,
            last_period=row.last_period,
            published_at=row.published_at,
            withdrawn_at=row.withdrawn_at,
            hubs=row.hubs,
            pattern_count=len(row.names),
            patterns=[
                InjectionPattern(name=name, injection_mw=mw)
                for name, mw in zip(row.names, row.injection_mw, strict=True)
            ],
            warnings=row.warnings,
            download_url=f"/downloads/injection-patterns/{row.id}",
        )


@output(*CASE_READERS)
class RentalsProgressEvent:
    """One step towards a month's rentals, with where it left the month."""

    cursor: str = about("Give this as `after` to resume from here.")
    at: datetime = about("When.")
    period: Month = about("The FTR period.")
    step: RentalsStep = about("What happened.")
    case_id: str | None = about("The case that it happened to, or the last of several.")
    case_name: str | None = about("That case's file name.")
    cases: MarketCaseCounts = about("How far the month's cases had come.")
    minutes_calculated: int = about("The length of the intervals that count, doubled ones too.")
    minutes_in_period: int = about("The length of the month.")
    revision: int | None = about("The number of the final figure that this step made, if any.")


@input_type
class UploadMarketCaseInput(MutationInput):
    """A solved market case."""

    file: FileInput = about("The case, as a zip.")
    replaces: list[str] | None = about(
        "The ids of cases that it corrects. One that covers the very same time need not be named.",
        default=None,
    )
    reason: str | None = about("For a correction: why.", default=None)


@input_type
class WithdrawMarketCaseInput(MutationInput):
    """A case to take back."""

    id: str = about("The case's id.")
    reason: str = about("Why.")


@input_type
class UploadNormalGridInput(MutationInput):
    """A normal grid, and the months that it is for."""

    file: FileInput = about("A plain grid, or a market case, whose first interval is taken.")
    first_period: Month | None = about(
        "By default, the month after the last that has a final figure.", default=None
    )
    last_period: Month | None = about("By default, there is none.", default=None)


@input_type
class UploadInjectionPatternsInput(UploadNormalGridInput):
    """Injection patterns, and the months that they are for."""

    file: FileInput = about("A table with a row for each pattern and a column of MW for each hub.")


@input_type
class WithdrawInjectionPatternsInput(MutationInput):
    """A set of patterns to take back."""

    id: str = about("The set's id.")


@output(*CASE_SUPPLIERS)
class MarketCasePayload(Payload):
    """The result of delivering or withdrawing a case."""

    market_case: MarketCase | None = about("The case, unless there are errors.", default=None)


@output(*GRID_SUPPLIERS)
class InjectionPatternsPayload(Payload):
    """The result of a change to the injection patterns."""

    pattern_set: InjectionPatternSet | None = about(
        "The set, unless there are errors.", default=None
    )
