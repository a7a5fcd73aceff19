"""Reading and following results, and the operator's and the Authority's part in clearing."""

from collections.abc import AsyncGenerator
from urllib.parse import quote

import strawberry

from api.context import Info, change, connection, follow, load, prepared_change, read
from api.resolvers.auctions import show_auction
from api.schema.auctions import Auction, AuctionPayload, AuctionPeriod
from api.schema.clearing import (
    AuctionResultsEvent,
    Award,
    BindingRow,
    ClearingPolicy,
    ClearingPolicyPayload,
    ClearingPrice,
    ClearingProgressEvent,
    PeriodResult,
    PricePart,
    PublishAuctionInput,
    RerunClearingInput,
    SetClearingPolicyInput,
    SuspendAuctionInput,
)
from api.schema.common import Connection
from api.schema.fields import MEMBERS, OVERSEERS, PUBLIC, field_of, mutation, query, subscription
from domain.auction import explanation
from domain.auction.result import BindingRow as DomainRow
from domain.participants import Scope
from domain.periods import Month
from domain.products import FtrType, Product
from services.clearing import policy, publication, results, stages
from services.market import Tx
from services.records.auctions import auctions_by_name, get_auction
from store.events import Event, EventFilter


async def _binding(info: Info, root: AuctionPeriod | ClearingPrice | Award) -> list[DomainRow]:
    return await load(info, results.binding_by_period, (root.auction_name, root.period)) or []


async def _parts(info: Info, root: ClearingPrice | Award) -> list[PricePart]:
    product = Product(root.type, root.source, root.sink)
    return list(map(PricePart.of, explanation.price_parts(product, await _binding(info, root))))


@field_of(AuctionPeriod, PUBLIC)
async def prices(
    root: AuctionPeriod,
    info: Info,
    type: FtrType | None = None,
    source: str | None = None,
    sink: str | None = None,
) -> list[ClearingPrice]:
    """Every product's price. Empty until publication, except to the operator and the Authority."""
    rows = await load(info, results.prices_by_period, (root.auction_name, root.period))
    return [
        ClearingPrice.of(row)
        for row in rows or ()
        if type in (None, row.type) and source in (None, row.source) and sink in (None, row.sink)
    ]


@field_of(AuctionPeriod, PUBLIC)
async def binding_rows(root: AuctionPeriod, info: Info) -> list[BindingRow]:
    """The limits that made the prices. Empty whenever `prices` is."""
    return [BindingRow.of(row) for row in await _binding(info, root)]


@field_of(AuctionPeriod, PUBLIC)
async def result(root: AuctionPeriod, info: Info) -> PeriodResult | None:
    """The result in sum. Null whenever `prices` is empty."""
    row = await load(info, results.results_by_period, (root.auction_name, root.period))
    return PeriodResult.of(row) if row else None


@field_of(ClearingPrice, PUBLIC)
async def parts(root: ClearingPrice, info: Info) -> list[PricePart]:
    """The lines and contingencies that made this price, greatest first."""
    return await _parts(info, root)


@field_of(ClearingPrice, PUBLIC)
async def imported(root: ClearingPrice, info: Info) -> bool:
    """Whether it comes from imported FTRs. `boughtMw` is then their volume, and `soldMw` is 0."""
    row = await load(info, auctions_by_name, root.auction_name)
    return row is not None and row.imported


@field_of(Award, *MEMBERS, *OVERSEERS)
async def price_parts(root: Award, info: Info) -> list[PricePart]:
    """The lines and contingencies that made the clearing price, greatest first."""
    return await _parts(info, root)


@field_of(Award, *MEMBERS, *OVERSEERS)
async def reason(root: Award, info: Info) -> str:
    """Why the tranche cleared or did not, in words."""
    parts = explanation.price_parts(root.bid.product, await _binding(info, root))
    return explanation.reason_for(
        root.bid, root.cleared_mw, root.clearing_price, parts, root.adjustment
    )


@field_of(Auction, *OVERSEERS)
async def failure_detail(root: Auction, info: Info) -> str | None:
    """For a failed auction, all that the check found. Bids are numbered as in the export."""
    return await load(info, stages.failure_details, root.name)


def _download(auction: Auction, file: str) -> str:
    return f"/downloads/auctions/{quote(auction.name, safe='')}/{file}"


@field_of(Auction, PUBLIC)
async def prices_url(root: Auction) -> str:
    """Where to download its prices as CSV, once there are any."""
    return _download(root, "prices.csv")


@field_of(Auction, *MEMBERS, *OVERSEERS)
async def awards_url(root: Auction) -> str | None:
    """Where to download, as CSV, what the `awards` query gives the caller."""
    return _download(root, "awards.csv")


@field_of(Auction, *OVERSEERS)
async def export_url(root: Auction) -> str | None:
    """Where to download its whole input and result for `ftr verify`, once its window has closed."""
    return _download(root, "export.zip")


