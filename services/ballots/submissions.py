"""What anyone may send: a request for a hub, and comments on those selected."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal

from sqlalchemy import func
from sqlmodel import col, select

from domain.ballots.status import HubBallotStatus, HubRequestStatus
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import ParticipantRole, Scope
from domain.periods import nz_text
from domain.text import MAX_REASON, text_faults
from domain.units import amount_faults
from services.ballots.directory import ballots_by_name, candidates_of, get_ballot
from services.hubs import hubs
from services.market import Tx
from services.records.participants import get_participant
from store.paging import Page, PageRequest, paginate
from store.tables.ballots import HubCommentRow, HubRequestRow

READERS = (Scope.OPERATOR, Scope.AUTHORITY)
# No account is needed, so these bound what strangers can store.
MAX_WAITING_REQUESTS = 200
MAX_OUTSIDE_COMMENTS = 200
MAX_OWN_COMMENTS = 10
MAX_VIEWS = 10_000


def request_hub(tx: Tx, node: str, organisation: str | None, reason: str) -> int:
    """Allocation Plan 4.10: those who are not FTR participants can ask at any time."""
    if (code := tx.actor.participant) and ParticipantRole.FTR in get_participant(tx, code).roles:
        raise refusal(
            ErrorCode.NOT_ELIGIBLE, "An FTR participant nominates hubs in a ballot instead."
        )
    node, sender = node.strip().upper(), _sender(tx, organisation)
    faults = text_faults(sender, "organisation") + text_faults(reason, "reason", most=MAX_REASON)
    if not re.fullmatch("[A-Z0-9][A-Z0-9_ .-]{0,39}", node):
        message = f"{node[:40]!r} is not a node such as STK2201."
        faults.append(Fault(ErrorCode.INVALID_NODE, message, ("node",)))
    elif any(hub.settlement_node == node for hub in hubs(tx)):
        faults.append(Fault(ErrorCode.ALREADY_EXISTS, f"{node} is already a hub.", ("node",)))
    refuse_if_any(faults)
    if len(waiting_requests(tx)) >= MAX_WAITING_REQUESTS:
        message = f"{MAX_WAITING_REQUESTS} requests are already waiting. Try again later."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message)
    row = HubRequestRow(
        node=node,
        organisation=sender,
        reason=reason.strip(),
        status=HubRequestStatus.WAITING,
        requested_at=tx.now,
    )
    tx.session.add(row)
    tx.session.flush()
    tx.record("hub_request.made", row.id, {"node": node})
    return row.id


def dismiss_request(tx: Tx, request_id: int) -> int:
    tx.require(Scope.OPERATOR)
    row = tx.session.get(HubRequestRow, request_id)
    if row is None or row.status is not HubRequestStatus.WAITING:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no waiting request {request_id}.", "id")
    row.status = HubRequestStatus.DISMISSED
    tx.record("hub_request.dismissed", row.id)
    return row.id


def get_request(tx: Tx, request_id: int) -> HubRequestRow:
    return tx.session.get_one(HubRequestRow, request_id)


def waiting_requests(tx: Tx) -> list[HubRequestRow]:
    waiting = select(HubRequestRow).where(HubRequestRow.status == HubRequestStatus.WAITING)
    return list(tx.session.exec(waiting))


def list_requests(
    tx: Tx, page: PageRequest, status: HubRequestStatus | None
) -> Page[HubRequestRow]:
    tx.require(*READERS)
    statement = select(HubRequestRow)
    if status is not None:
        statement = statement.where(HubRequestRow.status == status)
    return paginate(tx.session, statement, [HubRequestRow.id], page, descending=True)


def requested_nodes(tx: Tx, names: Collection[str]) -> dict[str, list[str]]:
    """Each ballot's candidates that were requested: those it considered, or that wait for it."""
    waiting = {row.node for row in waiting_requests(tx)}
    statement = select(HubRequestRow).where(col(HubRequestRow.ballot).in_(names))
    considered = {(row.ballot, row.node) for row in tx.session.exec(statement)}
    return {
        name: [
            node
            for node in sorted(candidates_of(ballot))
            if (name, node) in considered
            or (node in waiting and not ballot.selected and not ballot.decided_at)
        ]
        for name, ballot in ballots_by_name(tx, names).items()
    }


