"""Reading hub ballots, and taking each step of one."""

from collections.abc import AsyncGenerator
from datetime import datetime

from api.context import Info, change, connection, follow, load, read
from api.schema.ballots import inputs
from api.schema.ballots.ballots import (
    HubBallot,
    HubBallotEvent,
    HubBallotPayload,
    HubPaper,
    HubTurnout,
)
from api.schema.common import Connection
from api.schema.fields import MEMBERS, OVERSEERS, PUBLIC, field_of, mutation, query, subscription
from domain.ballots.status import HubBallotStatus
from domain.participants import Scope
from domain.products import Hub
from services.ballots import decision, directory, opening, voting
from services.market import Tx
from store.events import EventFilter


@query(PUBLIC)
async def hub_ballots(
    info: Info, status: HubBallotStatus | None = None, first: int = 100, after: str | None = None
) -> Connection[HubBallot]:
    """Allocation Plan 4.10: the ballots for new hubs, newest first."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: directory.list_ballots(tx, page, status).map(HubBallot.of),
    )


@query(PUBLIC, name=inputs.BALLOT)
async def hub_ballot(info: Info, name: str) -> HubBallot | None:
    """One ballot for new hubs."""
    row = await load(info, directory.ballots_by_name, name)
    return HubBallot.of(row) if row else None


@query(PUBLIC)
async def next_hub_ballot_due_at(info: Info) -> datetime | None:
    """Allocation Plan 4.10: two years after the latest ballot opened. Null before the first."""
    return await read(info, directory.next_ballot_due_at)


@field_of(HubBallot, *MEMBERS)
async def own_paper(root: HubBallot, info: Info) -> HubPaper:
    """Your company's nominations and ranking."""
    row = await load(info, voting.own_papers, root.name)
    return HubPaper(nominations=row.nominations if row else [], ranking=row.ranking if row else [])


@field_of(HubBallot, *OVERSEERS)
async def turnout(root: HubBallot, info: Info) -> list[HubTurnout]:
    """Who has nominated what, and who has voted."""
    return [
        HubTurnout(participant=row.participant, nominations=row.nominations, voted=any(row.ranking))
        for row in await load(info, voting.papers_by_ballot, root.name) or ()
    ]


@subscription(PUBLIC, ballot="One ballot's name. Without it, every ballot.")
async def hub_ballot_status(
    info: Info, ballot: str | None = None, after: str | None = None
) -> AsyncGenerator[HubBallotEvent, None]:
    """Each stage that a hub ballot reaches."""
    async for event in follow(info, after, EventFilter([directory.STATUS_EVENT], ballot)):
        yield HubBallotEvent(
            cursor=str(event.cursor),
            at=event.at,
            ballot=event.subject,
            status=HubBallotStatus(event.data["status"]),
        )


def show_ballot(tx: Tx, name: str) -> HubBallotPayload:
    return HubBallotPayload(ballot=HubBallot.of(directory.get_ballot(tx, name)))


@mutation(Scope.OPERATOR)
async def open_hub_ballot(info: Info, input: inputs.OpenHubBallotInput) -> HubBallotPayload:
    """Seek nominations for new hubs. The timetable then opens the vote, and counts it."""
    terms = opening.Terms(
        name=input.name,
        candidates=[Hub(c.code, c.name, c.island, c.settlement_node) for c in input.candidates],
        seats=input.seats,
        nomination_limit=input.nomination_limit,
        non_hubs=input.seats if input.non_hubs is None else input.non_hubs,
        nominations_close_at=input.nominations_close_at,
        voting_closes_at=input.voting_closes_at,
    )
    return await change(info, input, lambda tx: opening.open_ballot(tx, terms), show_ballot)


@mutation(Scope.BIDDER)
async def nominate_hubs(info: Info, input: inputs.NominateHubsInput) -> HubBallotPayload:
    """An FTR participant says which nodes it would like as hubs."""
    return await change(
        info,
        input,
        lambda tx: voting.nominate(tx, input.ballot, input.nodes),
        show_ballot,
        ordered=True,
    )


@mutation(Scope.BIDDER)
async def vote_on_hubs(info: Info, input: inputs.VoteOnHubsInput) -> HubBallotPayload:
    """An FTR participant ranks the nominated nodes and the non-hubs."""
    return await change(
        info,
        input,
        lambda tx: voting.vote(tx, input.ballot, input.ranking),
        show_ballot,
        ordered=True,
    )


@mutation(Scope.OPERATOR)
async def select_hubs(info: Info, input: inputs.SelectHubsInput) -> HubBallotPayload:
    """After the count, select hubs from the votes and the requests, and invite comments."""
    return await change(
        info,
        input,
        lambda tx: decision.select_hubs(tx, input.ballot, input.nodes, input.comments_close_at),
        show_ballot,
    )


@mutation(Scope.OPERATOR)
async def propose_hubs(info: Info, input: inputs.ProposeHubsInput) -> HubBallotPayload:
    """Once comments close, propose to the Authority hubs whose benefits exceed their costs."""
    proposal = decision.Proposal(
        input.nodes, input.costs, input.benefits, input.analysis, input.first_auction_month
    )
    return await change(
        info, input, lambda tx: decision.propose_hubs(tx, input.ballot, proposal), show_ballot
    )


@mutation(Scope.AUTHORITY)
async def approve_hubs(info: Info, input: inputs.ApproveHubsInput) -> HubBallotPayload:
    """Add the proposed hubs, with their products, to every auction from a month on."""
    return await change(
        info,
        input,
        lambda tx: decision.approve_hubs(tx, input.ballot, input.first_auction_month),
        show_ballot,
    )


@mutation(Scope.AUTHORITY)
async def decline_hubs(info: Info, input: inputs.DeclineHubsInput) -> HubBallotPayload:
    """Decline a proposal for new hubs."""
    return await change(
        info, input, lambda tx: decision.decline_hubs(tx, input.ballot, input.reason), show_ballot
    )


@mutation(Scope.OPERATOR)
async def end_hub_ballot(info: Info, input: inputs.EndHubBallotInput) -> HubBallotPayload:
    """End a ballot, at any stage before the Authority's decision, with no new hub."""
    return await change(
        info, input, lambda tx: decision.end_ballot(tx, input.ballot, input.reason), show_ballot
    )
