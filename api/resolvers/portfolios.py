"""Uploading, submitting and reading bid portfolios."""

from collections.abc import AsyncGenerator
from dataclasses import fields
from itertools import islice

from api.context import Info, change, connection, connection_of, follow, load, prepared_change, read
from api.resolvers.prudential import name_of, typed_or_file, typed_product
from api.schema.common import Connection, UserError
from api.schema.fields import MEMBERS, field_of, mutation, query, subscription
from api.schema.portfolios import (
    MAX_PREVIEWED,
    SEES_BIDS,
    BidInput,
    BidPortfolio,
    BidPortfolioEvent,
    BidPortfolioPayload,
    BidPortfolioPreview,
    DeleteBidPortfolioInput,
    PortfolioContentInput,
    PreviewBidPortfolioInput,
    PreviewedTranche,
    RetractBidPortfolioInput,
    ReviseBidPortfolioInput,
    SubmitBidPortfolioInput,
    Tranche,
    UnreadBidRow,
    UploadBidPortfolioInput,
)
from api.schema.prudential import PrudentialCover
from domain.auction.portfolios import PortfolioStatus
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.periods import Month
from services.market import Tx
from services.portfolios import changes, drafts, preview, reading
from store.events import EventFilter
from store.paging import PageRequest


def _tranche(bid: BidInput) -> drafts.Tranche:
    product = typed_product(bid.type, bid.source, bid.sink)
    ftr_id = (bid.ftr_id or "").strip() or None
    return drafts.Tranche(bid.side, product, bid.mw, bid.price, bid.minimum_price, ftr_id)


def _given(input: PortfolioContentInput | PreviewBidPortfolioInput) -> drafts.Given:
    return typed_or_file("bids", input.bids, input.file, _tranche)


def _show(tx: Tx, portfolio_id: str) -> BidPortfolioPayload:
    return BidPortfolioPayload(portfolio=BidPortfolio.of(reading.get_portfolio(tx, portfolio_id)))


@mutation(Scope.BIDDER)
async def upload_bid_portfolio(info: Info, input: UploadBidPortfolioInput) -> BidPortfolioPayload:
    """Allocation Plan 3.9: check and save a portfolio. It bids only once it is submitted."""
    checked: changes.CheckedUpload | None = None

    def prepare(tx: Tx) -> drafts.Draft:
        nonlocal checked
        ready, checked = changes.prepare_checked_upload(
            tx, input.auction, input.period, _given(input), input.name, and_submit=input.submit
        )
        return ready

    def save(tx: Tx, ready: drafts.Draft) -> str:
        return changes.upload(tx, ready, input.name, and_submit=input.submit, checked=checked)

    def show(tx: Tx, portfolio_id: str) -> BidPortfolioPayload:
        if checked is not None and checked.row.id == portfolio_id:
            return BidPortfolioPayload(portfolio=BidPortfolio.of(checked.row))
        return _show(tx, portfolio_id)

    return await prepared_change(info, input, prepare, save, show)


@mutation(Scope.BIDDER)
async def revise_bid_portfolio(info: Info, input: ReviseBidPortfolioInput) -> BidPortfolioPayload:
    """Replace a portfolio's tranches.

    A submitted portfolio is checked again and stays submitted. If the new tranches are refused,
    the old ones stand.
    """
    return await prepared_change(
        info,
        input,
        lambda tx: changes.prepare_revision(tx, input.id, _given(input)),
        lambda tx, ready: changes.revise(
            tx, input.id, ready, input.name, and_submit=input.submit, revision=input.revision
        ),
        _show,
        ordered=True,
    )


@mutation(Scope.BIDDER)
async def submit_bid_portfolio(info: Info, input: SubmitBidPortfolioInput) -> BidPortfolioPayload:
    """Allocation Plan 3.10: put a portfolio into the auction.

    With the bidder's other submitted portfolios, it must fit the trading limit and the holdings.
    """
    return await change(
        info, input, lambda tx: changes.submit(tx, input.id, input.revision), _show, ordered=True
    )


@mutation(Scope.BIDDER)
async def retract_bid_portfolio(info: Info, input: RetractBidPortfolioInput) -> BidPortfolioPayload:
    """Take a portfolio out of the auction, and free its potential liability."""
    return await change(info, input, lambda tx: changes.retract(tx, input.id), _show, ordered=True)


