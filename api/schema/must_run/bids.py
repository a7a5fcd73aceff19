"""A generator's must-run bids, and what they won."""

from datetime import date, datetime
from decimal import Decimal

import strawberry

from api.schema.common import FileInput, MutationInput, Payload
from api.schema.fields import MEMBERS, PUBLIC, about, enum_type, input_type, output
from domain.must_run.status import MustRunBidStatus
from services.must_run.access import READERS
from services.must_run.bids import UNTIL_CANCELLED
from store.tables.must_run import MustRunAwardRow, MustRunBidRow

enum_type(
    MustRunBidStatus,
    "What became of a must-run bid. It still counts in the auctions up to its `lastDay`.",
    PLACED="It has not been changed.",
    REVISED="Another bid took its place.",
    CANCELLED="The generator cancelled it.",
    LAPSED="The Clearing Manager stopped the auctions, or dropped its time block.",
)

_DAY = "The trading day. By default, the earliest that takes bids."


@output(*MEMBERS)
class MustRunBid:
    """Part I, VI 2.9: a sealed bid for rights in one time block."""

    id: strawberry.ID = about("Its id.")
    block: str = about("The time block.")
    mw: Decimal = about("The rights sought.")
    price: Decimal = about("The most that it pays, in $/MWh.")
    standing: bool = about("Whether it was made to stay valid until cancelled.")
    first_day: date = about("The first trading day that it is for.")
    last_day: date | None = about(
        "The last. Null while it stands, and before `firstDay` if it reached no auction."
    )
    received_at: datetime = about("Its time stamp, which ranks it among bids at one price.")
    status: MustRunBidStatus = about("What became of it.")
    ended_at: datetime | None = about("When it was revised or cancelled, or lapsed.")
    replaces: strawberry.ID | None = about("The bid that it is a revision of.")

    @staticmethod
    def of(row: MustRunBidRow) -> "MustRunBid":
        return MustRunBid(
            id=strawberry.ID(row.id),
            block=row.block,
            mw=row.volume_mw,
            price=row.price,
            standing=row.standing,
            first_day=row.first_day,
            last_day=None if row.last_day == UNTIL_CANCELLED else row.last_day,
            received_at=row.received_at,
            status=row.status,
            ended_at=row.ended_at,
            replaces=strawberry.ID(row.replaces) if row.replaces else None,
        )


@output(*READERS)
class MustRunAward:
    """Part I, VI 2.14.1: one bid's outcome in one auction."""

    trading_day: date = about("The auction's trading day.")
    block: str = about("The time block.")
    generator: str = about("Who bid.")
    bid_id: strawberry.ID = about("The bid.")
    mw: Decimal = about("The rights sought.")
    price: Decimal = about("The price bid, in $/MWh.")
    received_at: datetime = about("The bid's time stamp.")
    cleared_mw: Decimal | None = about("The rights awarded. Null unless the auction was cleared.")
    amount: Decimal | None = about("Awarded MW × the block's hours × the clearing price.")

    @staticmethod
    def of(row: MustRunAwardRow) -> "MustRunAward":
        return MustRunAward(
            trading_day=row.day,
            block=row.block,
            generator=row.generator,
            bid_id=strawberry.ID(row.bid_id),
            mw=row.volume_mw,
            price=row.price,
            received_at=row.received_at,
            cleared_mw=row.cleared_mw,
            amount=row.amount,
        )


@input_type
class MustRunBidInput:
    """A bid for rights in one time block."""

    block: str = about("Such as 00:00-08:00.")
    mw: Decimal = about("The rights sought: positive, in steps of 0.1.")
    price: Decimal = about("The most to pay, in $/MWh: positive, in whole cents.")
    standing: bool = about(
        "Whether it carries over to each auction until cancelled.", default=False
    )


@input_type
class PlaceMustRunBidsInput(MutationInput):
    """Bids to add to those already placed. Give either `bids` or `file`."""

    trading_day: date | None = about(_DAY, default=None)
    bids: list[MustRunBidInput] | None = about("The bids.", default=None)
    file: FileInput | None = about("A table of block, mw, price and maybe standing.", default=None)


@input_type
class ReviseMustRunBidInput(MutationInput):
    """What is left out stays as it is."""

    id: strawberry.ID = about("The bid.")
    mw: Decimal | None = about("The rights sought.", default=None)
    price: Decimal | None = about("The most to pay, in $/MWh.", default=None)


@input_type
class CancelMustRunBidInput(MutationInput):
    """Which bid."""

    id: strawberry.ID = about("The bid.")


@output(PUBLIC)
class MustRunBidsPayload(Payload):
    """Bids that were placed."""

    bids: list[MustRunBid] | None = about("In the order given.", default=None)


@output(PUBLIC)
class MustRunBidPayload(Payload):
    """A bid after a change."""

    bid: MustRunBid | None = about("The bid. After a revision, the new one.", default=None)
