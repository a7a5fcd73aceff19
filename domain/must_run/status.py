"""The stages of a must-run auction, a bid and a transfer."""

from enum import StrEnum


class MustRunStatus(StrEnum):
    SCHEDULED = "SCHEDULED"
    AWAITING_LOAD = "AWAITING_LOAD"
    OPEN = "OPEN"
    CLOSED = "CLOSED"
    PUBLISHED = "PUBLISHED"
    NOT_HELD = "NOT_HELD"
    FAILED = "FAILED"


UNANNOUNCED = (MustRunStatus.SCHEDULED, MustRunStatus.AWAITING_LOAD)
TAKING_BIDS = (*UNANNOUNCED, MustRunStatus.OPEN)


class MustRunBidStatus(StrEnum):
    PLACED = "PLACED"
    REVISED = "REVISED"
    CANCELLED = "CANCELLED"
    LAPSED = "LAPSED"


class MustRunTransferStatus(StrEnum):
    PENDING = "PENDING"
    ACCEPTED = "ACCEPTED"
    CANCELLED = "CANCELLED"
    EXPIRED = "EXPIRED"
