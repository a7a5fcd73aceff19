"""Assignments of FTRs between parties."""

from dataclasses import fields
from datetime import datetime
from decimal import Decimal
from typing import Self

import strawberry

from api.schema.common import MutationInput, Payload, UserError
from api.schema.fields import MEMBERS, PUBLIC, about, enum_type, input_type, output
from domain.participants import Scope
from domain.periods import Month
from domain.products import FtrType
from domain.register.assignments import AssignmentCutOff, AssignmentStatus
from store.tables.assignments import AssignmentRow

PARTIES = (*MEMBERS, Scope.CLEARING_MANAGER)

enum_type(
    AssignmentStatus,
    "Where an assignment stands. Only a proposed one can change.",
    PROPOSED="Waiting to be confirmed.",
    REGISTERED="Confirmed, and entered in the register.",
    DECLINED="The assignee said no.",
    WITHDRAWN="Its proposer took it back.",
    LAPSED="The cut-off passed, or the FTR was sold or assigned meanwhile.",
)
enum_type(
    AssignmentCutOff,
    "Until when an FTR can be assigned.",
    PERIOD_END="Allocation Plan 2.6: the end of its period.",
    BEFORE_PERIOD="Functional Specification RT-010: the last business day before its period.",
)


@output(PUBLIC)
class AssignmentFigures:
    """Allocation Plan 2.6: what an assignment moves, and who pays what."""

    volume_mw: Decimal = about("The volume assigned.", name="mw")
    price: Decimal | None = about("The disclosed price in $/MW/h, if there is one.")
    acquisition_cost: Decimal | None = about("The assignee's acquisition cost, in dollars.")
    retained_mw: Decimal = about("The volume that the assignor keeps.")
    retained_cost: Decimal | None = about("The acquisition cost of what it keeps, in dollars.")
    difference: Decimal = about(
        "In dollars: positive when the Clearing Manager pays the assignor, and negative when the "
        "assignor pays. It is never scaled.",
        name="differencePayment",
    )
    billing_period: Month | None = about("The month that the difference payment is billed for.")

    @classmethod
    def of(cls, row: AssignmentRow) -> Self:
        return cls(**{field.name: getattr(row, field.name) for field in fields(cls)})


@output(PUBLIC)
class Assignment(AssignmentFigures):
    """Functional Specification RT-010: the passing of an FTR, or part of one, to another party.

    Until it is registered, only its parties, the operator and the Authority can see it.
    """

    id: strawberry.ID = about("Its id.")
    status: AssignmentStatus = about("Where it stands.")
    reason: str | None = about("Why it was declined or withdrawn, or lapsed.")
    ftr_id: strawberry.ID = about("The assignor's FTR.")
    assigned_ftr_id: strawberry.ID | None = about(
        "Once registered, the assignee's FTR: the same one, or a new one for a part."
    )
    period: Month = about("The FTR's period.")
    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub's code.")
    sink: str = about("The sink hub's code.")
    assignor: str = about("The code of the party that gives it up.")
    assignee: str = about("The code of the party that takes it.")
    proposer: str = about("The assignor's code, or the Clearing Manager's on a default.")
    proposed_at: datetime = about("When it was proposed.")
    decided_at: datetime | None = about("When it was registered, or otherwise ended.")
    liability: strawberry.Private[Decimal | None]


@output(*PARTIES)
class AssignmentPreview:
    """What a proposal would do."""

    errors: list[UserError] = about("Why it would be refused.")
    figures: AssignmentFigures | None = about("Its figures, if it would be accepted.")


@output(PUBLIC)
class AssignmentPayload(Payload):
    """The result of a change to an assignment."""

    assignment: Assignment | None = about("The assignment.", default=None)


@output(PUBLIC)
class AssignmentEvent:
    """An assignment was proposed, or ended."""

    cursor: str = about("Give this as `after` to resume from here.")
    at: datetime = about("When.")
    assignment_id: strawberry.ID = about("Which assignment.")
    status: AssignmentStatus = about("Its status from then.")


@input_type
class AssignmentTermsInput:
    """What is to be assigned, to whom, and at what price."""

    ftr_id: strawberry.ID = about("The FTR's registered number.")
    assignee: str = about("The code of the party that is to take it.")
    mw: Decimal | None = about("In steps of 0.1. Without it, the whole FTR.", default=None)
    price: Decimal | None = about(
        "A price to disclose, in $/MW/h, which may be negative. Without one, the assignee takes "
        "over the assignor's acquisition cost.",
        default=None,
    )


@input_type
class ProposeAssignmentInput(AssignmentTermsInput, MutationInput):
    """An assignment to propose."""


@input_type
class ConfirmAssignmentInput(MutationInput):
    """A proposal to accept. Its terms cannot have changed."""

    id: strawberry.ID = about("The assignment's id.")


@input_type
class DeclineAssignmentInput(ConfirmAssignmentInput):
    """A proposal to turn down."""

    reason: str | None = about("Why, for the other party.", default=None)


@input_type
class WithdrawAssignmentInput(DeclineAssignmentInput):
    """A proposal to take back."""


@output(PUBLIC)
class AssignmentPolicy:
    """When assignments can be registered."""

    cut_off: AssignmentCutOff = about("Until when an FTR can be assigned.")
    paused_by: list[str] = about("The auctions in progress. None is registered until they end.")


@input_type
class SetAssignmentPolicyInput(MutationInput):
    """The operator's choice of cut-off."""

    cut_off: AssignmentCutOff = about("Until when an FTR can be assigned.")


@output(PUBLIC)
class AssignmentPolicyPayload(Payload):
    """The result of a change of policy."""

    policy: AssignmentPolicy | None = about("The policy now.", default=None)
