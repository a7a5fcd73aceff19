"""Nominations, votes and the count. When a paper arrived says which was being taken."""

from collections.abc import Collection, Sequence
from typing import Any

from sqlmodel import col, select

from domain.ballots.count import Count, count, draw_lot
from domain.ballots.options import choice_faults, consolidate, nomination_faults
from domain.ballots.status import UNCOUNTED, HubBallotStatus
from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.participants import PARTICIPANT_SCOPES, ParticipantRole, ParticipantStatus, Scope
from domain.periods import nz_text
from services.ballots.directory import candidates_of, get_ballot, set_status
from services.market import Tx
from services.records.participants import all_participants, require_active
from services.steps import Due, Step
from store.tables.ballots import HubBallotRow, HubPaperRow

MAX_CHOICES = 400


def nominate(tx: Tx, name: str, nodes: Sequence[str]) -> str:
    """Allocation Plan 4.10. The list replaces the participant's earlier one."""
    ballot, paper = _own_paper(tx, name, nodes, "nodes")
    if tx.judged_at >= ballot.nominations_close_at or ballot.status is HubBallotStatus.VOTING:
        message = f"Nominations closed at {nz_text(ballot.nominations_close_at)}."
        raise refusal(ErrorCode.WINDOW_CLOSED, message)
    refuse_if_any(nomination_faults(nodes, candidates_of(ballot), ballot.nomination_limit))
    paper.nominations = list(nodes)
    tx.session.add(paper)
    tx.record("hub_ballot.nominated", name, participant=paper.participant)
    return name


def vote(tx: Tx, name: str, ranking: Sequence[str]) -> str:
    """Allocation Plan 4.10: one paper for each participant, so this replaces its earlier one."""
    ballot, paper = _own_paper(tx, name, ranking, "ranking")
    if tx.judged_at < ballot.nominations_close_at:
        raise refusal(
            ErrorCode.WINDOW_NOT_OPEN, f"Voting opens at {nz_text(ballot.nominations_close_at)}."
        )
    if ballot.status is HubBallotStatus.NOMINATING and (
        tx.drained_until < ballot.nominations_close_at
    ):
        message = "The last nominations are still being saved. Vote again in a few seconds."
        raise refusal(ErrorCode.WINDOW_NOT_OPEN, message)
    if tx.judged_at >= ballot.voting_closes_at:
        raise refusal(
            ErrorCode.WINDOW_CLOSED, f"Voting closed at {nz_text(ballot.voting_closes_at)}."
        )
    refuse_if_any(choice_faults(ranking, _options(tx, ballot), "ranking"))
    paper.ranking = list(ranking)
    tx.session.add(paper)
    tx.record("hub_ballot.voted", name, participant=paper.participant)
    return name


def own_papers(tx: Tx, names: Collection[str]) -> dict[str, HubPaperRow]:
    tx.require(*PARTICIPANT_SCOPES)
    statement = select(HubPaperRow).where(
        col(HubPaperRow.ballot).in_(names), HubPaperRow.participant == tx.actor.own_participant
    )
    return {row.ballot: row for row in tx.session.exec(statement)}


def papers_by_ballot(tx: Tx, names: Collection[str]) -> dict[str, list[HubPaperRow]]:
    statement = select(HubPaperRow).where(col(HubPaperRow.ballot).in_(names))
    found: dict[str, list[HubPaperRow]] = {name: [] for name in names}
    for row in tx.session.exec(statement.order_by(HubPaperRow.participant)):
        found[row.ballot].append(row)
    return found


def _own_paper(
    tx: Tx, name: str, choices: Sequence[str], field: str
) -> tuple[HubBallotRow, HubPaperRow]:
    tx.require(Scope.BIDDER)
    code = require_active(tx, tx.actor.own_participant, ParticipantRole.FTR).code
    ballot = get_ballot(tx, name)
    if ballot.status not in UNCOUNTED:
        raise refusal(ErrorCode.WINDOW_CLOSED, f"{name} takes no more nominations or votes.")
    if len(choices) > MAX_CHOICES:
        raise refusal(ErrorCode.LIMIT_EXCEEDED, f"List at most {MAX_CHOICES}.", field)
    return ballot, own_papers(tx, [name]).get(name) or HubPaperRow(ballot=name, participant=code)


def _options(tx: Tx, ballot: HubBallotRow) -> list[str]:
    papers = papers_by_ballot(tx, [ballot.name])[ballot.name]
    return consolidate((node for paper in papers for node in paper.nominations), ballot.non_hubs)


def _next_close(tx: Tx) -> Due | None:
    uncounted = select(HubBallotRow).where(col(HubBallotRow.status).in_(UNCOUNTED))
    closes = [
        Due(row.nominations_close_at, row.name, f"Nominations close in hub ballot {row.name}")
        if row.status is HubBallotStatus.NOMINATING
        else Due(row.voting_closes_at, row.name, f"Voting closes in hub ballot {row.name}")
        for row in tx.session.exec(uncounted)
    ]
    return min(closes, key=lambda due: (due.at, due.subject), default=None)


def _close(tx: Tx, name: str) -> None:
    ballot = get_ballot(tx, name)
    if ballot.status is HubBallotStatus.VOTING:
        _count(tx, ballot)
        return
    ballot.options = _options(tx, ballot)
    notice = (
        f"Each FTR participant may rank these until {nz_text(ballot.voting_closes_at)}: "
        f"{', '.join(ballot.options) or 'nothing was nominated'}."
    )
    set_status(tx, ballot, HubBallotStatus.VOTING, notice)


CLOSE_BALLOT = Step(_next_close, _close, drains=True)


def _count(tx: Tx, ballot: HubBallotRow) -> None:
    """The papers of those in good standing at the close. Sorted, so their order names nobody."""
    voters = {
        row.code
        for row in all_participants(tx)
        if row.status is ParticipantStatus.ACTIVE and ParticipantRole.FTR in row.roles
    }
    papers = papers_by_ballot(tx, [ballot.name])[ballot.name]
    rankings = sorted(p.ranking for p in papers if p.ranking and p.participant in voters)
    result = count(draw_lot(ballot.name, ballot.options), rankings, ballot.seats)
    ballot.count = _as_json(result, rankings)
    elected = ", ".join(result.elected_nodes) or "no hub"
    notice = f"Papers counted: {result.papers}. The vote elects {elected}."
    set_status(tx, ballot, HubBallotStatus.COUNTED, notice)


def _as_json(result: Count, rankings: list[list[str]]) -> dict[str, Any]:
    return {
        "quota": result.quota,
        "lot": result.lot,
        "rankings": rankings,
        "elected": result.elected,
        "rounds": [
            {
                "votes": [[option, f"{step.votes[option]:f}"] for option in sorted(step.votes)],
                "elected": step.elected,
                "excluded": step.excluded,
                "reason": step.reason,
            }
            for step in result.rounds
        ],
    }
