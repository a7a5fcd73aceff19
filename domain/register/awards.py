"""What an auction's results do to the register: new FTRs for buyers, smaller ones for sellers."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from domain.auction.bids import Bid
from domain.errors import refusal
from domain.periods import Month
from domain.products import Product, Side
from domain.register.ftrs import NO_DOLLARS, Ftr, oldest_first, parse_ftr_id
from domain.units import dollars_for, from_cents, share_out, to_cents


@dataclass(frozen=True, slots=True)
class Trade:
    """A tranche's result. `clearing_price` is its product's price, whichever side the bid is on."""

    bid: Bid
    cleared_mw: Decimal
    clearing_price: Decimal

    @property
    def dollars(self) -> Decimal:
        """Allocation Plan 2.5: a buyer's acquisition cost, or a seller's reconfiguration amount."""
        return dollars_for(self.cleared_mw, self.clearing_price, self.bid.period.hours)


@dataclass(frozen=True, slots=True)
class Sale:
    """What one trade took from one FTR. `trade` is its position among the trades, from 0."""

    trade: int
    ftr_id: int
    volume_mw: Decimal
    proceeds: Decimal


@dataclass(frozen=True, slots=True)
class Postings:
    """The register's changes for one auction."""

    awarded: dict[int, Ftr]
    """The new FTRs, by the position of the trade that made each."""
    sales: list[Sale]
    reduced: list[Ftr]
    """The FTRs sold from, as they now stand."""

    @property
    def net_revenue(self) -> Decimal:
        costs = sum((ftr.cost for ftr in self.awarded.values()), NO_DOLLARS)
        return costs - sum(sale.proceeds for sale in self.sales)


def post_trades(
    trades: Sequence[Trade],
    held: Iterable[Ftr],
    *,
    auction: str,
    on: date,
    allocation_plan: str | None,
    new_ids: Iterator[int],
) -> Postings:
    """Allocation Plan 2.5 and 3.14: enter an auction's results in the register.

    `held` has the sellers' FTRs from before the auction: nobody sells what it has just bought.
    """
    cleared = {place: trade for place, trade in enumerate(trades) if trade.cleared_mw > 0}
    awarded = {
        place: Ftr(
            id=next(new_ids),
            period=trade.bid.period,
            product=trade.bid.product,
            holder=trade.bid.participant,
            first_holder=trade.bid.participant,
            volume_mw=trade.cleared_mw,
            price=trade.clearing_price,
            acquisition_cost=(cost := trade.dollars),
            original_acquisition_cost=cost,
            auction=auction,
            acquired_on=on,
            allocation_plan=allocation_plan,
        )
        for place, trade in cleared.items()
        if trade.bid.side is Side.BUY
    }
    stock = _Stock(held)
    selling = [place for place in cleared if place not in awarded]
    # Named sales go first, or an unnamed one could use up the FTR that another bid names.
    selling.sort(key=lambda place: cleared[place].bid.ftr_id is None)
    sales = [sale for place in selling for sale in stock.sell(place, cleared[place])]
    reduced = [stock.ftrs[number] for number in sorted({sale.ftr_id for sale in sales})]
    return Postings(awarded, sales, reduced)


class _Stock:
    """The sellers' FTRs, as one sale after another draws them down."""

    def __init__(self, held: Iterable[Ftr]) -> None:
        self.ftrs = {ftr.id: ftr for ftr in oldest_first(held)}
        self._queues: dict[tuple[str, Month, Product], deque[int]] = defaultdict(deque)
        for ftr in self.ftrs.values():
            self._queues[ftr.holder, ftr.period, ftr.product].append(ftr.id)

    def sell(self, place: int, trade: Trade) -> list[Sale]:
        drawn = self._draw(trade)
        # The sale is rounded once and then shared, so it is the same however the holding is split.
        cents = share_out(to_cents(trade.dollars), drawn)
        sales = [Sale(place, number, mw, from_cents(cents[number])) for number, mw in drawn.items()]
        for sale in sales:
            ftr = self.ftrs[sale.ftr_id]
            self.ftrs[ftr.id] = replace(
                ftr,
                volume_mw=ftr.volume_mw - sale.volume_mw,
                acquisition_cost=ftr.cost - sale.proceeds,
            )
        return sales

    def _draw(self, trade: Trade) -> dict[int, Decimal]:
        bid, wanted_mw = trade.bid, trade.cleared_mw
        drawn = {}
        for number in self._candidates(bid):
            if taken_mw := min(wanted_mw, self.ftrs[number].volume_mw):
                drawn[number] = taken_mw
                wanted_mw -= taken_mw
            if not wanted_mw:
                return drawn
        named = f" in FTR {bid.ftr_id}" if bid.ftr_id else ""
        raise refusal(
            "OVERSOLD",
            f"{bid.participant} would sell {trade.cleared_mw} MW of {bid.product} for "
            f"{bid.period}, but has only {trade.cleared_mw - wanted_mw:.1f} MW left{named}.",
        )

    def _candidates(self, bid: Bid) -> Iterable[int]:
        key = (bid.participant, bid.period, bid.product)
        if bid.ftr_id is not None:
            ftr = self.ftrs.get(parse_ftr_id(bid.ftr_id) or 0)
            return [ftr.id] if ftr and (ftr.holder, ftr.period, ftr.product) == key else []
        queue = self._queues[key]
        while queue and not self.ftrs[queue[0]].volume_mw:
            queue.popleft()
        return queue
