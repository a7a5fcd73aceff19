"""What an auction's results do to the register: new FTRs for buyers, smaller ones for sellers."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import repeat
from operator import attrgetter

from domain.auction.bids import Bid
from domain.auction.validation import draw_sales
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.products import Side
from domain.register.ftrs import NO_DOLLARS, Ftr, oldest_first
from domain.sharing import columns_of, map_shared, records_of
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
    volume_mw: Decimal
    proceeds: Decimal
    ftr: Ftr
    """The FTR as this sale left it."""

    @property
    def ftr_id(self) -> int:
        return self.ftr.id


@dataclass(frozen=True, slots=True)
class Postings:
    """The register's changes for one auction."""

    awarded: dict[int, Ftr]
    """The new FTRs, by the position of the trade that made each."""
    sales: list[Sale]

    @property
    def reduced(self) -> list[Ftr]:
        """The FTRs sold from, as they now stand."""
        return list({sale.ftr_id: sale.ftr for sale in self.sales}.values())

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
    bought = {
        place: trade
        for place, trade in enumerate(trades)
        if trade.bid.side is Side.BUY and trade.cleared_mw > 0
    }
    periods, products, holders, volumes_mw, prices = columns_of(
        list(bought.values()),
        *("bid.period", "bid.product", "bid.participant", "cleared_mw", "clearing_price"),
    )
    costs = list(map(dollars_for, volumes_mw, prices, map_shared(attrgetter("hours"), periods)))
    ftrs = records_of(
        Ftr,
        len(bought),
        id=new_ids,
        period=periods,
        product=products,
        holder=holders,
        first_holder=holders,
        volume_mw=volumes_mw,
        price=prices,
        acquisition_cost=costs,
        original_acquisition_cost=costs,
        auction=repeat(auction),
        acquired_on=repeat(on),
        allocation_plan=repeat(allocation_plan),
    )
    awarded = dict(zip(bought, ftrs, strict=True))
    stock = oldest_first(held)
    try:
        draws = draw_sales(
            [trade.bid for trade in trades],
            [trade.cleared_mw for trade in trades],
            [ftr.holding for ftr in stock],
        )
    except ValueError:
        message = f"{auction} would sell more of a product than its seller holds."
        raise refusal(ErrorCode.OVERSOLD, message) from None
    sales = []
    for place, drawn in enumerate(draws):
        if not drawn:
            continue
        # A sale is rounded once and then shared, so it is the same however the holding is split.
        cents = share_out(to_cents(trades[place].dollars), dict(drawn))
        for index, volume_mw in drawn:
            ftr, proceeds = stock[index], from_cents(cents[index])
            stock[index] = replace(
                ftr, volume_mw=ftr.volume_mw - volume_mw, acquisition_cost=ftr.cost - proceeds
            )
            sales.append(Sale(place, volume_mw, proceeds, stock[index]))
    return Postings(awarded, sales)
