"""Participants."""

from datetime import datetime

from api.schema.fields import PUBLIC, about, enum_type, output
from domain.participants import ParticipantRole, ParticipantStatus
from store.tables.participants import ParticipantRow

enum_type(
    ParticipantStatus,
    "Allocation Plan 1.4: a participant's standing.",
    ACTIVE="It may trade.",
    SUSPENDED="Its users may read, but not bid or assign.",
    CANCELLED="Its registration has ended, and its users cannot sign in.",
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
    registered_at: datetime = about("When it was registered.")

    @staticmethod
    def of(row: ParticipantRow) -> "Participant":
        return Participant(
            code=row.code,
            name=row.name,
            roles=[ParticipantRole(role) for role in row.roles],
            status=row.status,
            registered_at=row.registered_at,
        )
