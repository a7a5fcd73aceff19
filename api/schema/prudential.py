"""The Clearing Manager's figures, and what it is told in return."""

from datetime import datetime
from decimal import Decimal

import strawberry

from api.schema.common import FileInput, MutationInput, Payload
from api.schema.fields import MEMBERS, PUBLIC, about, bulk_input, enum_type, input_type, output
from domain.periods import Month
from domain.products import FtrType
from domain.register.ftrs import NO_DOLLARS
from services.portfolios.reading import Cover
from services.prudential.feed import FeedKind
from services.records.prudential import SEES_ALL_FIGURES
from store.tables.prudential import DailyPriceRow, StandingRow

enum_type(
    FeedKind,
    "What the Clearing Manager is told.",
    POTENTIAL_LIABILITIES="A bid window closed.",
    AWARDS="An auction's awards and sales were registered.",
    ASSIGNMENT="An assignment was registered.",
    RENTALS_ADVICE="A period's rentals were advised.",
    WASH_UPS="A period was settled again.",
)


@output(*MEMBERS, *SEES_ALL_FIGURES)
class TradingLimit:
    """Functional Specification RV-010: a company on the Clearing Manager's list."""

    participant: str = about("Its code. It need not be an FTR participant yet.")
    name: str | None = about("Its name, if the Clearing Manager gave one.")
    trading_limit: Decimal = about("Its prudential trading limit, in dollars.")
    in_breach: bool = about("A company in breach can neither bid nor take an assignment.")
    delivered_at: datetime = about("When this was delivered.")

    @staticmethod
    def of(row: StandingRow) -> "TradingLimit":
        return TradingLimit(
            participant=row.code,
            name=row.name,
            trading_limit=row.trading_limit,
            in_breach=row.in_breach,
            delivered_at=row.delivered_at,
        )


@output(*MEMBERS, *SEES_ALL_FIGURES)
class DailySettlementPrice:
    """Functional Specification RV-010: the Clearing Manager's figures for one product."""

    period: Month = about("The FTR period.")
    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub.")
    sink: str = about("The sink hub.")
    dsp: Decimal = about("The daily settlement price, in $/MW/h.")
    margin: Decimal = about("The maximum initial margin, in $/MW/h.")
    delivered_at: datetime = about("When this was delivered.")

    @staticmethod
    def of(row: DailyPriceRow) -> "DailySettlementPrice":
        return DailySettlementPrice(
            period=row.period,
            type=row.type,
            source=row.source,
            sink=row.sink,
            dsp=row.dsp,
            margin=row.margin,
            delivered_at=row.delivered_at,
        )


@output(*MEMBERS)
class PrudentialCover:
    """Allocation Plan 3.10: the caller's company's prudential position."""

    trading_limit: Decimal | None = about("In dollars. Null if the Clearing Manager gave none.")
    in_breach: bool = about("Whether the Clearing Manager reported it as in breach.")
    used: Decimal = about("In dollars: the sum of the uses by bids, awards and assignments.")
    available: Decimal | None = about("The limit, less what is used.")
    frozen: bool = about("Whether the window has opened. Until then the figures can change.")
    used_by_bids: Decimal = about(
        "Submitted portfolios, in every auction that is neither published nor suspended.",
        default=NO_DOLLARS,
    )
    used_by_awards: Decimal = about(
        "Awards and sales published since the limit was delivered.", default=NO_DOLLARS
    )
    used_by_assignments: Decimal = about(
        "FTRs taken, and difference payments owed, since the limit was delivered.",
        default=NO_DOLLARS,
    )

    @staticmethod
    def of(cover: Cover) -> "PrudentialCover":
        entry = cover.standing
        return PrudentialCover(
            trading_limit=entry.trading_limit if entry else None,
            in_breach=bool(entry and entry.in_breach),
            used=cover.used_dollars,
            used_by_bids=cover.usage.bids_dollars,
            used_by_awards=cover.usage.awards_dollars,
            used_by_assignments=cover.usage.assignments_dollars,
            available=entry.trading_limit - cover.used_dollars if entry else None,
            frozen=cover.frozen,
        )


@output(*SEES_ALL_FIGURES)
class PotentialLiability:
    """Functional Specification PA-030: one bidder's total in one auction."""

    participant: str = about("The bidder's code.")
    amount: Decimal = about("In dollars.")


@output(*SEES_ALL_FIGURES)
class ClearingManagerEvent:
    """One entry in the Clearing Manager's feed. Its kind says which other fields are set."""

    cursor: str = about("Give this as `after`, to the query or the subscription, to continue.")
    at: datetime = about("When.")
    kind: FeedKind = about("What happened.")
    auction_name: str | None = about("For liabilities and awards: the auction.", default=None)
    potential_liabilities: list[PotentialLiability] | None = about(
        "Each bidder's total at the close, or after a bidder is taken out.", default=None
    )
    period: Month | None = about("For rentals advice and wash-ups: the FTR period.", default=None)
    rentals_amount: Decimal | None = about("The rentals advised, in dollars.", default=None)
    rentals_revision: int | None = about("Counted from 1. The latest stands.", default=None)
    due_at: datetime | None = about("When the rentals advice was due.", default=None)
    settlement_revision: int | None = about("For wash-ups: the revision made.", default=None)
    subject: strawberry.Private[str]


@output(PUBLIC)
class DeliveryPayload(Payload):
    """The result of a delivery by the Clearing Manager."""

    delivered: int | None = about("How many entries were saved.", default=None)


@input_type
class TradingLimitInput:
    """One company on the Clearing Manager's list."""

    participant: str = about("Its code. It need not be an FTR participant yet.")
    trading_limit: Decimal = about("In dollars.")
    in_breach: bool = about("Whether it is in breach.", default=False)
    name: str | None = about("Its name.", default=None)


@input_type
class DeliverTradingLimitsInput(MutationInput):
    """Trading limits and breach status."""

    limits: list[TradingLimitInput] | None = about("Unless `file` is given.", default=None)
    file: FileInput | None = about(
        "A table of participant, trading limit, in breach and (optionally) name.", default=None
    )
    whole_list: bool = about("Whether companies not named here leave the list.", default=False)


@bulk_input
@input_type
class DailySettlementPriceInput:
    """One product's figures."""

    period: Month = about("The FTR period.")
    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub's code.")
    sink: str = about("The sink hub's code.")
    dsp: Decimal = about("The daily settlement price, in $/MW/h and whole cents.")
    margin: Decimal = about("The maximum initial margin, in $/MW/h and whole cents.")


@input_type
class DeliverDailySettlementPricesInput(MutationInput):
    """Daily settlement prices and margins."""

    prices: list[DailySettlementPriceInput] | None = about("Unless `file` is given.", default=None)
    file: FileInput | None = about(
        "A table of period, type, source, sink, dsp and margin.", default=None
    )
