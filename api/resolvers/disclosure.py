"""Publishing bids without names."""

from datetime import datetime

from api.context import Info, change, load, read
from api.schema.auctions import Auction
from api.schema.disclosure import (
    BidDisclosurePolicy,
    BidDisclosurePolicyPayload,
    SetBidDisclosurePolicyInput,
)
from api.schema.fields import PUBLIC, field_of, mutation, query
from domain.participants import Scope
from services.clearing.disclosure import disclosure_times
from services.market import Tx
from services.records.disclosure import disclosure_delay_days, set_disclosure_delay


def _policy(tx: Tx) -> BidDisclosurePolicy:
    return BidDisclosurePolicy(delay_days=disclosure_delay_days(tx))


@query(PUBLIC)
async def bid_disclosure_policy(info: Info) -> BidDisclosurePolicy:
    """Whether bids are published, with no names, and after how long."""
    return await read(info, _policy)


@mutation(Scope.OPERATOR)
async def set_bid_disclosure_policy(
    info: Info, input: SetBidDisclosurePolicyInput
) -> BidDisclosurePolicyPayload:
    """Choose whether the bids of auctions that open from now on will be published."""
    return await change(
        info,
        input,
        lambda tx: set_disclosure_delay(tx, input.delay_days),
        lambda tx, _: BidDisclosurePolicyPayload(policy=_policy(tx)),
    )


@field_of(Auction, PUBLIC)
async def bids_disclosed_at(root: Auction, info: Info) -> datetime | None:
    """When /downloads/auctions/NAME/bids.zip gives its bids, with no names. Null if not due."""
    return await load(info, disclosure_times, root.name)
