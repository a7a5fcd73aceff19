"""Functional Specification RA-010: the job that clears a closed auction."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import compress, groupby
from typing import Any, NamedTuple

from sqlalchemy import insert

from domain.auction.bids import Bid
from domain.auction.clearing import clear_period
from domain.auction.edition import CURRENT_EDITION
from domain.auction.result import ClearingError, PeriodResult
from domain.auction.rounding_totals import rounding_totals
from domain.auction.solver import Solver
from domain.auction.status import AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from domain.garbage import collection_paused
from domain.grid.feasibility import build_rows
from domain.periods import Month
from domain.products import Product, Side
from domain.sharing import columns_of, map_shared
from domain.units import dollars_for
from formats.auction_export import holdings_csv
from formats.grid import grid_from_bytes
from services.actor import SYSTEM
from services.clearing.books import AWARDS, BID_FIELDS, CLEARED_PORTFOLIOS
from services.clearing.exclusions import exclude_barred_bidders
from services.clearing.policy import clearing_policy
from services.clearing.proofs import rounding_as_json
from services.clearing.results import binding_as_json, discard_result
from services.clearing.stages import CLEAR_JOB, PROGRESS_EVENT, ClearingStage, mark_failed, reopen
from services.grid import auction_grid
from services.market import Tx
from services.portfolios.content import submitted_portfolios, texts_by_portfolio
from services.queueing import JobKind, JobRun, queue_of
from services.records.auctions import get_auction, periods_of, set_status
from services.register import holdings
from store.bulk import Batch
from store.files import put_file
from store.tables.auctions import AuctionPeriodRow, AuctionRow
from store.tables.clearing import ClearingPriceRow, PeriodResultRow
from store.tables.platform import JobRow
from store.tranches import StoredTranches

# Every other writer in the market waits while a batch is saved.
AWARDS_AT_ONCE = 10_000
_TRANCHES_AT_ONCE = 200_000

_UNCLEARED = (AuctionStatus.CLOSED, AuctionStatus.CLEARING)


class _Portfolio(NamedTuple):
    """The columns of a `ClearedPortfolioRow`."""

    portfolio_id: str
    period: Month
    participant: str
    first_number: int
    tranche_count: int
    tranches: str


@dataclass(frozen=True, slots=True)
class _Cleared:
    """What is saved last, when every period has cleared."""

    result: PeriodResultRow
    prices: list[dict[str, Any]]


def _failed(tx: Tx, job: JobRow, reason: str) -> None:
    auction = get_auction(tx, job.subject)
    if auction.status in _UNCLEARED:
        # Only the first line is public. The rest can name bids.
        mark_failed(tx, auction, reason.partition("\n")[0])


def _retried(tx: Tx, job: JobRow) -> None:
    reopen(tx, job.subject, AuctionStatus.FAILED)


def clear_auction(run: JobRun) -> None:
    with run.write() as tx:
        auction = get_auction(tx, run.subject)
        if auction.status not in _UNCLEARED:
            return
        if auction.status is AuctionStatus.CLOSED:
            set_status(tx, auction, AuctionStatus.CLEARING)
        discard_result(tx, auction.name)
        exclude_barred_bidders(tx, auction)
        offered, solver = periods_of(tx, auction.name), clearing_policy(tx).solver

    def report(stage: ClearingStage, period: Month, done: int) -> None:
        progress = {"stage": stage, "period": period, "done": done, "total": len(offered)}
        with run.write() as tx:
            tx.record(PROGRESS_EVENT, auction.name, progress)

    cleared = []
    for done, offer in enumerate(offered):
        report(ClearingStage.SOLVING, offer.period, done)
        cleared.append(_clear(run, auction, offer, solver))
        report(ClearingStage.CHECKED, offer.period, done + 1)

    with run.finish() as tx:
        for each in cleared:
            tx.session.add(each.result)
            tx.session.exec(insert(ClearingPriceRow), params=each.prices)
        set_status(tx, get_auction(tx, auction.name), AuctionStatus.CLEARED)


CLEAR_AUCTION = JobKind(clear_auction, queue_of(CLEAR_JOB), on_failure=_failed, on_retry=_retried)


@collection_paused()
def _clear(run: JobRun, auction: AuctionRow, offer: AuctionPeriodRow, solver: Solver) -> _Cleared:
    period = offer.period
    with run.market.read(SYSTEM) as tx:
        grid_zip = auction_grid(tx, auction.name, period).content
        portfolios, bids = _read_book(tx, auction.name, period)
        held = holdings(tx, period)
    rows = build_rows(grid_from_bytes(grid_zip, f"The grid for {period}"))
    try:
        result = clear_period(rows, bids, held, offer.release_factor, solver)
    except ClearingError as error:
        lines = (f"{period} did not clear. {error.reason}", *error.findings)
        raise refusal(ErrorCode.CLEARING_FAILED, "\n".join(lines)) from error
    except Refusal as refused:
        message = f"{period} did not clear. Its inputs do not fit its grid.\n{refused}"
        raise refusal(ErrorCode.CLEARING_FAILED, message) from refused

    places = sorted({*compress(range(len(bids)), result.awarded_mw), *result.adjustments})
    with run.market.read(SYSTEM) as tx:
        batches = [*_portfolio_batches(tx, portfolios)]
        for start in range(0, len(places), AWARDS_AT_ONCE):
            some = places[start : start + AWARDS_AT_ONCE]
            batches.append(Batch(tx.session, AWARDS, _awards(portfolios, bids, result, some)))
    for batch in batches:
        with run.write() as tx:
            batch.insert(tx.session, auction=auction.name)
    held_csv = holdings_csv(held)
    with run.write() as tx:
        files = put_file(tx.session, grid_zip), put_file(tx.session, held_csv)
        now = tx.now

    traded_mw: dict[Side, dict[Product, Decimal]] = {side: defaultdict(Decimal) for side in Side}
    net_revenue = Decimal(0)
    hours = period.hours
    for place in places:
        bid, awarded_mw = bids[place], result.awarded_mw[place]
        traded_mw[bid.side][bid.product] += awarded_mw
        dollars = dollars_for(awarded_mw, result.prices[bid.product], hours)
        net_revenue += dollars if bid.side is Side.BUY else -dollars
    summary = PeriodResultRow(
        auction=auction.name,
        period=period,
        cleared_at=now,
        solver=result.decided_by or solver,
        rules_edition=int(CURRENT_EDITION),
        release_factor=offer.release_factor,
        grid_sha256=files[0],
        holdings_sha256=files[1],
        tranche_count=len(bids),
        value_per_hour=result.value_per_hour,
        bought_mw=sum(traded_mw[Side.BUY].values(), Decimal(0)),
        sold_mw=sum(traded_mw[Side.SELL].values(), Decimal(0)),
        net_revenue=net_revenue,
        binding=binding_as_json(result.binding),
        rounding=rounding_as_json(rounding_totals(bids, result)),
        overloaded_row=str(result.overload.label) if result.overload else None,
        overload_mw=result.overload.excess_mw if result.overload else None,
    )
    prices = [
        _product_columns(auction.name, period, product)
        | {
            "price": price,
            "bought_mw": traded_mw[Side.BUY][product],
            "sold_mw": traded_mw[Side.SELL][product],
            "auction_closed_at": auction.closes_at,
        }
        for product, price in result.prices.items()
    ]
    return _Cleared(summary, prices)


def _read_book(tx: Tx, name: str, period: Month) -> tuple[list[_Portfolio], list[Bid]]:
    portfolios, bids = [], list[Bid]()
    for row in submitted_portfolios(tx, name, period):
        text = texts_by_portfolio(tx, [row.id]).get(row.id, "[]")
        if its := StoredTranches.parse(text).bids(row.participant, period):
            portfolios.append(
                _Portfolio(row.id, period, row.participant, len(bids) + 1, len(its), text)
            )
            bids += its
    return portfolios, bids


def _portfolio_batches(tx: Tx, portfolios: Sequence[_Portfolio]) -> Iterator[Batch]:
    for _, some in groupby(portfolios, lambda each: each.first_number // _TRANCHES_AT_ONCE):
        columns = dict(zip(_Portfolio._fields, zip(*some, strict=True), strict=True))
        yield Batch(tx.session, CLEARED_PORTFOLIOS, columns)


def _awards(
    portfolios: Sequence[_Portfolio], bids: Sequence[Bid], result: PeriodResult, places: list[int]
) -> dict[str, list[Any]]:
    """The columns of the awards' rows, for the bids at these places in the book."""
    starts = [each.first_number - 1 for each in portfolios]
    owners = [bisect_right(starts, place) - 1 for place in places]
    chosen = [bids[place] for place in places]
    return dict(zip(BID_FIELDS, columns_of(chosen, *BID_FIELDS.values()), strict=True)) | {
        "portfolio_id": [portfolios[owner].portfolio_id for owner in owners],
        "position": [place - starts[owner] for place, owner in zip(places, owners, strict=True)],
        "number": [place + 1 for place in places],
        "awarded_mw": [result.awarded_mw[place] for place in places],
        "adjustment": list(map(result.adjustments.get, places)),
        "clearing_price": map_shared(result.prices.__getitem__, [bid.product for bid in chosen]),
    }


def _product_columns(name: str, period: Month, product: Product) -> dict[str, Any]:
    path = {"type": product.type, "source": product.source, "sink": product.sink}
    return {"auction": name, "period": period} | path
