"""Must-run bids."""

from datetime import date

from api.context import Info, change, connection, prepared_change
from api.schema.common import Connection
from api.schema.fields import MEMBERS, mutation, query
from api.schema.must_run.auctions import MustRunFilter, days_of
from api.schema.must_run.bids import (
    CancelMustRunBidInput,
    MustRunAward,
    MustRunBid,
    MustRunBidPayload,
    MustRunBidsPayload,
    PlaceMustRunBidsInput,
    ReviseMustRunBidInput,
)
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from formats.must_run.bids import read_own_bids
from services.market import Tx
from services.must_run import bids
from services.must_run.access import READERS

GENERATOR = "A generator's code. A participant gets only its own records."


@query(
    *MEMBERS,
    trading_day="Only those that count in this day's auction.",
    changeable="Only those that can still be revised or cancelled.",
)
async def must_run_bids(
    info: Info,
    trading_day: date | None = None,
    changeable: bool = False,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[MustRunBid]:
    """Part I, VI 2.16: your company's must-run bids, in the order received. All are kept."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: bids.own_bids(tx, page, trading_day, changeable, newest_first).map(
            MustRunBid.of
        ),
    )


@query(*READERS, generator=GENERATOR)
async def must_run_awards(
    info: Info,
    generator: str | None = None,
    filter: MustRunFilter | None = None,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[MustRunAward]:
    """Part I, VI 2.16: each bid in each closed auction, and what it won. All are kept."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: bids.list_awards(tx, page, generator, days_of(filter), newest_first).map(
            MustRunAward.of
        ),
    )


@mutation(Scope.BIDDER)
async def place_must_run_bids(info: Info, input: PlaceMustRunBidsInput) -> MustRunBidsPayload:
    """Part I, VI 2.7: a generator bids, until 09:00 on the day before the trading day."""

    def parse(tx: Tx) -> list[bids.NewBid]:
        if input.file is None and input.bids is not None:
            return [bids.NewBid(b.block, b.mw, b.price, b.standing) for b in input.bids]
        if input.file is None or input.bids is not None:
            raise refusal(ErrorCode.REQUIRED, "Give exactly one of bids and file.", "bids")
        _, blocks = bids.open_blocks(tx, input.trading_day)
        rows = read_own_bids(input.file.content(), input.file.name, blocks)
        return [bids.NewBid(str(block), mw, price, stands) for block, mw, price, stands in rows]

    return await prepared_change(
        info,
        input,
        parse,
        lambda tx, new: bids.place_bids(tx, input.trading_day, new),
        lambda tx, ids: MustRunBidsPayload(
            bids=[MustRunBid.of(row) for row in bids.own_bids_by_id(tx, ids)]
        ),
    )


def _show(tx: Tx, bid_id: str) -> MustRunBidPayload:
    return MustRunBidPayload(bid=MustRunBid.of(bids.own_bids_by_id(tx, [bid_id])[0]))


@mutation(Scope.BIDDER)
async def revise_must_run_bid(info: Info, input: ReviseMustRunBidInput) -> MustRunBidPayload:
    """Part I, VI 2.8: replace a bid in each auction still open. The new one has a new time."""
    return await change(
        info,
        input,
        lambda tx: bids.revise_bid(tx, input.id, input.mw, input.price),
        _show,
        ordered=True,
    )


@mutation(Scope.BIDDER)
async def cancel_must_run_bid(info: Info, input: CancelMustRunBidInput) -> MustRunBidPayload:
    """Part I, VI 2.8: take a bid out of each auction still open."""
    return await change(info, input, lambda tx: bids.cancel_bid(tx, input.id), _show, ordered=True)
