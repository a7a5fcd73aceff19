"""Proposing, answering and following assignments."""

from collections.abc import AsyncGenerator
from datetime import datetime
from decimal import Decimal
from typing import cast

import strawberry

from api.context import Info, change, connection, follow, load, read
from api.resolvers.register import load_ftr, participant_name
from api.schema.assignments import (
    PARTIES,
    Assignment,
    AssignmentEvent,
    AssignmentFigures,
    AssignmentPayload,
    AssignmentPolicy,
    AssignmentPolicyPayload,
    AssignmentPreview,
    AssignmentTermsInput,
    ConfirmAssignmentInput,
    DeclineAssignmentInput,
    ProposeAssignmentInput,
    SetAssignmentPolicyInput,
    WithdrawAssignmentInput,
)
from api.schema.common import Connection, UserError
from api.schema.fields import OVERSEERS, PUBLIC, field_of, mutation, query, subscription
from api.schema.prudential import ClearingManagerEvent
from api.schema.register import Ftr, FtrChange
from domain.errors import Refusal
from domain.participants import Scope
from domain.periods import Month
from domain.register.assignments import AssignmentStatus
from domain.register.ftrs import parse_ftr_id
from services.assignments import answers, proposals, records, timing
from services.market import Tx
from services.prudential.feed import FeedKind
from services.records.auctions import auctions_in_progress
from services.records.prudential import SEES_ALL_FIGURES
from store.events import EventFilter


def _show(tx: Tx, assignment_id: str) -> AssignmentPayload:
    return AssignmentPayload(assignment=Assignment.of(records.get_assignment(tx, assignment_id)))


async def _load(info: Info, assignment_id: str | None) -> Assignment | None:
    row = await load(info, records.assignments_by_id, assignment_id) if assignment_id else None
    return Assignment.of(row) if row else None


@mutation(*proposals.PROPOSERS)
async def propose_assignment(info: Info, input: ProposeAssignmentInput) -> AssignmentPayload:
    """Allocation Plan 2.6: offer one of the caller's FTRs, or part of it, to another party.

    The Clearing Manager can also propose the FTRs of a participant that is in breach or cancelled.
    """
    terms = input.ftr_id, input.assignee, input.mw, input.price
    return await change(info, input, lambda tx: proposals.propose(tx, *terms), _show)


@mutation(*answers.ANSWERERS)
async def confirm_assignment(info: Info, input: ConfirmAssignmentInput) -> AssignmentPayload:
    """As the assignee, accept a proposal. It is registered at once if it passes the checks.

    The operator answers only those that the Clearing Manager proposes to itself.
    """
    return await change(info, input, lambda tx: answers.confirm(tx, input.id), _show)


@mutation(*answers.ANSWERERS)
async def decline_assignment(info: Info, input: DeclineAssignmentInput) -> AssignmentPayload:
    """As the assignee, turn a proposal down."""
    return await change(info, input, lambda tx: answers.decline(tx, input.id, input.reason), _show)


@mutation(*proposals.PROPOSERS)
async def withdraw_assignment(info: Info, input: WithdrawAssignmentInput) -> AssignmentPayload:
    """Take back the caller's own proposal."""
    return await change(
        info, input, lambda tx: proposals.withdraw(tx, input.id, input.reason), _show
    )


@query(*PARTIES)
async def preview_assignment(info: Info, input: AssignmentTermsInput) -> AssignmentPreview:
    """Check a proposal, and see its cost and difference payment. Nothing is saved."""
    terms = input.ftr_id, input.assignee, input.mw, input.price
    try:
        row = await read(info, lambda tx: proposals.draft(tx, *terms))
    except Refusal as refused:
        return AssignmentPreview(errors=list(map(UserError.of, refused.faults)), figures=None)
    return AssignmentPreview(errors=[], figures=AssignmentFigures.of(row))


