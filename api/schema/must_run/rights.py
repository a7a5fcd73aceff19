"""Authorisations to offer at a zero price, and their transfer."""

from datetime import date, datetime
from decimal import Decimal

import strawberry

from api.schema.common import MutationInput, Payload
from api.schema.fields import MEMBERS, PUBLIC, about, enum_type, input_type, output
from domain.must_run.blocks import TimeBlock
from domain.must_run.status import MustRunTransferStatus
from services.must_run.access import READERS
from store.tables.must_run import MustRunAuthorisationRow, MustRunTransferRow

enum_type(
    MustRunTransferStatus,
    "The stages of a transfer of must-run rights.",
    PENDING="It waits for the transferee.",
    ACCEPTED="The rights, and the payment for them, have moved.",
    CANCELLED="One of the two generators called it off.",
    EXPIRED="The time block began before it was accepted.",
)


@output(*READERS)
class MustRunAuthorisation:
    """Part I, VI 1.2: a generator's right to offer electricity at a zero price."""

    id: strawberry.ID = about("Its id.")
    generator: str = about("Who holds it.")
    trading_day: date = about("The day that it is for.")
    block: str = about("The time block.")
    trading_periods: list[int] = about("The trading periods in which it is valid.")
    issued_mw: Decimal = about("The rights that it was issued for.")
    mw: Decimal = about("The rights that it holds, after transfers.")
    price: Decimal = about("The auction's price, in $/MWh.")
    amount: Decimal = about("The dollars to pay the Clearing Manager, after transfers.")
    issued_at: datetime = about("When it was issued.")
    transfer_id: strawberry.ID | None = about("The transfer that made it, if the auction did not.")

    @staticmethod
    def of(row: MustRunAuthorisationRow) -> "MustRunAuthorisation":
        return MustRunAuthorisation(
            id=strawberry.ID(row.id),
            generator=row.generator,
            trading_day=row.day,
            block=row.block,
            trading_periods=TimeBlock.parse(row.block).trading_periods(row.day),
            issued_mw=row.issued_mw,
            mw=row.volume_mw,
            price=row.price,
            amount=row.amount,
            issued_at=row.issued_at,
            transfer_id=strawberry.ID(row.transfer_id) if row.transfer_id else None,
        )


@output(*READERS)
class MustRunTransfer:
    """Part I, VI 1.13: rights that pass to another generator on the same terms."""

    id: strawberry.ID = about("Its id.")
    authorisation_id: strawberry.ID = about("The authorisation that the rights come from.")
    transferor: str = about("The generator that gives them.")
    transferee: str = about("The generator that takes them.")
    trading_day: date = about("The day that they are for.")
    block: str = about("The time block.")
    mw: Decimal = about("The rights that move.")
    price: Decimal = about("The auction's price, in $/MWh.")
    amount: Decimal = about("The dollars that the transferee owes in the transferor's place.")
    status: MustRunTransferStatus = about("Its stage.")
    proposed_at: datetime = about("When it was proposed.")
    expires_at: datetime = about("When the time block begins, and it can no longer be accepted.")
    ended_at: datetime | None = about("When it was accepted or cancelled, or expired.")

    @staticmethod
    def of(row: MustRunTransferRow) -> "MustRunTransfer":
        return MustRunTransfer(
            id=strawberry.ID(row.id),
            authorisation_id=strawberry.ID(row.authorisation_id),
            transferor=row.transferor,
            transferee=row.transferee,
            trading_day=row.day,
            block=row.block,
            mw=row.volume_mw,
            price=row.price,
            amount=row.amount,
            status=row.status,
            proposed_at=row.proposed_at,
            expires_at=row.expires_at,
            ended_at=row.ended_at,
        )


@output(*READERS)
class MustRunZeroOffer:
    """Part I, VI 1.14: whether an offer at a zero price is authorised."""

    allowed: bool = about("Whether the quantity is within the generator's rights.")
    authorised_mw: Decimal = about("Its rights in the trading period, for all of its plant.")


@output(*READERS)
class MustRunAuthorisationEvent:
    """An authorisation was issued, or a transfer reduced it."""

    cursor: str = about("Give this as `after` to resume from here.")
    at: datetime = about("When.")
    authorisation: MustRunAuthorisation = about("The authorisation as it is now.")


@output(*MEMBERS)
class MustRunTransferEvent:
    """A transfer reached a stage."""

    cursor: str = about("Give this as `after` to resume from here.")
    at: datetime = about("When.")
    status: MustRunTransferStatus = about("The stage that it reached.")
    transfer: MustRunTransfer = about("The transfer as it is now.")


@input_type
class ProposeMustRunTransferInput(MutationInput):
    """Which rights, and to whom."""

    authorisation_id: strawberry.ID = about("One of your authorisations.")
    transferee: str = about("The other generator's code.")
    mw: Decimal | None = about("How much. By default, all of it.", default=None)


@input_type
class AcceptMustRunTransferInput(MutationInput):
    """Which transfer."""

    id: strawberry.ID = about("A pending transfer to you.")


@input_type
class CancelMustRunTransferInput(MutationInput):
    """Which transfer."""

    id: strawberry.ID = about("A pending transfer to or from you.")


@output(PUBLIC)
class MustRunTransferPayload(Payload):
    """A transfer after a change."""

    transfer: MustRunTransfer | None = about("The transfer.", default=None)
