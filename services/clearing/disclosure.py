"""An auction's bids with no names, in the form of an export, where the policy publishes them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import groupby

from domain.auction.bids import Holding
from domain.auction.replay import Claim
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import nz_text
from domain.products import Product, Side
from domain.register.awards import Trade
from domain.units import MAX_MW
from formats.auction_export import ExportedPeriod, bids_csv, holdings_csv, write_export
from formats.bids import read_holdings
from services.clearing import results
from services.market import Tx
from services.public_log.reading import entry
from services.records.auctions import auctions_by_name, get_auction
from store import log
from store.files import get_file
from store.tables.clearing import PeriodResultRow


def disclosure_times(tx: Tx, names: Collection[str]) -> dict[str, datetime]:
    """For each published auction whose every opening, in the public log, announced a delay."""
    found = {}
    for name, auction in auctions_by_name(tx, names).items():
        openings = log.indexes_of(tx.session, "window", name) if auction.published_at else []
        delays = [entry(tx, index).get("disclosure_delay_days") or 0 for index in openings]
        if auction.published_at and delays and all(delays):
            found[name] = auction.published_at + timedelta(days=max(delays))
    return found


def disclosed_bids(tx: Tx, name: str) -> bytes:
    get_auction(tx, name)
    due = disclosure_times(tx, [name]).get(name)
    if due is None or tx.now < due:
        when = f"until {nz_text(due)}" if due else "for this auction"
        raise refusal(ErrorCode.NOT_FOUND, f"The bids in {name} are not published {when}.")
    return write_export(name, (_without_names(tx, each) for each in results.results_of(tx, name)))


def _without_names(tx: Tx, result: PeriodResultRow) -> ExportedPeriod:
    key = result.auction, result.period
    trades = list(_pooled([results.trade_of(row) for row in results.book_of(tx, *key)]))
    held_mw: dict[Product, Decimal] = defaultdict(Decimal)
    for holding in read_holdings(get_file(tx.session, result.holdings_sha256), "Holdings"):
        held_mw[holding.product] += holding.volume_mw
    held = []
    for bid in (trade.bid for trade in trades if trade.bid.side is Side.SELL):
        held.append(Holding(bid.participant, bid.period, bid.product, bid.volume_mw))
        held_mw[bid.product] -= bid.volume_mw
    for product, mw in sorted(held_mw.items()):
        held += (Holding("OTHERS", result.period, product, part) for part in _in_parts(mw))
    prices = results.prices_by_period(tx, [key])[key]
    claim = Claim(
        awarded_mw=[trade.cleared_mw for trade in trades],
        prices={results.product_of(row): row.price for row in prices},
        binding={str(row.label): row.shadow_price for row in results.binding_of(result)},
        value_per_hour=result.value_per_hour,
    )
    return ExportedPeriod(
        result.period,
        result.release_factor,
        get_file(tx.session, result.grid_sha256),
        bids_csv([trade.bid for trade in trades], claim.awarded_mw),
        holdings_csv(held),
        claim,
        result.edition,
    )


def _pooled(trades: list[Trade]) -> Iterator[Trade]:
    """Each company's equal bids become one, under a name that no other bid has.

    So a winning bid that is matched with the register gives away none of its company's others.
    The names of tied bids keep their order, which rounding goes by.
    """

    def pool(trade: Trade) -> tuple[Product, Side, Decimal, str]:
        return trade.bid.product, trade.bid.side, trade.bid.price, trade.bid.participant.casefold()

    for number, (_, equal) in enumerate(groupby(sorted(trades, key=pool), pool), 1):
        own = [
            replace(trade, bid=replace(trade.bid, participant=f"B{number:07}", ftr_id=None))
            for trade in equal
        ]
        whole = replace(own[0].bid, volume_mw=sum((t.bid.volume_mw for t in own), Decimal(0)))
        if whole.volume_mw > MAX_MW:
            yield from own
        else:
            yield Trade(whole, sum((t.cleared_mw for t in own), Decimal(0)), own[0].clearing_price)


def _in_parts(volume_mw: Decimal) -> list[Decimal]:
    """A total as holdings that are each small enough for a file."""
    whole, rest = divmod(volume_mw, MAX_MW)
    return [MAX_MW] * int(whole) + [rest] * (rest > 0)
