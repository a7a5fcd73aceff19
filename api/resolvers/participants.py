"""The register of participants, and changes to it."""

from collections.abc import AsyncGenerator, Callable

from api.context import Info, change, connection, follow, load
from api.schema.common import Connection, MutationInput
from api.schema.fields import MEMBERS, PUBLIC, field_of, mutation, query, subscription
from api.schema.participants import (
    AddParticipantInput,
    CancelParticipantInput,
    Participant,
    ParticipantPayload,
    ParticipantStatusEvent,
    ParticipantStatusInput,
    ReinstateParticipantInput,
    RenameParticipantInput,
    SetParticipantRolesInput,
    SuspendParticipantInput,
)
from domain.participants import ParticipantRole, ParticipantStatus, TradingActivity
from services.market import Tx
from services.participants import changes, directory, naming
from services.participants.changes import SEES_EVERY_STATUS
from services.records.participants import REGISTRARS
from store.events import EventFilter


async def _change(
    info: Info, input: MutationInput, code: str, act: Callable[[Tx], None]
) -> ParticipantPayload:
    def show(tx: Tx, _: None) -> ParticipantPayload:
        return ParticipantPayload(participant=Participant.of(directory.get_participant(tx, code)))

    return await change(info, input, act, show)


async def _set_status(
    info: Info, input: ParticipantStatusInput, status: ParticipantStatus
) -> ParticipantPayload:
    return await _change(
        info, input, input.code, lambda tx: changes.set_status(tx, input.code, status, input.reason)
    )


@query(PUBLIC, role="Only those that take part in this.")
async def participants(
    info: Info,
    status: ParticipantStatus | None = None,
    role: ParticipantRole | None = None,
    first: int = 100,
    after: str | None = None,
) -> Connection[Participant]:
    """Allocation Plan 1.3: the register of participants, by code."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: directory.list_participants(tx, page, status, role).map(Participant.of),
    )


@query(PUBLIC, code="Its code.")
async def participant(info: Info, code: str) -> Participant | None:
    """One participant, or null if there is none with that code."""
    row = await load(info, directory.participants_by_code, code)
    return Participant.of(row) if row else None


@field_of(Participant, *SEES_EVERY_STATUS, *MEMBERS)
def status_reason(root: Participant, info: Info) -> str | None:
    """Why its standing last changed. Another participant gets null."""
    actor = info.context.actor
    return root.reason if actor.has(*SEES_EVERY_STATUS) or actor.participant == root.code else None


@mutation(*REGISTRARS)
async def add_participant(info: Info, input: AddParticipantInput) -> ParticipantPayload:
    """Register a company without an application, such as one from an earlier system.

    For the FTR role, `Participant.waivers` records the requirements that this passes over.
    """
    return await _change(
        info,
        input,
        input.code,
        lambda tx: changes.register(tx, input.code, input.name, input.roles, input.reason),
    )


@mutation(*REGISTRARS)
async def suspend_participant(info: Info, input: SuspendParticipantInput) -> ParticipantPayload:
    """Allocation Plan 1.4: stop a company's trading at once.

    Its bids in unpublished auctions are retracted, and any that has closed clears again. Its
    bidders' subscriptions end, and its users can only read.
    """
    if (only := input.only) is None:
        return await _set_status(info, input, ParticipantStatus.SUSPENDED)
    return await _change(
        info, input, input.code, lambda tx: changes.suspend_from(tx, input.code, only, input.reason)
    )


@mutation(*REGISTRARS)
async def reinstate_participant(info: Info, input: ReinstateParticipantInput) -> ParticipantPayload:
    """Allocation Plan 1.4: lift a suspension, whole or partial."""
    return await _set_status(info, input, ParticipantStatus.ACTIVE)


@mutation(*REGISTRARS)
async def cancel_participant(info: Info, input: CancelParticipantInput) -> ParticipantPayload:
    """Allocation Plan 1.4: end a registration for good. Its bids go, as in a suspension.

    Its FTRs are still settled, and the Clearing Manager can assign them.
    """
    return await _set_status(info, input, ParticipantStatus.CANCELLED)


@mutation(*REGISTRARS)
async def set_participant_roles(info: Info, input: SetParticipantRolesInput) -> ParticipantPayload:
    """Change what a company takes part in. To add FTR, the Clearing Manager must list it.

    `Participant.waivers` then records the requirements that this passes over.
    """
    return await _change(
        info,
        input,
        input.code,
        lambda tx: changes.set_roles(tx, input.code, input.roles, input.reason),
    )


@mutation(*REGISTRARS)
async def rename_participant(info: Info, input: RenameParticipantInput) -> ParticipantPayload:
    """Give a company a new name. A public notice says so."""
    return await _change(
        info, input, input.code, lambda tx: naming.rename_participant(tx, input.code, input.name)
    )


@subscription(*SEES_EVERY_STATUS, *MEMBERS)
async def participant_status(
    info: Info, after: str | None = None
) -> AsyncGenerator[ParticipantStatusEvent, None]:
    """Changes of standing. A participant hears only of its own."""
    wanted = EventFilter([changes.STATUS_EVENT], participant=info.context.actor.participant)
    async for event in follow(info, after, wanted):
        yield ParticipantStatusEvent(
            cursor=str(event.cursor),
            at=event.at,
            participant=event.subject,
            status=ParticipantStatus(event.data["status"]),
            suspended_from=[TradingActivity(one) for one in event.data["suspended_from"]],
            reason=event.data["reason"],
        )