def comment(tx: Tx, name: str, organisation: str | None, costs: Decimal | None, views: str) -> str:
    """Allocation Plan 4.10: costs, and views on market benefits, from participants and others."""
    ballot = get_ballot(tx, name, HubBallotStatus.CONSULTING)
    if ballot.comments_close_at and tx.now >= ballot.comments_close_at:
        raise refusal(
            ErrorCode.WINDOW_CLOSED, f"Comments closed at {nz_text(ballot.comments_close_at)}."
        )
    code, sender = tx.actor.participant, _sender(tx, organisation)
    if code:
        tx.require(Scope.BIDDER)
    refuse_if_any(
        text_faults(sender, "organisation")
        + text_faults(views, "views", most=MAX_VIEWS)
        + ([] if costs is None else dollar_faults(costs, "costs"))
    )
    alike = select(func.count()).where(
        HubCommentRow.ballot == name,
        HubCommentRow.participant == code,
        ~col(HubCommentRow.dismissed),
    )
    if tx.session.exec(alike).one() >= (most := MAX_OWN_COMMENTS if code else MAX_OUTSIDE_COMMENTS):
        whose = "each participant" if code else "outside the market"
        raise refusal(ErrorCode.LIMIT_EXCEEDED, f"A ballot takes {most} comments from {whose}.")
    tx.session.add(
        HubCommentRow(
            ballot=name,
            participant=code,
            organisation=sender,
            costs=costs,
            views=views.strip(),
            made_at=tx.now,
        )
    )
    tx.record("hub_ballot.commented", name, participant=code)
    return name


def dismiss_comments(tx: Tx, name: str, comment_ids: Sequence[int]) -> str:
    """All or none. They stay on record, and make room for others from outside the market."""
    tx.require(Scope.OPERATOR)
    get_ballot(tx, name, HubBallotStatus.CONSULTING)
    if not 1 <= len(comment_ids) <= MAX_OUTSIDE_COMMENTS:
        raise refusal(
            ErrorCode.LIMIT_EXCEEDED, f"Give 1 to {MAX_OUTSIDE_COMMENTS} comments.", "ids"
        )
    outside = select(HubCommentRow).where(
        HubCommentRow.ballot == name,
        col(HubCommentRow.participant).is_(None),
        ~col(HubCommentRow.dismissed),
    )
    rows = {row.id: row for row in tx.session.exec(outside)}
    refuse_if_any(
        Fault(
            ErrorCode.NOT_FOUND,
            f"{name} has no comment {number} from outside the market that still stands.",
            ("ids", index),
        )
        for index, number in enumerate(comment_ids)
        if number not in rows
    )
    for number in comment_ids:
        rows[number].dismissed = True
    tx.record("hub_ballot.comments_dismissed", name, {"ids": sorted(set(comment_ids))})
    return name


def list_comments(tx: Tx, page: PageRequest, name: str) -> Page[HubCommentRow]:
    """Costs are commercial, so a participant gets only its own."""
    statement = select(HubCommentRow).where(HubCommentRow.ballot == get_ballot(tx, name).name)
    if not tx.actor.has(*READERS):
        statement = statement.where(HubCommentRow.participant == tx.actor.own_participant)
    return paginate(tx.session, statement, [HubCommentRow.id], page)


def dollar_faults(dollars: Decimal, field: str) -> list[Fault]:
    if not (faults := amount_faults(dollars, field)) and dollars < 0:
        return [Fault(ErrorCode.INVALID_AMOUNT, f"The {field} are below zero.", (field,))]
    return faults


def _sender(tx: Tx, organisation: str | None) -> str:
    code = tx.actor.participant
    return get_participant(tx, code).name if code else (organisation or "").strip()
