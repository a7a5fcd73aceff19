"""The stages of a hub ballot, and of a request for a hub."""

from enum import StrEnum


class HubBallotStatus(StrEnum):
    NOMINATING = "NOMINATING"
    VOTING = "VOTING"
    COUNTED = "COUNTED"
    CONSULTING = "CONSULTING"
    PROPOSED = "PROPOSED"
    APPROVED = "APPROVED"
    DECLINED = "DECLINED"
    ENDED = "ENDED"


UNCOUNTED = (HubBallotStatus.NOMINATING, HubBallotStatus.VOTING)
UNDECIDED = (
    *UNCOUNTED,
    HubBallotStatus.COUNTED,
    HubBallotStatus.CONSULTING,
    HubBallotStatus.PROPOSED,
)


class HubRequestStatus(StrEnum):
    WAITING = "WAITING"
    CONSIDERED = "CONSIDERED"
    DISMISSED = "DISMISSED"