@mutation(Scope.BIDDER)
async def delete_bid_portfolio(info: Info, input: DeleteBidPortfolioInput) -> BidPortfolioPayload:
    """Erase a portfolio's tranches. If it was submitted, it leaves the auction."""
    return await change(
        info, input, lambda tx: changes.delete_portfolio(tx, input.id), _show, ordered=True
    )


@query(*SEES_BIDS, status="Only those with this status. Without it, all but the deleted.")
async def bid_portfolios(
    info: Info,
    auction: str | None = None,
    period: Month | None = None,
    participant: str | None = None,
    status: PortfolioStatus | None = None,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[BidPortfolio]:
    """The caller's company's portfolios, in the order of upload.

    The operator and the Authority see everyone's, for windows that have closed.
    """
    return await connection(
        info,
        first,
        after,
        lambda tx, page: reading.list_portfolios(
            tx, page, auction, period, participant, status, newest_first
        ).map(BidPortfolio.of),
    )


@query(*SEES_BIDS)
async def bid_portfolio(info: Info, id: str) -> BidPortfolio | None:
    """One portfolio, or null if there is none that the caller may see."""
    row = await load(info, reading.portfolios_by_id, id)
    return BidPortfolio.of(row) if row else None


@field_of(BidPortfolio, *SEES_BIDS)
async def participant_name(root: BidPortfolio, info: Info) -> str | None:
    """The bidder's name."""
    return await name_of(info, root.participant)


@field_of(BidPortfolio, *SEES_BIDS)
async def bids(
    root: BidPortfolio, info: Info, first: int = 100, after: str | None = None
) -> Connection[Tranche]:
    """Its tranches, in the order that they were given."""
    request = PageRequest(first, after)
    page = await load(info, reading.tranche_pages, (root.id, request))
    assert page is not None
    return connection_of(page.map(lambda found: Tranche.of(*found)), request)


@query(*MEMBERS)
async def preview_bid_portfolio(info: Info, input: PreviewBidPortfolioInput) -> BidPortfolioPreview:
    """Check tranches, a file or pasted cells, and see the cover that they would use.

    Nothing is saved. Before the window opens, it uses the Clearing Manager's latest figures.
    """

    def run(tx: Tx) -> BidPortfolioPreview:
        if input.id is not None:
            given = None if input.bids is None and input.file is None else _given(input)
            return _previewed(preview.preview_saved(tx, input.id, given))
        if input.auction is None or input.period is None:
            raise refusal(
                ErrorCode.INVALID_INPUT, "Give an auction and a period, or an id.", "auction"
            )
        return _previewed(preview.preview(tx, input.auction, input.period, _given(input)))

    return await read(info, run)


def _previewed(found: preview.Preview) -> BidPortfolioPreview:
    entries, liability = found.assessment.entries, found.assessment.liability
    cover = PrudentialCover.of(found.cover)
    listed = zip(entries.places, entries.items, found.assessment.liabilities, strict=True)
    unread = {} if isinstance(entries.source, str) else entries.source.unread
    shown = [field.name for field in fields(UnreadBidRow) if field.name != "row"]
    return BidPortfolioPreview(
        acceptable=not found.faults,
        errors=[UserError.of(fault) for fault in found.faults],
        tranche_count=len(entries.items),
        tranches=[
            PreviewedTranche(row=row, tranche=Tranche.of(position, bid), potential_liability=cost)
            for position, (row, bid, cost) in enumerate(islice(listed, MAX_PREVIEWED))
        ],
        unread_rows=[
            UnreadBidRow(row=row, **{name: cells[name] for name in shown})
            for row, cells in sorted(unread.items())
        ],
        potential_liability=liability,
        cover=cover,
        available_after=None if cover.available is None else cover.available - liability,
    )


@subscription(*MEMBERS, auction="One auction's name. Without it, every auction.")
async def bid_portfolio_changes(
    info: Info, auction: str | None = None, after: str | None = None
) -> AsyncGenerator[BidPortfolioEvent, None]:
    """Each change to the caller's company's portfolios, whoever made it."""
    wanted = EventFilter(changes.EVENTS, participant=info.context.actor.own_participant)
    async for event in follow(info, after, wanted):
        unapproved = info.context.actor.unapproved_group
        if unapproved and await load(info, reading.portfolios_by_id, event.subject) is None:
            continue
        if auction in (None, event.data["auction"]):
            yield BidPortfolioEvent(
                cursor=str(event.cursor),
                at=event.at,
                auction_name=event.data["auction"],
                portfolio_id=event.subject,
                status=PortfolioStatus(event.data["status"]),
                revision=event.data["revision"],
            )
