"""Who takes part in the market, and what each kind of user may do."""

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


class ParticipantRole(StrEnum):
    FTR = "FTR"
    GENERATOR = "GENERATOR"
    PURCHASER = "PURCHASER"


# Functional Specification 4.5.4: the Clearing Manager can hold FTRs after a default.
CLEARING_MANAGER_CODE = "CLEARING-MANAGER"
