"""Changes to the FTR calendar."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

from api.schema.auctions import Auction
from api.schema.common import FileInput, MutationInput, Payload, UserError
from api.schema.fields import PUBLIC, about, input_type, output
from domain.auction.status import AuctionKind
from domain.periods import Month

_NAME = "The auction's name."
_OPENS = "When its bid window opens. It cannot be in the past."
_CLOSES = "When its bid window closes, at least four hours later."
_RESULTS = "When its results are due. By default, 16:00 on the business day after the close."
_REASON = "Why, for the special notice."


@input_type
class AuctionPeriodInput:
    """An FTR period to offer."""

    period: Month = about("The FTR period.")
    release_factor: Decimal | None = about(
        "From 0 to 1, kept to six decimals. By default the one that it has, or else 1/n, with n "
        "the routine auctions left for the period.",
        default=None,
    )


@input_type
class GenerateCalendarInput(MutationInput):
    """A year of routine auctions."""

    year: int = about("This year, or one of the next ten.")


@input_type
class UploadCalendarInput(MutationInput):
    """Auctions to create or change."""

    file: FileInput = about("A table in the columns of /downloads/calendar.csv.")
    reason: str | None = about(_REASON, default=None)


@input_type
class CreateAuctionInput(MutationInput):
    """A new auction."""

    name: str = about("Up to 40 capitals, digits, _ and -.")
    kind: AuctionKind = about("Primary or variation.")
    opens_at: datetime = about(_OPENS)
    closes_at: datetime = about(_CLOSES)
    results_at: datetime | None = about(_RESULTS, default=None)
    periods: list[AuctionPeriodInput] = about("The periods that it offers.")


@input_type
class UpdateAuctionInput(MutationInput):
    """What changes. The rest stays, except that results move with a close that moves."""

    auction: str = about(_NAME)
    opens_at: datetime | None = about(_OPENS, default=None)
    closes_at: datetime | None = about(_CLOSES, default=None)
    results_at: datetime | None = about("When its results are due.", default=None)
    periods: list[AuctionPeriodInput] | None = about("All the periods to offer.", default=None)
    reason: str | None = about(_REASON, default=None)


@input_type
class RescheduleAuctionInput(MutationInput):
    """An auction's new window."""

    auction: str = about(_NAME)
    opens_at: datetime = about(_OPENS)
    closes_at: datetime = about(_CLOSES)
    results_at: datetime | None = about(_RESULTS, default=None)
    reason: str | None = about(_REASON, default=None)


@input_type
class DeleteAuctionInput(MutationInput):
    """An auction that will not be held."""

    auction: str = about(_NAME)
    reason: str | None = about(_REASON, default=None)


@output(PUBLIC)
class CalendarPayload(Payload):
    """The calendar after a change."""

    auctions: Sequence[Auction] = about("The auctions that are new or changed.", default=())
    warnings: Sequence[UserError] = about(
        "What was allowed but needs attention, such as short notice.", default=()
    )


@input_type
class SetNonBusinessDaysInput(MutationInput):
    """The days that are not business days, besides weekends and holidays."""

    days: list[date] = about("All of them. This replaces the last list.")


@output(PUBLIC)
class NonBusinessDaysPayload(Payload):
    """The declared days after a change."""

    days: Sequence[date] = about("The declared days, earliest first.", default=())
