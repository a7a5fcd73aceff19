"""Applications to be a participant."""

from datetime import date, datetime

from api.schema.common import FileInput, MutationInput, Payload
from api.schema.fields import PUBLIC, about, enum_type, input_type, output
from domain.participants import (
    WARRANTY_WORDS,
    ApplicationStatus,
    CertificateKind,
    ParticipantRole,
    Warranty,
)
from services.records.participants import REGISTRARS
from store.tables.participants import ApplicationRow

enum_type(
    ApplicationStatus,
    "Where an application stands.",
    PENDING="It waits for a decision.",
    APPROVED="The company is registered, and its contact can sign in.",
    REJECTED="It was turned down, with a reason.",
)
enum_type(
    CertificateKind,
    "A certificate under Schedule 1 of the Financial Markets Conduct Act 2013.",
    ELIGIBLE_INVESTOR="Under clause 41.",
    WHOLESALE_INVESTOR="Under clause 44.",
)
enum_type(
    Warranty,
    "Functional Specification AR-010: what an applicant warrants.",
    **{warranty.name: words for warranty, words in WARRANTY_WORDS.items()},
)


@output(PUBLIC)
class WarrantyTerms:
    """A warranty, for an application form."""

    warranty: Warranty = about("Which.")
    words: str = about("What the applicant agrees to.")


@output(*REGISTRARS)
class InvestorCertificate:
    """The certificate that came with an application."""

    kind: CertificateKind = about("Which kind.")
    valid_until: date = about("Its last day.")
    file_name: str = about("The name that it was uploaded with.")
    download_url: str = about("Where to get it, with a bearer token.")


@output(PUBLIC)
class Application:
    """Functional Specification AR-010: an application to be a participant."""

    id: str = about("Keep it private: whoever has it can read this application's status.")
    code: str = about("The code that the company asked for, or was given.")
    name: str = about("The company's name.")
    roles: list[ParticipantRole] = about("What it wants to take part in.")
    status: ApplicationStatus = about("Where it stands.")
    reason: str | None = about("Why it was rejected.")
    applied_at: datetime = about("When it was made.")
    decided_at: datetime | None = about("When it was approved or rejected.")
    contact_name: str = about("Who made it.", *REGISTRARS)
    email: str = about("The contact's email address.", *REGISTRARS)
    warranties: list[Warranty] = about("What the contact warranted.", *REGISTRARS)
    certificate: InvestorCertificate | None = about("Its investor certificate.", *REGISTRARS)

    @staticmethod
    def of(row: ApplicationRow) -> "Application":
        certificate = None
        if row.certificate_kind and row.certificate_valid_until and row.certificate_name:
            certificate = InvestorCertificate(
                kind=row.certificate_kind,
                valid_until=row.certificate_valid_until,
                file_name=row.certificate_name,
                download_url=f"/downloads/applications/{row.id}/certificate",
            )
        return Application(
            id=row.id,
            code=row.code,
            name=row.name,
            roles=[ParticipantRole(role) for role in row.roles],
            status=row.status,
            reason=row.reason,
            applied_at=row.applied_at,
            decided_at=row.decided_at,
            contact_name=row.contact_name,
            email=row.email,
            warranties=[Warranty(warranty) for warranty in row.warranties],
            certificate=certificate,
        )


@output(PUBLIC)
class ApplicationEvent:
    """An application was made or decided."""

    cursor: str = about("Give this as `after` to continue from here.")
    at: datetime = about("When.")
    id: str = about("The application's id.")
    status: ApplicationStatus = about("Where it then stood.")
    reason: str | None = about("Why it was rejected.")


@output(PUBLIC)
class ApplicationPayload(Payload):
    """An application that was made or decided."""

    application: Application | None = about("As it now stands.", default=None)


@input_type
class CertificateInput:
    """An investor certificate."""

    kind: CertificateKind = about("Which kind.")
    valid_until: date = about("Its last day.")
    file: FileInput = about("A copy of it, of up to 5 MB.")


@input_type
class ApplyToParticipateInput(MutationInput):
    """An application form."""

    code: str = about("Up to 32 capital letters, digits, - and _, as the Clearing Manager has it.")
    name: str = about("The company's name.")
    roles: list[ParticipantRole] = about("What it wants to take part in.")
    contact_name: str = about("Who is applying. On approval, this is the company's first bidder.")
    email: str = about("The address that the contact will sign in with.")
    password: str = about("The password that the contact will sign in with: 12 to 200 characters.")
    warranties: list[Warranty] = about("All that `applicationWarranties` lists for these roles.")
    certificate: CertificateInput | None = about("Needed for the role FTR.", default=None)


@input_type
class ApproveApplicationInput(MutationInput):
    """An approval."""

    id: str = about("The application's id.")
    code: str | None = about(
        "Another code for the company, where the Clearing Manager lists it so.", default=None
    )


@input_type
class RejectApplicationInput(MutationInput):
    """A rejection."""

    id: str = about("The application's id.")
    reason: str = about("Why. The applicant is told this.")
