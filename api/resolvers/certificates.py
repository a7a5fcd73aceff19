"""Keeping participants' investor certificates current."""

from dataclasses import asdict

from api.context import Info, load, prepared_change, read
from api.schema.certificates import (
    ParticipantCertificate,
    RecordInvestorCertificateInput,
    RoleWaiver,
)
from api.schema.fields import MEMBERS, field_of, mutation, query
from api.schema.participants import Participant, ParticipantPayload
from services.participants import certificates
from services.participants.applications import Certificate
from services.participants.certificates import SEES_CERTIFICATES
from services.participants.waivers import waivers_by_participant
from services.records.participants import REGISTRARS, get_participant


@query(*SEES_CERTIFICATES, *MEMBERS)
async def certificate_warnings(info: Info) -> list[ParticipantCertificate]:
    """The FTR participants whose certificate is expiring, expired or missing, soonest first.

    A participant sees only its own.
    """
    flagged = await read(info, certificates.certificate_warnings)
    return [ParticipantCertificate.of(each) for each in flagged]


@field_of(Participant, *SEES_CERTIFICATES, *MEMBERS)
async def certificate(root: Participant, info: Info) -> ParticipantCertificate | None:
    """Its latest investor certificate. Another participant gets null."""
    held = await load(info, certificates.certificates_by_participant, root.code)
    return ParticipantCertificate.of(held) if held else None


@field_of(Participant, *SEES_CERTIFICATES)
async def waivers(root: Participant, info: Info) -> list[RoleWaiver]:
    """Each time that it was given the FTR role without applying for it, and what was waived."""
    found = await load(info, waivers_by_participant, root.code)
    return [RoleWaiver(**asdict(each)) for each in found or ()]


@mutation(*REGISTRARS)
async def record_investor_certificate(
    info: Info, input: RecordInvestorCertificateInput
) -> ParticipantPayload:
    """Record a company's new or renewed certificate, after reading it."""
    given = input.certificate
    return await prepared_change(
        info,
        input,
        lambda _: Certificate(given.kind, given.valid_until, given.file.name, given.file.content()),
        lambda tx, ready: certificates.record_certificate(tx, input.code, ready),
        lambda tx, _: ParticipantPayload(
            participant=Participant.of(get_participant(tx, input.code))
        ),
    )
