"""The policy of publishing bids without names."""

from api.schema.common import MutationInput, Payload
from api.schema.fields import PUBLIC, about, input_type, output
from domain.participants import Scope


@output(PUBLIC)
class BidDisclosurePolicy:
    """Whether the auctions that open from now on will have their bids published, with no names."""

    delay_days: int | None = about("How long after the results. Null, the default, is never.")


@input_type
class SetBidDisclosurePolicyInput(MutationInput):
    """A new policy. An auction that has already opened keeps its own."""

    delay_days: int | None = about("How long after the results. Null is never.", default=None)


@output(Scope.OPERATOR)
class BidDisclosurePolicyPayload(Payload):
    """The policy after a change."""

    policy: BidDisclosurePolicy | None = about("The policy.", default=None)
