"""Requests for hubs, and comments on those that a ballot selected."""

from datetime import datetime
from decimal import Decimal

from api.schema.ballots.inputs import BALLOT
from api.schema.common import MutationInput, Payload
from api.schema.fields import MEMBERS, OVERSEERS, PUBLIC, about, enum_type, input_type, output
from domain.ballots.status import HubRequestStatus
from store.tables.ballots import HubCommentRow, HubRequestRow

enum_type(
    HubRequestStatus,
    "What became of a request for a hub.",
    WAITING="It waits for the operator's next selection.",
    CONSIDERED="It was before the operator when a ballot's hubs were selected.",
    DISMISSED="The operator set it aside.",
)

_ORGANISATION = "Who is speaking. A participant goes by its own name, and need not give one."


@output(PUBLIC)
class HubRequest:
    """Allocation Plan 4.10: a request from someone who is not an FTR participant."""

    id: int = about("Its number.")
    node: str = about("The node asked for.")
    organisation: str = about("Who asked, in their own words.")
    reason: str = about("Why.")
    status: HubRequestStatus = about("What became of it.")
    ballot: str | None = about("The ballot that considered it.")
    requested_at: datetime = about("When it was made.")

    @staticmethod
    def of(row: HubRequestRow) -> "HubRequest":
        return HubRequest(
            id=row.id,
            node=row.node,
            organisation=row.organisation,
            reason=row.reason,
            status=row.status,
            ballot=row.ballot,
            requested_at=row.requested_at,
        )


@output(*MEMBERS, *OVERSEERS)
class HubComment:
    """Allocation Plan 4.10: costs, and views on market benefits."""

    id: int = about("Its number.")
    organisation: str = about("Who sent it.")
    participant: str | None = about("Its code, if it was signed in as a participant.")
    costs: Decimal | None = about("What the new hubs would cost it, in dollars.")
    views: str = about("Its views.")
    made_at: datetime = about("When.")
    dismissed: bool = about("Whether the operator set it aside.")

    @staticmethod
    def of(row: HubCommentRow) -> "HubComment":
        return HubComment(
            id=row.id,
            organisation=row.organisation,
            participant=row.participant,
            costs=row.costs,
            views=row.views,
            made_at=row.made_at,
            dismissed=row.dismissed,
        )


@input_type
class RequestHubInput(MutationInput):
    """A request, which only the operator and the Authority can read."""

    node: str = about("Such as STK2201.")
    organisation: str | None = about(_ORGANISATION, default=None)
    reason: str = about("Why it should be a hub.")


@input_type
class DismissHubRequestInput(MutationInput):
    """Which request."""

    id: int = about("A waiting request's number.")


@input_type
class CommentOnHubsInput(MutationInput):
    """A comment, which the operator and the Authority can read."""

    ballot: str = about(BALLOT)
    organisation: str | None = about(_ORGANISATION, default=None)
    costs: Decimal | None = about("What the new hubs would cost you, in dollars.", default=None)
    views: str = about("Your views on their market benefits.")


@input_type
class DismissHubCommentsInput(MutationInput):
    """Which comments."""

    ballot: str = about(BALLOT)
    ids: list[int] = about("The numbers of comments from outside the market.")


@output(PUBLIC)
class HubRequestPayload(Payload):
    """A request after a change."""

    request: HubRequest | None = about("The request.", default=None)
