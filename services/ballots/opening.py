"""The operator opens a ballot, with the nodes that could be hubs."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from domain.ballots.options import MAX_NON_HUBS, MAX_SEATS, NON_HUBS
from domain.ballots.status import HubBallotStatus
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.grid.model import Grid
from domain.grid.rules import GridRules, auction_hubs
from domain.participants import Scope
from domain.periods import nz_text
from domain.products import Hub
from domain.rentals.islands import island_faults
from services.ballots.directory import deadline_faults, set_status
from services.grid import sources
from services.grid.inputs import list_networks
from services.hubs import new_hub_faults
from services.market import Tx
from store.paging import PageRequest
from store.tables.ballots import HubBallotRow

MAX_CANDIDATES = 300
MAX_NOMINATION_LIMIT = 20


@dataclass(frozen=True, slots=True)
class Terms:
    name: str
    candidates: Sequence[Hub]
    seats: int
    nomination_limit: int
    non_hubs: int
    nominations_close_at: datetime
    voting_closes_at: datetime


def open_ballot(tx: Tx, terms: Terms) -> str:
    """Allocation Plan 4.10: seek nominations among the nodes that would be effective hubs."""
    tx.require(Scope.OPERATOR)
    if not 1 <= len(terms.candidates) <= MAX_CANDIDATES:
        raise refusal(
            ErrorCode.LIMIT_EXCEEDED, f"Give 1 to {MAX_CANDIDATES} candidates.", "candidates"
        )
    refuse_if_any([*_term_faults(tx, terms), *_candidate_faults(tx, terms.candidates)])
    ballot = HubBallotRow(
        name=terms.name,
        status=HubBallotStatus.NOMINATING,
        seats=terms.seats,
        nomination_limit=terms.nomination_limit,
        non_hubs=terms.non_hubs,
        candidates=[
            {"node": hub.settlement_node, "code": hub.code, "name": hub.name, "island": hub.island}
            for hub in terms.candidates
        ],
        opened_at=tx.now,
        nominations_close_at=terms.nominations_close_at,
        voting_closes_at=terms.voting_closes_at,
    )
    tx.session.add(ballot)
    notice = (
        f"Each FTR participant may nominate up to {terms.nomination_limit} of the eligible nodes "
        f"until {nz_text(terms.nominations_close_at)}. Anyone else may request a hub at any time."
    )
    set_status(tx, ballot, HubBallotStatus.NOMINATING, notice)
    return ballot.name


def _term_faults(tx: Tx, terms: Terms) -> Iterator[Fault]:
    if not re.fullmatch("[A-Z0-9][A-Z0-9_-]{0,39}", terms.name):
        message = "A ballot's name is up to 40 capital letters, digits, - and _, such as HUBS_2027."
        yield Fault(ErrorCode.INVALID_NAME, message, ("name",))
    elif tx.session.get(HubBallotRow, terms.name):
        yield Fault(ErrorCode.ALREADY_EXISTS, f"There is already a ballot {terms.name}.", ("name",))
    for field, words, least, most in (
        ("seats", "number of seats", 1, MAX_SEATS),
        ("nomination_limit", "nomination limit", 1, MAX_NOMINATION_LIMIT),
        ("non_hubs", "number of non-hubs", 0, MAX_NON_HUBS),
    ):
        if not least <= getattr(terms, field) <= most:
            yield Fault(
                ErrorCode.LIMIT_EXCEEDED, f"The {words} must be from {least} to {most}.", (field,)
            )
    voting_opens_at = terms.nominations_close_at
    yield from deadline_faults(voting_opens_at, tx.now, "nominations_close_at")
    yield from deadline_faults(terms.voting_closes_at, voting_opens_at, "voting_closes_at")


def _candidate_faults(tx: Tx, candidates: Sequence[Hub]) -> Iterator[Fault]:
    grid = _latest_model(tx)
    modelled = _placed(grid, candidates)
    misplaced = island_faults(grid, candidates) if grid else {}
    for index, hub in enumerate(candidates):
        node, faults = hub.settlement_node, new_hub_faults(tx, hub)
        if any(hub.code == it.code or node == it.settlement_node for it in candidates[:index]):
            faults.append(
                Fault(ErrorCode.DUPLICATE, f"{hub.code[:40]} or {node[:40]} is listed twice.")
            )
        if hub not in modelled or node in NON_HUBS:
            message = f"The latest network model has no node {node[:40]!r}."
            faults.append(Fault(ErrorCode.UNKNOWN_NODE, message, ("settlement_node",)))
        if hub in misplaced:
            faults.append(misplaced[hub].under("island"))
        yield from (fault.under("candidates", index) for fault in faults)


def modelled_hubs(tx: Tx, hubs: Sequence[Hub]) -> list[Hub]:
    """Those that the latest network model has a place for. With no model, none is ruled out."""
    return _placed(_latest_model(tx), hubs)


def _latest_model(tx: Tx) -> Grid | None:
    latest = list_networks(tx, PageRequest(first=1, count=False)).items
    return sources.network_grid(tx, latest[0]) if latest else None


def _placed(grid: Grid | None, hubs: Sequence[Hub]) -> list[Hub]:
    if grid is None:
        return list(hubs)
    placed = auction_hubs(grid, GridRules(), hubs)
    found = {(hub.code, hub.settlement_node) for hub in placed}
    return [hub for hub in hubs if (hub.code, hub.settlement_node) in found]