@query(PUBLIC)
async def price_history(
    info: Info,
    source: str,
    sink: str,
    type: FtrType | None = None,
    period: Month | None = None,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[ClearingPrice]:
    """A path's published prices, in the order that their auctions closed."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: results.price_history(
            tx, page, source, sink, ftr_type=type, period=period, newest_first=newest_first
        ).map(ClearingPrice.of),
    )


@query(
    *MEMBERS,
    *OVERSEERS,
    portfolio_id="Only this portfolio's tranches.",
    cleared_only="Whether to leave out the tranches that were awarded nothing.",
)
async def awards(
    info: Info,
    auction: str,
    period: Month | None = None,
    participant: str | None = None,
    portfolio_id: strawberry.ID | None = None,
    cleared_only: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[Award]:
    """Each tranche's award, with the reason. A participant sees its own, once they are published.

    The operator and the Authority see everyone's, once the auction has cleared.
    """
    return await connection(
        info,
        first,
        after,
        lambda tx, page: results.list_awards(
            tx,
            page,
            auction,
            period=period,
            participant=participant,
            portfolio_id=portfolio_id,
            cleared_only=cleared_only,
        ).map(Award.of),
    )


def _policy(tx: Tx) -> ClearingPolicy:
    chosen = policy.clearing_policy(tx)
    return ClearingPolicy(publish_automatically=chosen.publish_automatically, solver=chosen.solver)


@query(PUBLIC)
async def clearing_policy(info: Info) -> ClearingPolicy:
    """Which optimiser clears auctions, and whether the timetable publishes them."""
    return await read(info, _policy)


@mutation(Scope.OPERATOR)
async def set_clearing_policy(info: Info, input: SetClearingPolicyInput) -> ClearingPolicyPayload:
    """Choose the optimiser, or hold every result for review."""
    return await change(
        info,
        input,
        lambda tx: policy.set_clearing_policy(
            tx, publish_automatically=input.publish_automatically, solver=input.solver
        ),
        lambda tx, _: ClearingPolicyPayload(policy=_policy(tx)),
    )


@mutation(Scope.OPERATOR)
async def publish_auction(info: Info, input: PublishAuctionInput) -> AuctionPayload:
    """Allocation Plan 3.14: enter a cleared auction's results in the register now. It is final."""
    return await prepared_change(
        info,
        input,
        lambda tx: publication.prepare_publication(tx, input.auction),
        lambda tx, prepared: publication.publish_auction(tx, input.auction, prepared),
        show_auction,
    )


@mutation(Scope.OPERATOR)
async def rerun_clearing(info: Info, input: RerunClearingInput) -> AuctionPayload:
    """Clear a failed auction again, or a cleared one that is not published, with the same bids."""
    return await change(
        info, input, lambda tx: stages.rerun_clearing(tx, input.auction), show_auction
    )


@mutation(Scope.AUTHORITY)
async def suspend_auction(info: Info, input: SuspendAuctionInput) -> AuctionPayload:
    """Allocation Plan 3.13: stop an auction at any stage before publication, and tell everyone."""
    return await change(
        info,
        input,
        lambda tx: stages.suspend_auction(tx, input.auction, input.reason),
        show_auction,
    )


async def _events(
    info: Info, kind: str, auction: str | None, after: str | None
) -> AsyncGenerator[Event, None]:
    if auction is not None:
        await read(info, lambda tx: get_auction(tx, auction))
    async for event in follow(info, after, EventFilter([kind], auction)):
        yield event


@subscription(PUBLIC, auction="One auction's name. Without it, every auction.")
async def clearing_progress(
    info: Info, auction: str | None = None, after: str | None = None
) -> AsyncGenerator[ClearingProgressEvent, None]:
    """Each period as a worker starts it, and as its result passes the check."""
    async for event in _events(info, stages.PROGRESS_EVENT, auction, after):
        yield ClearingProgressEvent(
            cursor=str(event.cursor),
            at=event.at,
            auction_name=event.subject,
            period=Month.parse(event.data["period"]),
            stage=stages.ClearingStage(event.data["stage"]),
            periods_done=event.data["done"],
            periods_total=event.data["total"],
        )


@subscription(PUBLIC, auction="One auction's name. Without it, every auction.")
async def auction_results(
    info: Info, auction: str | None = None, after: str | None = None
) -> AsyncGenerator[AuctionResultsEvent, None]:
    """Each auction's results, as they are published."""
    async for event in _events(info, publication.PUBLISHED_EVENT, auction, after):
        yield AuctionResultsEvent(cursor=str(event.cursor), at=event.at, auction_name=event.subject)


@field_of(AuctionResultsEvent, PUBLIC)
async def auction(root: AuctionResultsEvent, info: Info) -> Auction:
    """The auction, whose periods have the prices."""
    row = await load(info, auctions_by_name, root.auction_name)
    assert row is not None  # A published auction is never deleted.
    return Auction.of(row)


@field_of(AuctionResultsEvent, *MEMBERS, *OVERSEERS)
async def awards_(
    root: AuctionResultsEvent, info: Info, first: int = 100, after: str | None = None
) -> Connection[Award] | None:
    """The caller's awards. The `awards` query takes this list's cursors, for further pages."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: results.list_awards(tx, page, root.auction_name).map(Award.of),
    )
