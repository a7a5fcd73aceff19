"""Participants."""

from datetime import datetime

import strawberry

from api.schema.common import MutationInput, Payload
from api.schema.fields import MEMBERS, PUBLIC, about, enum_type, input_type, output
from domain.participants import ParticipantRole, ParticipantStatus, TradingActivity
from services.participants.changes import SEES_EVERY_STATUS
from services.records.participants import REGISTRARS
from store.tables.participants import ParticipantRow

enum_type(
    ParticipantStatus,
    "Allocation Plan 1.4: a participant's standing.",
    ACTIVE="It may trade, except in anything that `suspendedFrom` lists.",
    SUSPENDED="Its users may read, but not bid or assign.",
    CANCELLED="Its registration has ended, and its users cannot sign in.",
)
enum_type(
    TradingActivity,
    "Allocation Plan 1.4: what a suspension can cover alone.",
    AUCTIONS="Bidding in FTR auctions.",
    ASSIGNMENTS="Giving and taking assignments.",
)
enum_type(
    ParticipantRole,
    "What a participant takes part in.",
    FTR="FTR auctions, assignments and hub ballots.",
    GENERATOR="It bids in the must-run dispatch auction.",
    PURCHASER="It shares the must-run dispatch auction's revenue.",
)


@output(PUBLIC)
class Participant:
    """Allocation Plan 1.3: a company in the register of participants."""

    code: str = about("The short code that names it everywhere in this API.")
    name: str = about("Its name.")
    roles: list[ParticipantRole] = about("What it takes part in.")
    status: ParticipantStatus = about("Its standing.")
    suspended_from: list[TradingActivity] = about("What it may not do, though it is active.")
    registered_at: datetime = about("When it was registered.")
    reason: strawberry.Private[str | None]

    @staticmethod
    def of(row: ParticipantRow) -> "Participant":
        return Participant(
            code=row.code,
            name=row.name,
            roles=[ParticipantRole(role) for role in row.roles],
            status=row.status,
            suspended_from=[TradingActivity(one) for one in row.suspended_from],
            registered_at=row.registered_at,
            reason=row.status_reason,
        )


@output(*SEES_EVERY_STATUS, *MEMBERS)
class ParticipantStatusEvent:
    """Allocation Plan 1.4: notice of a suspension, a reinstatement or a cancellation."""

    cursor: str = about("Give this as `after` to continue from here.")
    at: datetime = about("When it took effect.")
    participant: str = about("The company's code.")
    status: ParticipantStatus = about("Its new standing.")
    suspended_from: list[TradingActivity] = about("What it may not do, though it is active.")
    reason: str = about("Why.")


@output(*REGISTRARS)
class ParticipantPayload(Payload):
    """A participant that was added or changed."""

    participant: Participant | None = about("As it now stands.", default=None)


@input_type
class AddParticipantInput(MutationInput):
    """A company to register."""

    code: str = about("Up to 32 capital letters, digits, - and _, as the Clearing Manager has it.")
    name: str = about("Its name.")
    roles: list[ParticipantRole] = about("What it takes part in.")
    reason: str | None = about(
        "Why it gets the FTR role without applying for it. Officials alone see this.", default=None
    )


@input_type
class ParticipantStatusInput(MutationInput):
    """A change to a participant's standing."""

    code: str = about("The company's code.")
    reason: str = about("Why. The company is told this, and the public is not.")


@input_type
class SuspendParticipantInput(ParticipantStatusInput):
    """Which company to suspend, and why."""

    only: TradingActivity | None = about(
        "Suspend it from this alone. It stays `ACTIVE`, and its users keep their other rights.",
        default=None,
    )


@input_type
class ReinstateParticipantInput(ParticipantStatusInput):
    """Which company to reinstate, and why."""


@input_type
class CancelParticipantInput(ParticipantStatusInput):
    """Whose registration to end, and why."""


@input_type
class SetParticipantRolesInput(MutationInput):
    """A participant's new roles."""

    code: str = about("The company's code.")
    roles: list[ParticipantRole] = about("All that it takes part in from now on.")
    reason: str | None = about(
        "Why it gets the FTR role without applying for it. Officials alone see this.", default=None
    )


@input_type
class RenameParticipantInput(MutationInput):
    """A participant's new name."""

    code: str = about("The company's code, which never changes.")
    name: str = about("Its name from now on. No other company may have it as a name or a code.")
