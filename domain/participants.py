"""Who takes part in the market, and what each kind of user may do."""

from collections.abc import Collection
from datetime import date
from enum import StrEnum


class Scope(StrEnum):
    """Allocation Plan 5.3: the classes of user, and the two parties that only deliver files."""

    PUBLIC = "public"
    BIDDER = "bidder"
    NON_BIDDER = "non-bidder"
    OPERATOR = "operator"
    ADMIN = "admin"
    AUTHORITY = "authority"
    CLEARING_MANAGER = "clearing-manager"
    GRID_OWNER = "grid-owner"
    PRICING_MANAGER = "pricing-manager"


PARTICIPANT_SCOPES = frozenset({Scope.BIDDER, Scope.NON_BIDDER})


class ParticipantStatus(StrEnum):
    ACTIVE = "ACTIVE"
    SUSPENDED = "SUSPENDED"
    CANCELLED = "CANCELLED"


class TradingActivity(StrEnum):
    """Allocation Plan 1.4: a suspension may cover one of these alone."""

    AUCTIONS = "AUCTIONS"
    ASSIGNMENTS = "ASSIGNMENTS"


class ParticipantRole(StrEnum):
    FTR = "FTR"
    GENERATOR = "GENERATOR"
    PURCHASER = "PURCHASER"


# Functional Specification 4.5.4: the Clearing Manager can hold FTRs after a default.
CLEARING_MANAGER_CODE = "CLEARING-MANAGER"


class ApplicationStatus(StrEnum):
    PENDING = "PENDING"
    APPROVED = "APPROVED"
    REJECTED = "REJECTED"


class CertificateKind(StrEnum):
    """Financial Markets Conduct Act 2013, Schedule 1, clauses 41 and 44."""

    ELIGIBLE_INVESTOR = "ELIGIBLE_INVESTOR"
    WHOLESALE_INVESTOR = "WHOLESALE_INVESTOR"


CERTIFICATE_WARNING_DAYS = 60


class CertificateStatus(StrEnum):
    CURRENT = "CURRENT"
    EXPIRING = "EXPIRING"
    EXPIRED = "EXPIRED"
    MISSING = "MISSING"


def certificate_status(valid_until: date | None, today: date) -> CertificateStatus:
    """Functional Specification AR-010: an FTR participant's certificate must stay current."""
    if valid_until is None:
        return CertificateStatus.MISSING
    if valid_until < today:
        return CertificateStatus.EXPIRED
    soon = (valid_until - today).days <= CERTIFICATE_WARNING_DAYS
    return CertificateStatus.EXPIRING if soon else CertificateStatus.CURRENT


class Requirement(StrEnum):
    """Allocation Plan 1.3: what an application for the FTR role must show."""

    PRUDENTIAL_STANDING = "PRUDENTIAL_STANDING"
    INVESTOR_CERTIFICATE = "INVESTOR_CERTIFICATE"
    WARRANTIES = "WARRANTIES"


class Warranty(StrEnum):
    AUTHORISED = "AUTHORISED"
    ACCURATE = "ACCURATE"
    INTERNAL_APPROVALS = "INTERNAL_APPROVALS"
    NEW_ZEALAND_PRESENCE = "NEW_ZEALAND_PRESENCE"
    REGISTERED_TRADER = "REGISTERED_TRADER"
    PARTICIPATION_AGREEMENT = "PARTICIPATION_AGREEMENT"


WARRANTY_WORDS = {
    Warranty.AUTHORISED: "The applicant has authorised me to make this application.",
    Warranty.ACCURATE: (
        "I accept that if anything here is wrong or materially inaccurate, the FTR Manager may "
        "reject the application or cancel the registration at any time, and that neither it nor "
        "the Authority is liable for doing so."
    ),
    Warranty.INTERNAL_APPROVALS: "The applicant has every internal approval that it needs.",
    Warranty.NEW_ZEALAND_PRESENCE: (
        "The applicant lives or is incorporated in New Zealand, or will take part through a "
        "substantial physical presence there."
    ),
    Warranty.REGISTERED_TRADER: "The Authority has registered the applicant as a trader.",
    Warranty.PARTICIPATION_AGREEMENT: "The applicant agrees to the FTR participation agreement.",
}


def warranties_needed(roles: Collection[ParticipantRole]) -> list[Warranty]:
    """Functional Specification AR-010. Most are conditions of trading FTRs alone."""
    if ParticipantRole.FTR in roles:
        return list(Warranty)
    return [Warranty.AUTHORISED, Warranty.ACCURATE, Warranty.INTERNAL_APPROVALS]