@query(
    PUBLIC,
    participant="Only those that this participant is a party to.",
    assignor="Only those from this participant.",
    assignee="Only those to this participant.",
    ftr_id="Only those made from this FTR.",
    billing_period="Only those whose difference payment is billed for this month.",
)
async def assignments(
    info: Info,
    status: AssignmentStatus | None = None,
    participant: str | None = None,
    assignor: str | None = None,
    assignee: str | None = None,
    ftr_id: strawberry.ID | None = None,
    period: Month | None = None,
    billing_period: Month | None = None,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[Assignment]:
    """Every registered assignment, and any other that the caller may see, as they were proposed."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: records.list_assignments(
            tx,
            page,
            participant=participant,
            newest_first=newest_first,
            status=status,
            assignor=assignor,
            assignee=assignee,
            ftr_id=None if ftr_id is None else parse_ftr_id(ftr_id) or 0,
            period=period,
            billing_period=billing_period,
        ).map(Assignment.of),
    )


@query(PUBLIC)
async def assignment(info: Info, id: strawberry.ID) -> Assignment | None:
    """One assignment, or null if there is none that the caller may see."""
    return await _load(info, id)


@field_of(Assignment, PUBLIC)
async def assignor_name(root: Assignment, info: Info) -> str:
    """The assignor's name."""
    return await participant_name(info, root.assignor)


@field_of(Assignment, PUBLIC)
async def assignee_name(root: Assignment, info: Info) -> str:
    """The assignee's name."""
    return await participant_name(info, root.assignee)


@field_of(Assignment, PUBLIC)
async def ftr(root: Assignment, info: Info) -> Ftr:
    """The FTR that it is made from, as that stands now."""
    return cast(Ftr, await load_ftr(info, root.ftr_id))


@field_of(Assignment, PUBLIC)
async def assigned_ftr(root: Assignment, info: Info) -> Ftr | None:
    """The FTR that the assignee received, as that stands now."""
    return await load_ftr(info, root.assigned_ftr_id)


@field_of(Assignment, PUBLIC)
def can_answer(root: Assignment, info: Info) -> bool:
    """Whether it is waiting for the caller to confirm or decline it."""
    actor = info.context.actor
    waiting = root.status is AssignmentStatus.PROPOSED and actor.has(*answers.ANSWERERS)
    return waiting and answers.answers_for(actor, root.assignee, root.proposer)


@field_of(Assignment, PUBLIC)
def can_withdraw(root: Assignment, info: Info) -> bool:
    """Whether the caller can take it back."""
    actor = info.context.actor
    waiting = root.status is AssignmentStatus.PROPOSED and actor.has(*proposals.PROPOSERS)
    return waiting and records.party_of(actor) == root.proposer


@field_of(Assignment, PUBLIC)
async def obstacles(root: Assignment, info: Info) -> list[UserError]:
    """Why a proposal cannot be confirmed just now. Each party is told only of its own cover."""
    faults = await load(info, answers.obstacles_by_assignment, str(root.id))
    return [UserError.of(fault) for fault in faults or ()]


@field_of(Assignment, *PARTIES, *OVERSEERS)
def potential_liability(root: Assignment, info: Info) -> Decimal | None:
    """The dollars of the assignee's trading limit that it used. Null to other participants."""
    actor = info.context.actor
    allowed = actor.has(*SEES_ALL_FIGURES) or actor.participant == root.assignee
    return root.liability if allowed else None


@field_of(Ftr, PUBLIC)
async def assignable_until(root: Ftr, info: Info) -> datetime:
    """The cut-off for assigning it."""
    return cast(datetime, await load(info, timing.deadlines, root.period))


@field_of(FtrChange, PUBLIC)
async def assignment_(root: FtrChange, info: Info) -> Assignment | None:
    """The assignment that made this change."""
    return await _load(info, root.assignment_id)


@field_of(ClearingManagerEvent, *SEES_ALL_FIGURES)
async def assignment__(root: ClearingManagerEvent, info: Info) -> Assignment | None:
    """For an assignment: what the assignee took, what the assignor kept, and any payment."""
    return await _load(info, root.subject if root.kind is FeedKind.ASSIGNMENT else None)


def _policy(tx: Tx) -> AssignmentPolicy:
    running = [auction.name for auction in auctions_in_progress(tx)]
    return AssignmentPolicy(cut_off=timing.cut_off(tx), paused_by=running)


@query(PUBLIC)
async def assignment_policy(info: Info) -> AssignmentPolicy:
    """The cut-off for assignments, and whether an auction has paused them."""
    return await read(info, _policy)


@mutation(Scope.OPERATOR)
async def set_assignment_policy(
    info: Info, input: SetAssignmentPolicyInput
) -> AssignmentPolicyPayload:
    """Choose the cut-off. Waiting proposals that are past it lapse."""
    return await change(
        info,
        input,
        lambda tx: timing.set_cut_off(tx, input.cut_off),
        lambda tx, _: AssignmentPolicyPayload(policy=_policy(tx)),
    )


@subscription(*PARTIES, *OVERSEERS)
async def assignment_changes(
    info: Info, after: str | None = None
) -> AsyncGenerator[AssignmentEvent, None]:
    """Each change to an assignment that the caller is a party to.

    The Clearing Manager also hears of every registration, and overseers hear of everything.
    """
    async for event in follow(info, after, EventFilter(list(records.EVENTS.values()))):
        if records.is_told(info.context.actor, event):
            yield AssignmentEvent(
                cursor=str(event.cursor),
                at=event.at,
                assignment_id=strawberry.ID(event.subject),
                status=AssignmentStatus(event.data["status"]),
            )
