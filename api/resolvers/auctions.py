"""Reading and following auctions."""

from collections.abc import AsyncGenerator
from datetime import datetime

from api.context import Info, connection, follow, load, read
from api.schema.auctions import Auction, AuctionPayload, AuctionPeriod, AuctionStatusEvent
from api.schema.common import Connection
from api.schema.fields import PUBLIC, field_of, query, subscription
from domain.auction.status import AuctionStatus
from domain.periods import Month
from services.auctions import directory
from services.market import Tx
from store.events import EventFilter


def show_auction(tx: Tx, name: str) -> AuctionPayload:
    return AuctionPayload(auction=Auction.of(directory.get_auction(tx, name)))


@query(
    PUBLIC,
    period="Only those that offer it.",
    opens_from="Only those that open from then on.",
    imported="True gives those that another market held, and null gives both kinds.",
)
async def auctions(
    info: Info,
    status: AuctionStatus | None = None,
    period: Month | None = None,
    opens_from: datetime | None = None,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
    imported: bool | None = False,
) -> Connection[Auction]:
    """Allocation Plan 3.5: the calendar of auctions, in the order that they open."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: directory.list_auctions(
            tx,
            page,
            status=status,
            period=period,
            opens_from=opens_from,
            newest_first=newest_first,
            imported=imported,
        ).map(Auction.of),
    )


@query(PUBLIC, name="Such as VAR_JAN_2027.")
async def auction(info: Info, name: str) -> Auction | None:
    """One auction, or null if there is none of that name."""
    row = await load(info, directory.auctions_by_name, name)
    return Auction.of(row) if row else None


@query(PUBLIC)
async def auctions_in_progress(info: Info) -> list[Auction]:
    """The auctions whose windows have opened, and that are not yet published or suspended."""
    return [Auction.of(row) for row in await read(info, directory.auctions_in_progress)]


@field_of(Auction, PUBLIC)
async def periods(root: Auction, info: Info) -> list[AuctionPeriod]:
    """The FTR periods that it offers, earliest first."""
    rows = await load(info, directory.periods_by_auction, root.name)
    return [AuctionPeriod.of(row) for row in rows or ()]


@subscription(PUBLIC, auction="One auction's name. Without it, every auction.")
async def auction_status(
    info: Info, auction: str | None = None, after: str | None = None
) -> AsyncGenerator[AuctionStatusEvent, None]:
    """Each stage that an auction reaches."""
    if auction is not None:
        await read(info, lambda tx: directory.get_auction(tx, auction))
    async for event in follow(info, after, EventFilter([directory.STATUS_EVENT], auction)):
        yield AuctionStatusEvent(
            cursor=str(event.cursor),
            at=event.at,
            auction_name=event.subject,
            status=AuctionStatus(event.data["status"]),
            reason=event.data["reason"],
        )
