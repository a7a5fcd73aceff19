"""What an auction lacks."""

from api.context import Info, load
from api.schema.auctions import Auction
from api.schema.common import UserError
from api.schema.fields import field_of
from services.auctions.readiness import obstacles_by_auction
from services.records.prudential import SEES_ALL_FIGURES


@field_of(Auction, *SEES_ALL_FIGURES)
async def obstacles(root: Auction, info: Info) -> list[UserError]:
    """What would spoil it now: a grid or prudential figures lacking, or an earlier auction stuck.

    Once it has opened, this judges its frozen figures. Empty once it is published or suspended.
    """
    faults = await load(info, obstacles_by_auction, root.name)
    return [UserError.of(fault) for fault in faults or ()]
