"""Who is acting."""

from collections.abc import Collection
from dataclasses import dataclass

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import PARTICIPANT_SCOPES, Scope


@dataclass(frozen=True, slots=True)
class Approval:
    """The one change that a second person has agreed to."""

    kind: str
    digest: str


@dataclass(frozen=True, slots=True)
class Actor:
    id: str
    """An account's id, or `anonymous` or `system`. Events record it."""
    scopes: frozenset[Scope]
    participant: str | None = None
    """The code of the company that a bidder or non-bidder acts for."""
    suspended: bool = False
    unapproved_group: str | None = None
    """Set until its company approves a login that staff added or reset."""
    approved: Approval | None = None
    """Set while a held change is being made in its requester's name."""

    def has(self, *scopes: Scope) -> bool:
        """Whether the actor holds any of these. Everyone holds `public`."""
        return Scope.PUBLIC in scopes or not self.scopes.isdisjoint(scopes)

    def require(self, *scopes: Scope) -> None:
        if self.has(*scopes):
            return
        needed = f"This needs the scope {scope_list(scopes)}."
        if self is ANONYMOUS:
            raise refusal(ErrorCode.UNAUTHENTICATED, f"{needed} Send a bearer token.")
        if self.suspended and Scope.BIDDER in scopes:
            raise refusal(
                ErrorCode.FORBIDDEN, f"{self.participant} is suspended, and can only read."
            )
        raise refusal(ErrorCode.FORBIDDEN, needed)

    @property
    def own_participant(self) -> str:
        if self.participant is None:
            raise refusal(
                ErrorCode.FORBIDDEN, "Only a participant's own users and clients can do this."
            )
        return self.participant


def scope_list(scopes: Collection[Scope]) -> str:
    return " or ".join(f"`{scope}`" for scope in Scope if scope in scopes)


def acting_as(scope: Scope, participant: str | None = None) -> Actor:
    """An actor with no account: the command line, or a sandbox making its history."""
    return Actor(f"system:{participant or scope}", frozenset({scope}), participant)


ANONYMOUS = Actor("anonymous", frozenset())
# The timetable and jobs. They act for no participant.
SYSTEM = Actor("system", frozenset(Scope) - PARTICIPANT_SCOPES)
