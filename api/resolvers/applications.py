"""Applying to be a participant, and deciding applications."""

from collections.abc import AsyncGenerator

from api.context import Info, change, connection, follow, load, prepared_change, read
from api.schema.applications import (
    Application,
    ApplicationEvent,
    ApplicationPayload,
    ApplyToParticipateInput,
    ApproveApplicationInput,
    RejectApplicationInput,
    WarrantyTerms,
)
from api.schema.common import Connection, UserError
from api.schema.fields import PUBLIC, field_of, mutation, query, subscription
from domain.participants import (
    WARRANTY_WORDS,
    ApplicationStatus,
    ParticipantRole,
    warranties_needed,
)
from services.market import Tx
from services.participants import applications as service
from services.records.participants import REGISTRARS
from store.events import EventFilter


def _show(tx: Tx, application_id: str) -> ApplicationPayload:
    row = service.get_application(tx, application_id)
    return ApplicationPayload(application=Application.of(row))


@query(PUBLIC, roles="What the applicant wants to take part in.")
def application_warranties(roles: list[ParticipantRole]) -> list[WarrantyTerms]:
    """What an applicant must warrant."""
    return [WarrantyTerms(warranty=w, words=WARRANTY_WORDS[w]) for w in warranties_needed(roles)]


@query(PUBLIC)
async def application(info: Info, id: str) -> Application | None:
    """One application, for whoever has its id."""
    row = await read(info, lambda tx: service.find_application(tx, id))
    return Application.of(row) if row else None


@query(*REGISTRARS)
async def applications(
    info: Info, status: ApplicationStatus | None = None, first: int = 100, after: str | None = None
) -> Connection[Application]:
    """Applications, newest first."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: service.list_applications(tx, page, status).map(Application.of),
    )


@field_of(Application, *REGISTRARS)
async def obstacles(root: Application, info: Info) -> list[UserError]:
    """What would refuse its approval now, such as the Clearing Manager's list or a breach."""
    faults = await load(info, service.obstacles_by_application, root.id)
    return [UserError.of(fault) for fault in faults or ()]


@mutation(PUBLIC)
async def apply_to_participate(info: Info, input: ApplyToParticipateInput) -> ApplicationPayload:
    """Functional Specification AR-010: apply to be a participant. Keep the id that comes back."""

    def prepare(tx: Tx) -> tuple[service.Form, str]:
        certificate = None
        if (given := input.certificate) is not None:
            certificate = service.Certificate(
                given.kind, given.valid_until, given.file.name, given.file.content()
            )
        form = service.Form(
            input.code,
            input.name,
            input.roles,
            input.contact_name,
            input.email,
            input.warranties,
            certificate,
        )
        return form, service.checked_password_hash(tx, form, input.password)

    return await prepared_change(
        info, input, prepare, lambda tx, prepared: service.apply(tx, *prepared).id, _show
    )


@mutation(*REGISTRARS)
async def approve_application(info: Info, input: ApproveApplicationInput) -> ApplicationPayload:
    """Register the company and its first bidder.

    To trade FTRs it must be on the Clearing Manager's list, not be in breach, and have a current
    certificate.
    """
    return await change(
        info,
        input,
        lambda tx: service.approve(tx, input.id, input.code),
        lambda tx, _: _show(tx, input.id),
    )


@mutation(*REGISTRARS)
async def reject_application(info: Info, input: RejectApplicationInput) -> ApplicationPayload:
    """Turn an application down. The company may apply again."""
    return await change(
        info,
        input,
        lambda tx: service.reject(tx, input.id, input.reason),
        lambda tx, _: _show(tx, input.id),
    )


@subscription(PUBLIC, id="One application's id. Without it, all, for an operator or administrator.")
async def application_status(
    info: Info, id: str | None = None, after: str | None = None
) -> AsyncGenerator[ApplicationEvent, None]:
    """Applications as they are made and decided."""
    if id is None:
        info.context.actor.require(*REGISTRARS)
    else:
        await read(info, lambda tx: service.get_application(tx, id))
    async for event in follow(info, after, EventFilter([service.APPLICATION_EVENT], id)):
        yield ApplicationEvent(
            cursor=str(event.cursor),
            at=event.at,
            id=event.subject,
            status=ApplicationStatus(event.data["status"]),
            reason=event.data["reason"],
        )
