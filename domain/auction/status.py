"""The stages of an auction."""

from enum import StrEnum

from domain.error_codes import ErrorCode


class AuctionKind(StrEnum):
    """Allocation Plan 3.1."""

    PRIMARY = "PRIMARY"
    VARIATION = "VARIATION"


class AuctionStatus(StrEnum):
    SCHEDULED = "SCHEDULED"
    OPEN = "OPEN"
    CLOSED = "CLOSED"
    CLEARING = "CLEARING"
    CLEARED = "CLEARED"
    PUBLISHED = "PUBLISHED"
    SUSPENDED = "SUSPENDED"
    FAILED = "FAILED"


# An auction is in progress from its window's opening until it reaches one of these.
ENDED = frozenset({AuctionStatus.PUBLISHED, AuctionStatus.SUSPENDED})
# How a change to an auction that has ended is refused.
ENDED_CODES = {
    AuctionStatus.PUBLISHED: ErrorCode.ALREADY_PUBLISHED,
    AuctionStatus.SUSPENDED: ErrorCode.ALREADY_SUSPENDED,
}
