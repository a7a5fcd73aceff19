"""Must-run auctions, their results, and what the Clearing Manager and Grid Owner set for them."""

from datetime import date, datetime
from decimal import Decimal

from api.schema.common import FileInput, MutationInput, Payload
from api.schema.fields import PUBLIC, about, enum_type, input_type, output
from domain.must_run import blocks
from domain.must_run.status import MustRunStatus
from services.must_run.access import READERS
from services.must_run.auctions import ALERTED
from store.tables.must_run import MustRunAuctionRow, MustRunAwardRow, MustRunBlockRow

enum_type(
    MustRunStatus,
    "The stages of a must-run auction.",
    SCHEDULED="It takes bids, and its quantities are not yet announced.",
    AWAITING_LOAD="It takes bids, and its quantities are announced as soon as the load arrives.",
    OPEN="It takes bids, and its quantities are announced.",
    CLOSED="Bidding has closed, and it waits for a worker.",
    PUBLISHED="Its results and authorisations are out.",
    NOT_HELD="The load had not arrived by the close, or it was not cleared before its trading day.",
    FAILED="It could not be cleared.",
)


@input_type
class MustRunFilter:
    """A range of trading days."""

    from_day: date | None = about("The first trading day.", default=None)
    to_day: date | None = about("The last trading day.", default=None)


def days_of(wanted: MustRunFilter | None) -> tuple[date, date]:
    wanted = wanted or MustRunFilter()
    return wanted.from_day or date.min, wanted.to_day or date.max


@output(PUBLIC)
class MustRunAuction:
    """Part I, VI 1: the auction of one trading day's rights to offer at a zero price."""

    trading_day: date = about("The day that the rights are for. The auction is the day before.")
    status: MustRunStatus = about("Its stage.")
    alert: str | None = about("What is wrong, such as missing load.")
    equivalent_day: date = about("The day whose load sets the quantities.")
    off_market_day: date | None = about("The day whose off-market trades were deducted, if any.")
    notice_due_at: datetime = about("When its quantities are due.")
    closes_at: datetime = about("When bidding closes. A bid at this instant is too late.")
    results_due_at: datetime = about("When its results are due.")
    announced_at: datetime | None = about("When its quantities were announced.")
    published_at: datetime | None = about("When its results were published.")

    @staticmethod
    def of(row: MustRunAuctionRow) -> "MustRunAuction":
        return MustRunAuction(
            trading_day=row.day,
            status=row.status,
            alert=row.alert,
            equivalent_day=row.equivalent_day,
            off_market_day=row.off_market_day,
            notice_due_at=blocks.notice_due_at(row.day),
            closes_at=blocks.bids_close_at(row.day),
            results_due_at=blocks.results_due_at(row.day),
            announced_at=row.announced_at,
            published_at=row.published_at,
        )


@output(PUBLIC)
class MustRunBlock:
    """The rights on offer in one time block."""

    block: str = about("Its clock times, such as 00:00-08:00.")
    hours: Decimal = about("Its length on this day.")
    trading_periods: list[int] = about("Its trading periods on this day.")
    lowest_demand_mw: Decimal | None = about("The equivalent day's least net demand in it.")
    available_mw: Decimal | None = about("The rights on offer. Null until they are announced.")

    @staticmethod
    def of(row: MustRunBlockRow) -> "MustRunBlock":
        block = blocks.TimeBlock.parse(row.block)
        return MustRunBlock(
            block=row.block,
            hours=block.hours(row.day),
            trading_periods=block.trading_periods(row.day),
            lowest_demand_mw=row.lowest_demand_mw,
            available_mw=row.available_mw,
        )


@output(*READERS)
class MustRunStackEntry:
    """A bid in a block's ranking. Of another's bid, a participant sees the award and price."""

    generator: str | None = about("Who bid.")
    mw: Decimal | None = about("The rights sought.")
    price: Decimal = about("The price bid, in $/MWh.")
    cleared_mw: Decimal | None = about("The rights awarded.")

    @staticmethod
    def of(row: MustRunAwardRow, viewer: str | None) -> "MustRunStackEntry":
        shown = viewer in (None, row.generator)
        return MustRunStackEntry(
            generator=row.generator if shown else None,
            mw=row.volume_mw if shown else None,
            price=row.price,
            cleared_mw=row.cleared_mw,
        )


@output(*READERS)
class MustRunResult:
    """Part I, VI 2.14: the outcome in one time block."""

    block: str = about("The time block.")
    available_mw: Decimal | None = about("The rights on offer.")
    cleared_mw: Decimal | None = about("The rights awarded.")
    price: Decimal | None = about("The lowest successful bid, in $/MWh. Null if there was none.")
    revenue: Decimal | None = about("The dollars that generators pay.")
    stack: list[MustRunStackEntry] = about(
        "The bids in rank order. A participant gets the successful ones, and its own."
    )


@output(PUBLIC)
class MustRunStatusEvent:
    """A must-run auction reached a stage."""

    cursor: str = about("Give this as `after` to resume from here.")
    at: datetime = about("When.")
    trading_day: date = about("Which auction.")
    status: MustRunStatus = about("The stage that it reached.")


@output(*ALERTED)
class MustRunAlertEvent:
    """Something is holding up a must-run auction."""

    cursor: str = about("Give this as `after` to resume from here.")
    at: datetime = about("When.")
    trading_day: date = about("Which auction.")
    message: str = about("What is wrong.")


@output(PUBLIC)
class MustRunPolicy:
    """How the Clearing Manager runs the must-run auctions."""

    running: bool = about("Whether an auction is scheduled every day.")
    next_open_day: date | None = about("The earliest trading day that takes bids.")
    blocks: list[str] = about("The time blocks of the auctions not yet scheduled.")
    bid_limit: int = about("The most bids that a generator may have in one block of one auction.")


@output(PUBLIC)
class MustRunPolicyPayload(Payload):
    """The policy after a change."""

    policy: MustRunPolicy | None = about("The policy.", default=None)


@input_type
class SetMustRunPolicyInput(MutationInput):
    """What is left out stays as it is."""

    blocks: list[str] | None = about(
        'Such as ["00:00-08:00", "08:00-24:00"]. Bids for a block that goes lapse with it.',
        default=None,
    )
    bid_limit: int | None = about("From 1 to 100. Bids already placed stay.", default=None)


@input_type
class StartMustRunAuctionsInput(MutationInput):
    """When to start."""

    first_trading_day: date | None = about("By default, the earliest possible.", default=None)


@input_type
class StopMustRunAuctionsInput(MutationInput):
    """Nothing more is needed."""


@input_type
class DeliverMustRunLoadInput(MutationInput):
    """Whole days of load."""

    file: FileInput = about("A table of date, trading_period, demand_mw and maybe off_market_mw.")


@input_type
class DeliverMustRunOffMarketInput(MutationInput):
    """Whole days of electricity bought or sold by persons other than traders."""

    file: FileInput = about("A table of date, trading_period and off_market_mw.")


@output(PUBLIC)
class MustRunDeliveryPayload(Payload):
    """What a file held."""

    days: list[date] | None = about("The days that were saved.", default=None)
