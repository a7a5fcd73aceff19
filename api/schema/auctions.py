"""Auctions and their periods. Other topics add their own fields to these types."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from api.schema.common import Payload, UserError
from api.schema.fields import PUBLIC, about, enum_type, output
from domain.auction.status import AuctionKind, AuctionStatus
from domain.periods import Month
from store.tables.auctions import AuctionPeriodRow, AuctionRow

enum_type(
    AuctionKind,
    "Allocation Plan 3.1: a month's two auctions.",
    PRIMARY="May offer periods for the first time.",
    VARIATION="Offers periods that were offered before.",
)
enum_type(
    AuctionStatus,
    "The stages of an auction.",
    SCHEDULED="Its bid window has not opened.",
    OPEN="It takes bids.",
    CLOSED="Its bid window has closed, and it waits for a worker.",
    CLEARING="A worker is clearing it.",
    CLEARED="It has a checked result, which is not yet public.",
    PUBLISHED="Its awards stand in the register.",
    SUSPENDED="The Authority stopped it, and nothing was published.",
    FAILED="It could not be cleared, or its result failed the check.",
)


@output(PUBLIC)
class Auction:
    """A single round of sealed bids for FTRs of several periods."""

    name: str = about("Such as VAR_JAN_2027.")
    kind: AuctionKind = about("Primary or variation.")
    month: Month = about("Its auction month: the one in which its window opens.")
    opens_at: datetime = about("When its bid window opens.")
    closes_at: datetime = about("When its bid window closes. A bid at this instant is too late.")
    results_at: datetime = about("When its results are due.")
    status: AuctionStatus = about("Its stage.")
    status_reason: str | None = about(
        "Why it was suspended or failed. A scheduled auction has one when it missed its window, "
        "and waits to be rescheduled."
    )
    published_at: datetime | None = about("When its results were published.")
    imported: bool = about(
        "Whether another market held it. It is then known only from imported FTRs: it has their "
        "periods and prices, the routine times of day, and no grid, result or proof.",
        default=False,
    )

    @staticmethod
    def of(row: AuctionRow) -> "Auction":
        return Auction(
            name=row.name,
            kind=row.kind,
            month=row.month,
            opens_at=row.opens_at,
            closes_at=row.closes_at,
            results_at=row.results_at,
            status=row.status,
            status_reason=row.status_reason,
            published_at=row.published_at,
            imported=row.imported,
        )


@output(PUBLIC)
class AuctionPeriod:
    """One FTR period, as one auction offers it."""

    auction_name: str = about("The auction that offers it.")
    period: Month = about("The FTR period.")
    hours: int = about("The period's clock hours.")
    release_factor: Decimal = about(
        "Allocation Plan 3.3: the share of free capacity on offer. 0 if it is imported."
    )

    @staticmethod
    def of(row: AuctionPeriodRow) -> "AuctionPeriod":
        return AuctionPeriod(
            auction_name=row.auction,
            period=row.period,
            hours=row.period.hours,
            release_factor=row.release_factor,
        )


@output(PUBLIC)
class AuctionPayload(Payload):
    """An auction after a change."""

    auction: Auction | None = about("The auction.", default=None)
    warnings: Sequence[UserError] = about(
        "What was allowed but needs attention, such as short notice.", default=()
    )


@output(PUBLIC)
class AuctionStatusEvent:
    """An auction reached a stage."""

    cursor: str = about("Give this as `after` to resume from here.")
    at: datetime = about("When.")
    auction_name: str = about("Which auction.")
    status: AuctionStatus = about("The stage that it reached.")
    reason: str | None = about("Why it was suspended, failed or waits to be rescheduled.")
