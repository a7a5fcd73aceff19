"""Must-run authorisations and transfers."""

from collections.abc import AsyncGenerator
from datetime import date
from decimal import Decimal

from api.context import Info, change, connection, follow, load, read
from api.resolvers.must_run.auctions import TRADING_DAY
from api.resolvers.must_run.bids import GENERATOR
from api.schema.common import Connection
from api.schema.fields import MEMBERS, mutation, query, subscription
from api.schema.must_run.auctions import MustRunFilter, days_of
from api.schema.must_run.rights import (
    AcceptMustRunTransferInput,
    CancelMustRunTransferInput,
    MustRunAuthorisation,
    MustRunAuthorisationEvent,
    MustRunTransfer,
    MustRunTransferEvent,
    MustRunTransferPayload,
    MustRunZeroOffer,
    ProposeMustRunTransferInput,
)
from domain.must_run.status import MustRunTransferStatus
from domain.participants import Scope
from services.market import Tx
from services.must_run import rights
from services.must_run.access import READERS
from store.events import EventFilter


@query(*READERS, generator=GENERATOR)
async def must_run_authorisations(
    info: Info,
    generator: str | None = None,
    filter: MustRunFilter | None = None,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[MustRunAuthorisation]:
    """Part I, VI 2.15: authorisations to offer at a zero price, by trading day. All are kept."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: rights.list_authorisations(
            tx, page, generator, days_of(filter), newest_first
        ).map(MustRunAuthorisation.of),
    )


@query(
    *READERS,
    trading_day=TRADING_DAY,
    trading_period="The half-hour, from 1.",
    mw="All that the generator would offer at zero in it.",
    generator=GENERATOR,
)
async def must_run_zero_offer(
    info: Info, trading_day: date, trading_period: int, mw: Decimal, generator: str | None = None
) -> MustRunZeroOffer:
    """Part I, VI 1.14: whether a generator may offer a quantity at zero in a trading period."""
    allowed, held_mw = await read(
        info, lambda tx: rights.may_offer_at_zero(tx, generator, trading_day, trading_period, mw)
    )
    return MustRunZeroOffer(allowed=allowed, authorised_mw=held_mw)


@query(*READERS)
async def must_run_transfers(
    info: Info,
    status: MustRunTransferStatus | None = None,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[MustRunTransfer]:
    """Transfers of must-run rights, in the order proposed. A participant gets only its own."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: rights.list_transfers(tx, page, status, newest_first).map(
            MustRunTransfer.of
        ),
    )


def _show(tx: Tx, transfer_id: str) -> MustRunTransferPayload:
    row = rights.transfers_by_id(tx, [transfer_id])[transfer_id]
    return MustRunTransferPayload(transfer=MustRunTransfer.of(row))


@mutation(Scope.BIDDER)
async def propose_must_run_transfer(
    info: Info, input: ProposeMustRunTransferInput
) -> MustRunTransferPayload:
    """Part I, VI 1.13: offer rights, with their payment, to another generator."""
    return await change(
        info,
        input,
        lambda tx: rights.propose_transfer(tx, input.authorisation_id, input.transferee, input.mw),
        _show,
    )


@mutation(Scope.BIDDER)
async def accept_must_run_transfer(
    info: Info, input: AcceptMustRunTransferInput
) -> MustRunTransferPayload:
    """Take the rights, and the duty to pay for them, before their time block begins."""
    return await change(info, input, lambda tx: rights.accept_transfer(tx, input.id), _show)


@mutation(Scope.BIDDER)
async def cancel_must_run_transfer(
    info: Info, input: CancelMustRunTransferInput
) -> MustRunTransferPayload:
    """Withdraw or decline a pending transfer."""
    return await change(info, input, lambda tx: rights.cancel_transfer(tx, input.id), _show)


@subscription(*READERS)
async def must_run_authorisation_changes(
    info: Info, after: str | None = None
) -> AsyncGenerator[MustRunAuthorisationEvent, None]:
    """Each authorisation as it is issued or reduced. A participant gets only its own."""
    wanted = EventFilter([rights.AUTHORISATION_EVENT], participant=info.context.actor.participant)
    async for event in follow(info, after, wanted):
        if row := await load(info, rights.authorisations_by_id, event.subject):
            yield MustRunAuthorisationEvent(
                cursor=str(event.cursor), at=event.at, authorisation=MustRunAuthorisation.of(row)
            )


@subscription(*MEMBERS)
async def must_run_transfer_changes(
    info: Info, after: str | None = None
) -> AsyncGenerator[MustRunTransferEvent, None]:
    """Each stage of each transfer to or from your company."""
    wanted = EventFilter([rights.TRANSFER_EVENT], participant=info.context.actor.own_participant)
    async for event in follow(info, after, wanted):
        if row := await load(info, rights.transfers_by_id, event.subject):
            yield MustRunTransferEvent(
                cursor=str(event.cursor),
                at=event.at,
                status=MustRunTransferStatus(event.data["status"]),
                transfer=MustRunTransfer.of(row),
            )
