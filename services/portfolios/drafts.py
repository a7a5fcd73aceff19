"""Reads tranches and checks them by themselves. This is the slow part, done before the lock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from domain.auction.bids import Bid
from domain.auction.portfolios import MAX_PORTFOLIO_TRANCHES
from domain.auction.validation import bid_faults, price_paid
from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal
from domain.periods import Month
from domain.products import Product, Side
from domain.prudential import tranche_liability
from domain.units import MAX_DOLLARS
from formats.bids import scan_bids
from formats.tables.entries import Entries
from services.grid import offered_hubs
from services.market import Tx
from services.portfolios.content import encode
from services.prudential.checks import no_daily_price
from services.prudential.deliveries import File
from services.records.auctions import periods_of
from services.records.participants import get_participant
from services.records.prudential import dsp_and_margin, figures_for
from services.records.remembered import remembered
from services.register import holdings
from store.tables.auctions import AuctionRow


@dataclass(frozen=True, slots=True)
class Tranche:
    """A tranche as it is typed."""

    side: Side
    product: Product
    volume_mw: Decimal
    price: Decimal | None
    minimum_price: Decimal | None = None
    ftr_id: str | None = None

    @classmethod
    def of(cls, bid: Bid) -> "Tranche":
        return cls(bid.side, bid.product, bid.volume_mw, bid.price, None, bid.ftr_id)

    def as_bid(self, participant: str, period: Month) -> Bid:
        """Refuses unless the tranche has one price: its own, or a seller's minimum."""
        price = price_paid(self.side, self.price, self.minimum_price)
        return Bid(participant, period, self.side, self.product, self.volume_mw, price, self.ftr_id)


Given = list[Tranche] | File


@dataclass(frozen=True, slots=True)
class Assessment:
    entries: Entries[Bid]
    liabilities: list[Decimal | None]
    """For each of the entries, or None where it has a fault."""

    @property
    def liability(self) -> Decimal:
        return sum(filter(None, self.liabilities), Decimal("0.00"))


@dataclass(frozen=True, slots=True)
class Draft:
    """Valid tranches, ready to save."""

    auction: str
    period: Month
    tranche_count: int
    tranches: str
    sales: str | None
    liability: Decimal
    basis: tuple[str, datetime]
    """Which figures gave that liability."""


def basis_of(auction: AuctionRow) -> tuple[str, datetime]:
    return figures_for(auction), auction.opens_at


def assess(
    tx: Tx, auction: AuctionRow, period: Month, given: Given, live_sales: Sequence[Bid] = ()
) -> Assessment:
    """Allocation Plan 3.9: every fault in the caller's tranches, and what each could cost."""
    code = tx.actor.own_participant
    offered = remembered(
        tx, ("periods", auction.name), lambda: [row.period for row in periods_of(tx, auction.name)]
    )
    if period not in offered:
        message = f"{auction.name} does not offer {period}, only {', '.join(map(str, offered))}."
        raise refusal(ErrorCode.PERIOD_NOT_OFFERED, message, "period")
    codes = remembered(
        tx, ("hubs", auction.name, period), lambda: set(offered_hubs(tx, auction.name, period))
    )
    if isinstance(given, tuple):
        name = remembered(tx, ("name", code), lambda: get_participant(tx, code).name)
        entries = scan_bids(*given, codes, code, period, MAX_PORTFOLIO_TRANCHES, name)
    else:
        entries = _typed(given, code, period)
    bids = entries.items
    held = holdings(tx, period, code) if any(bid.side is Side.SELL for bid in bids) else []
    faults = bid_faults(bids, codes, held, live_sales)
    faulty = {fault.path[0] for fault in faults}
    frozen_for, hours = figures_for(auction), period.hours
    figures = remembered(
        tx, ("prices", frozen_for, period), lambda: dsp_and_margin(tx, period, frozen_for)
    )
    liabilities: list[Decimal | None] = [None] * len(bids)
    for index, bid in enumerate(bids):
        if index in faulty:
            continue
        if found := figures.get(bid.product):
            liabilities[index] = tranche_liability(
                bid.side, bid.volume_mw, bid.price, hours, *found
            )
        else:
            faults.append(
                Fault(
                    ErrorCode.NO_DAILY_PRICE, no_daily_price(bid.product, period), (index, "type")
                )
            )
    entries.report(faults)
    return Assessment(entries, liabilities)


def draft(tx: Tx, auction: AuctionRow, period: Month, given: Given) -> Draft:
    assessment = assess(tx, auction, period, given)
    assessment.entries.check()
    bids, liability = assessment.entries.items, assessment.liability
    if liability > MAX_DOLLARS:
        message = f"This needs ${liability:,.2f} of prudential cover, more than any limit can be."
        raise refusal(ErrorCode.PRUDENTIAL_LIMIT, message)
    sales = [bid for bid in bids if bid.side is Side.SELL]
    sales_text = encode(sales) if sales else None
    return Draft(
        auction.name, period, len(bids), encode(bids), sales_text, liability, basis_of(auction)
    )


def _typed(tranches: list[Tranche], participant: str, period: Month) -> Entries[Bid]:
    if not 1 <= len(tranches) <= MAX_PORTFOLIO_TRANCHES:
        message = (
            f"A portfolio has 1 to {MAX_PORTFOLIO_TRANCHES:,} tranches, not {len(tranches):,}."
        )
        raise refusal(ErrorCode.LIMIT_EXCEEDED if tranches else ErrorCode.REQUIRED, message, "bids")
    entries = Entries[Bid]("bids")
    for index, each in enumerate(tranches):
        try:
            entries.items.append(each.as_bid(participant, period))
        except Refusal as refused:
            for fault in refused.faults:
                entries.fault_at(index, str(fault.path[0]), fault)
            continue
        entries.places.append(index)
    return entries
