"""Participants' investor certificates, and the requirements that were waived for some."""

from datetime import date, datetime

from api.schema.applications import CertificateInput
from api.schema.common import MutationInput
from api.schema.fields import MEMBERS, about, enum_type, input_type, output
from domain.participants import (
    CERTIFICATE_WARNING_DAYS,
    CertificateKind,
    CertificateStatus,
    Requirement,
    Warranty,
)
from services.participants.certificates import SEES_CERTIFICATES, HeldCertificate

enum_type(
    CertificateStatus,
    "Whether a company's investor certificate needs attention.",
    CURRENT=f"It has more than {CERTIFICATE_WARNING_DAYS} days left.",
    EXPIRING=f"Its last day is within {CERTIFICATE_WARNING_DAYS} days.",
    EXPIRED="Its last day has passed. The company can trade until the operator suspends it.",
    MISSING="The market holds none, because the company was registered without one.",
)
enum_type(
    Requirement,
    "Allocation Plan 1.3: what an application for the FTR role must show.",
    PRUDENTIAL_STANDING="The Clearing Manager lists the company, and not as in breach.",
    INVESTOR_CERTIFICATE="It has a current investor certificate.",
    WARRANTIES="It has given every warranty.",
)


@output(*SEES_CERTIFICATES, *MEMBERS)
class ParticipantCertificate:
    """Functional Specification AR-010: a company's latest investor certificate."""

    participant: str = about("The company's code.")
    status: CertificateStatus = about("Whether it needs attention.")
    kind: CertificateKind | None = about("Which kind.")
    valid_until: date | None = about("Its last day.")
    download_url: str | None = about("Where the operator or an administrator can get it.")

    @staticmethod
    def of(held: HeldCertificate) -> "ParticipantCertificate":
        url = f"/downloads/participants/{held.participant}/certificate"
        return ParticipantCertificate(
            participant=held.participant,
            status=held.status,
            kind=held.kind,
            valid_until=held.valid_until,
            download_url=url if held.sha256 else None,
        )


@output(*SEES_CERTIFICATES)
class RoleWaiver:
    """A grant of the FTR role that did not come from an application for it."""

    at: datetime = about("When.")
    granted_by: str = about("The id of the account that granted it, as in the audit log.")
    requirements: list[Requirement] = about("Those that the company had not met.")
    warranties: list[Warranty] = about("Those that it had not given.")
    reason: str | None = about("Why it was granted.")


@input_type
class RecordInvestorCertificateInput(MutationInput):
    """A company's new certificate."""

    code: str = about("The company's code.")
    certificate: CertificateInput = about("It replaces the company's earlier one.")
