"""Requests for hubs, and comments on those that a ballot selected."""

from api.context import Info, change, connection, load
from api.resolvers.ballots.ballots import show_ballot
from api.schema.ballots.ballots import HubBallot, HubBallotPayload
from api.schema.ballots.inputs import BALLOT
from api.schema.ballots.submissions import (
    CommentOnHubsInput,
    DismissHubCommentsInput,
    DismissHubRequestInput,
    HubComment,
    HubRequest,
    HubRequestPayload,
    RequestHubInput,
)
from api.schema.common import Connection
from api.schema.fields import MEMBERS, OVERSEERS, PUBLIC, field_of, mutation, query
from domain.ballots.status import HubRequestStatus
from domain.participants import Scope
from services.ballots import submissions
from services.market import Tx


@query(*OVERSEERS)
async def hub_requests(
    info: Info, status: HubRequestStatus | None = None, first: int = 100, after: str | None = None
) -> Connection[HubRequest]:
    """Requests for new hubs from those who are not FTR participants, newest first."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: submissions.list_requests(tx, page, status).map(HubRequest.of),
    )


@field_of(HubBallot, PUBLIC)
async def requested(root: HubBallot, info: Info) -> list[str]:
    """The candidates' nodes that have been requested. They can be selected without a nomination."""
    return await load(info, submissions.requested_nodes, root.name) or []


@query(*MEMBERS, *OVERSEERS, ballot=BALLOT)
async def hub_comments(
    info: Info, ballot: str, first: int = 100, after: str | None = None
) -> Connection[HubComment]:
    """The comments on a ballot's selected hubs. A participant gets only its own."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: submissions.list_comments(tx, page, ballot).map(HubComment.of),
    )


def _show(tx: Tx, request_id: int) -> HubRequestPayload:
    return HubRequestPayload(request=HubRequest.of(submissions.get_request(tx, request_id)))


@mutation(PUBLIC)
async def request_hub(info: Info, input: RequestHubInput) -> HubRequestPayload:
    """Allocation Plan 4.10: anyone but an FTR participant asks for a hub, at any time."""
    return await change(
        info,
        input,
        lambda tx: submissions.request_hub(tx, input.node, input.organisation, input.reason),
        _show,
    )


@mutation(Scope.OPERATOR)
async def dismiss_hub_request(info: Info, input: DismissHubRequestInput) -> HubRequestPayload:
    """Set aside a request that is junk, or a repeat."""
    return await change(info, input, lambda tx: submissions.dismiss_request(tx, input.id), _show)


@mutation(PUBLIC)
async def comment_on_hubs(info: Info, input: CommentOnHubsInput) -> HubBallotPayload:
    """Allocation Plan 4.10: advise your costs, and your views on the selected hubs' benefits."""
    return await change(
        info,
        input,
        lambda tx: submissions.comment(
            tx, input.ballot, input.organisation, input.costs, input.views
        ),
        show_ballot,
    )


@mutation(Scope.OPERATOR)
async def dismiss_hub_comments(info: Info, input: DismissHubCommentsInput) -> HubBallotPayload:
    """Set aside junk from outside the market, so that it no longer counts towards the limit."""
    return await change(
        info,
        input,
        lambda tx: submissions.dismiss_comments(tx, input.ballot, input.ids),
        show_ballot,
    )
