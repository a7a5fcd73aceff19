"""Results as files."""

from collections.abc import Iterator
from functools import cache, partial

from sqlmodel import select

from domain.auction.explanation import price_parts, reason_for
from domain.auction.portfolios import PortfolioStatus
from domain.auction.replay import Claim
from domain.auction.status import AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from formats.auction_export import ExportedPeriod, bids_csv, holdings_csv, write_export
from formats.bids import BID_HEADINGS, bid_row
from formats.tables import write_csv
from services.clearing.results import (
    OVERSEERS,
    amount_of,
    bids_and_awards,
    binding_of,
    book_of,
    portfolios_open_to_caller,
    prices_by_period,
    product_of,
    results_of,
    trade_of,
)
from services.grid import auction_grid
from services.market import Tx
from services.portfolios import submitted_bids
from services.records.auctions import bids_are_final, get_auction, periods_of
from services.records.bid_access import note_bids_read
from services.register import holdings
from store.files import get_file
from store.tables.auctions import AuctionPeriodRow
from store.tables.clearing import PeriodResultRow
from store.tables.portfolios import PortfolioRow


def export_auction(tx: Tx, name: str) -> bytes:
    """Everything that `ftr verify` needs. It holds every bid, so it waits for the close."""
    tx.require(*OVERSEERS)
    auction = get_auction(tx, name)
    if not bids_are_final(tx, auction) or auction.status is AuctionStatus.SCHEDULED:
        raise refusal(
            ErrorCode.FORBIDDEN, f"The bids in {name} are sealed until its window closes."
        )
    _note_all_read(tx, name)
    if results := results_of(tx, name):
        return write_export(name, (_as_cleared(tx, result) for result in results))
    return write_export(name, (_as_it_stands(tx, offer) for offer in periods_of(tx, name)))


def prices_csv(tx: Tx, name: str) -> bytes:
    sold = periods_of(tx, name) if get_auction(tx, name).imported else _results(tx, name)
    keys = [(name, each.period) for each in sold]
    prices = prices_by_period(tx, keys)
    headings = ("auction", "period", "type", "source", "sink", "price", "bought_mw", "sold_mw")
    rows = ([getattr(row, heading) for heading in headings] for key in keys for row in prices[key])
    return write_csv(headings, rows)


def awards_csv(tx: Tx, name: str) -> bytes:
    """A participant's own tranches with their awards, or for an overseer everyone's."""
    tx.require(Scope.BIDDER, Scope.NON_BIDDER, *OVERSEERS)
    participant = None if tx.actor.has(*OVERSEERS) else tx.actor.own_participant
    rows = (row for each in _results(tx, name) for row in _award_rows(tx, each, participant))
    _note_all_read(tx, name)
    more = ("cleared_mw", "clearing_price", "amount", "new_ftr_id", "reason")
    return write_csv((*BID_HEADINGS, *more), rows)


def _note_all_read(tx: Tx, name: str) -> None:
    bidders = select(PortfolioRow.participant).where(
        PortfolioRow.auction == name, PortfolioRow.status == PortfolioStatus.SUBMITTED
    )
    note_bids_read(tx, name, tx.session.exec(bidders.distinct()).all())


def _award_rows(
    tx: Tx, result: PeriodResultRow, participant: str | None
) -> Iterator[tuple[object, ...]]:
    parts_of = cache(partial(price_parts, binding=binding_of(result)))
    open_ids = portfolios_open_to_caller(tx, result.auction)
    for row in book_of(tx, result.auction, result.period, participant=participant):
        if open_ids is not None and row.portfolio_id not in open_ids:
            continue
        trade = trade_of(row)
        bid, award = trade.bid, (trade.cleared_mw, trade.clearing_price)
        reason = reason_for(bid, *award, parts_of(bid.product), row.adjustment)
        yield *bid_row(bid), *award, amount_of(trade), row.new_ftr_id, reason


def _results(tx: Tx, name: str) -> list[PeriodResultRow]:
    get_auction(tx, name)
    if results := results_of(tx, name):
        return results
    raise refusal(ErrorCode.NOT_FOUND, f"{name} has no published results.")


def _as_cleared(tx: Tx, result: PeriodResultRow) -> ExportedPeriod:
    key = result.auction, result.period
    bids, awarded_mw = bids_and_awards(tx, *key)
    claim = Claim(
        awarded_mw=awarded_mw,
        prices={product_of(row): row.price for row in prices_by_period(tx, [key])[key]},
        binding={str(row.label): row.shadow_price for row in binding_of(result)},
        value_per_hour=result.value_per_hour,
    )
    return ExportedPeriod(
        result.period,
        result.release_factor,
        get_file(tx.session, result.grid_sha256),
        bids_csv(bids, awarded_mw),
        get_file(tx.session, result.holdings_sha256),
        claim,
        result.edition,
    )


def _as_it_stands(tx: Tx, offer: AuctionPeriodRow) -> ExportedPeriod:
    """The input alone, which is what a failed auction leaves to study."""
    return ExportedPeriod(
        offer.period,
        offer.release_factor,
        auction_grid(tx, offer.auction, offer.period).content,
        bids_csv([each.bid for each in submitted_bids(tx, offer.auction, offer.period)], None),
        holdings_csv(holdings(tx, offer.period)),
        None,
    )
