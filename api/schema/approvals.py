"""The two-person policy, and the changes that it holds."""

from datetime import datetime

import strawberry

from api.schema.common import MutationInput, Payload
from api.schema.fields import PUBLIC, about, enum_type, input_type, output
from services.approvals.deciding import DECIDERS, READERS
from services.records.participants import REGISTRARS
from store.tables.approvals import HeldChangeStatus

enum_type(
    HeldChangeStatus,
    "Where a held change stands.",
    PENDING="It is waiting, and nothing has changed.",
    APPROVED="It was approved, and made.",
    REJECTED="It was rejected or withdrawn.",
    EXPIRED="Nobody decided it within seven days.",
)


@output(*READERS)
class HeldChangeFact:
    """One thing that a held change will do, or that it rests on."""

    label: str = about("What it is.")
    value: str = about("The figure or the text.")


@output(*READERS)
class HeldChange:
    """A change that waits for a second person, or that did."""

    id: strawberry.ID = about("Its number. `AWAITING_APPROVAL` gives it as the end of `path`.")
    kind: str = about("Such as IMPORT, SETTLEMENT or STAFF_ACCOUNT.")
    title: str = about("The change, in a line.")
    facts: list[HeldChangeFact] = about("What will change.")
    table_url: str | None = about("Where to download every row that will change, as CSV.")
    status: HeldChangeStatus = about("Where it stands.")
    requested_by: str = about("Who asked for it.")
    requested_at: datetime = about("When.")
    expires_at: datetime = about("When it can no longer be approved.")
    approvals_needed: int = about("One, or two if it came from the command line.")
    approved_by: list[str] = about("Who has approved it.")
    rejected_by: str | None = about("Who rejected or withdrew it.")
    rejection_reason: str | None = about("Why.")
    decided_at: datetime | None = about("When it was made or rejected.")


@output(*DECIDERS)
class HeldChangePayload(Payload):
    """A held change after a decision."""

    held_change: HeldChange | None = about("The held change.", default=None)


@output(PUBLIC)
class TwoPersonPolicy:
    """Whether the gravest changes wait for a second person."""

    on: bool = about("It is off in a new market.")


@output(*REGISTRARS)
class TwoPersonPolicyPayload(Payload):
    """The policy after a change."""

    policy: TwoPersonPolicy | None = about("The policy.", default=None)


@input_type
class SetTwoPersonPolicyInput(MutationInput):
    """The policy from now on."""

    on: bool = about("Turning it off waits for a second person.")


@input_type
class ApproveHeldChangeInput(MutationInput):
    """Which held change to approve."""

    id: strawberry.ID = about("Its number.")


@input_type
class RejectHeldChangeInput(MutationInput):
    """Which held change to reject."""

    id: strawberry.ID = about("Its number.")
    reason: str = about("Why.")
