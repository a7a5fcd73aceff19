"""After the count: the operator selects and proposes hubs, and the Authority decides."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from sqlalchemy import func
from sqlmodel import select

from domain.ballots.options import NON_HUBS, choice_faults
from domain.ballots.status import UNDECIDED, HubBallotStatus, HubRequestStatus
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import Scope
from domain.periods import Month, nz_text
from domain.text import MAX_REASON, text_faults
from services.ballots import submissions
from services.ballots.directory import candidates_of, deadline_faults, get_ballot, set_status
from services.grid.inputs import open_hub
from services.hubs import new_hub_faults
from services.market import Tx
from store.tables.auctions import AuctionRow
from store.tables.ballots import HubBallotRow

MAX_SELECTED = 20
FURTHEST_START_MONTHS = 60


@dataclass(frozen=True, slots=True)
class Proposal:
    nodes: Sequence[str]
    costs: Decimal
    benefits: Decimal
    analysis: str
    first_auction_month: Month


def select_hubs(tx: Tx, name: str, nodes: Sequence[str], comments_close_at: datetime) -> str:
    """Allocation Plan 4.10: the nominated subset, from the votes and the requests."""
    tx.require(Scope.OPERATOR)
    ballot = get_ballot(tx, name, HubBallotStatus.COUNTED)
    allowed = {*ballot.options, *submissions.requested_nodes(tx, [name])[name]} - {*NON_HUBS}
    refuse_if_any(
        _node_faults(nodes, allowed, MAX_SELECTED)
        + deadline_faults(comments_close_at, tx.now, "comments_close_at")
    )
    ballot.selected, ballot.comments_close_at = list(nodes), comments_close_at
    for request in submissions.waiting_requests(tx):
        request.status, request.ballot = HubRequestStatus.CONSIDERED, name
    notice = (
        f"Anyone may advise their costs, and their views on the market benefits, of new hubs at "
        f"{', '.join(nodes)} until {nz_text(comments_close_at)}."
    )
    set_status(tx, ballot, HubBallotStatus.CONSULTING, notice)
    return name


def propose_hubs(tx: Tx, name: str, proposal: Proposal) -> str:
    """Allocation Plan 4.10: only with a positive cost-benefit."""
    tx.require(Scope.OPERATOR)
    ballot = get_ballot(tx, name, HubBallotStatus.CONSULTING)
    if ballot.comments_close_at and tx.now < ballot.comments_close_at:
        message = f"Comments are open until {nz_text(ballot.comments_close_at)}."
        raise refusal(ErrorCode.WINDOW_NOT_OPEN, message)
    faults = submissions.dollar_faults(proposal.costs, "costs")
    faults += submissions.dollar_faults(proposal.benefits, "benefits")
    if not faults and proposal.benefits <= proposal.costs:
        message = "Hubs can be proposed only if their benefits exceed their costs."
        faults.append(Fault(ErrorCode.NO_NET_BENEFIT, message, ("benefits",)))
    faults += _node_faults(proposal.nodes, ballot.selected, ballot.seats) or [
        Fault(fault.code, fault.message, ("nodes", index))
        for index, node in enumerate(proposal.nodes)
        for fault in new_hub_faults(tx, candidates_of(ballot)[node])
    ]
    faults += text_faults(proposal.analysis, "analysis", most=submissions.MAX_VIEWS)
    refuse_if_any(faults + _month_faults(tx, proposal.first_auction_month))
    ballot.proposed, ballot.analysis = list(proposal.nodes), proposal.analysis.strip()
    ballot.costs, ballot.benefits = proposal.costs, proposal.benefits
    ballot.first_auction_month = proposal.first_auction_month
    notice = f"The Authority is asked to approve new hubs at {', '.join(proposal.nodes)}."
    set_status(tx, ballot, HubBallotStatus.PROPOSED, notice)
    return name


def approve_hubs(tx: Tx, name: str, first_auction_month: Month | None) -> str:
    """Allocation Plan 4.10: the hubs, and so their products, join each auction from a month on."""
    tx.require(Scope.AUTHORITY)
    ballot = get_ballot(tx, name, HubBallotStatus.PROPOSED)
    month = first_auction_month or ballot.first_auction_month
    assert month is not None, "a proposal states a month"
    refuse_if_any(_month_faults(tx, month))
    approved = [candidates_of(ballot)[node] for node in ballot.proposed]
    for hub in approved:
        open_hub(tx, hub, month)
    ballot.first_auction_month, ballot.decided_at = month, tx.now
    listed = ", ".join(f"{hub.code} ({hub.settlement_node})" for hub in approved)
    notice = f"The Authority has approved new hubs, for the auctions of {month} on: {listed}."
    set_status(tx, ballot, HubBallotStatus.APPROVED, notice)
    return name


def decline_hubs(tx: Tx, name: str, reason: str) -> str:
    tx.require(Scope.AUTHORITY)
    ballot = get_ballot(tx, name, HubBallotStatus.PROPOSED)
    return _end(tx, ballot, HubBallotStatus.DECLINED, reason)


def end_ballot(tx: Tx, name: str, reason: str) -> str:
    """With no new hub: none was wanted, none was worth its cost, or the ballot was a mistake."""
    tx.require(Scope.OPERATOR)
    return _end(tx, get_ballot(tx, name, *UNDECIDED), HubBallotStatus.ENDED, reason)


def _end(tx: Tx, ballot: HubBallotRow, status: HubBallotStatus, reason: str) -> str:
    refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    ballot.reason, ballot.decided_at = reason.strip(), tx.now
    set_status(tx, ballot, status, f"No hub is added. {ballot.reason}")
    return ballot.name


def _node_faults(nodes: Sequence[str], allowed: Collection[str], most: int) -> list[Fault]:
    if not 1 <= len(nodes) <= most:
        message = f"Give at least one node and at most {most}, not {len(nodes)}."
        return [Fault(ErrorCode.LIMIT_EXCEEDED, message, ("nodes",))]
    return choice_faults(nodes, allowed, "nodes")


def _month_faults(tx: Tx, month: Month) -> list[Fault]:
    """A window that has opened keeps its products, so no auction from that month on may have."""
    opened = select(func.max(AuctionRow.month)).where(AuctionRow.opens_at <= tx.now)
    latest = tx.session.exec(opened).one()
    earliest = max(Month.of(tx.now), latest + 1) if latest else Month.of(tx.now)
    if earliest <= month <= earliest + FURTHEST_START_MONTHS:
        return []
    message = (
        f"The first auction month must be from {earliest} to {earliest + FURTHEST_START_MONTHS}: "
        "a hub cannot join a month whose auctions have begun."
    )
    return [Fault(ErrorCode.INVALID_MONTH, message, ("first_auction_month",))]
