"""What would happen if some tranches were submitted now. Nothing is saved."""

from dataclasses import dataclass

from domain.errors import Fault, Refusal
from domain.participants import Scope, TradingActivity
from domain.periods import Month
from formats.tables.entries import Entries
from services.auctions.windows import require_window
from services.market import Tx
from services.portfolios.content import bids_of, sales_of
from services.portfolios.drafts import Assessment, Given, Tranche, assess
from services.portfolios.reading import Cover, get_portfolio, own_cover, own_live_ids
from services.prudential.checks import close_out_faults, cover_faults
from services.records.auctions import get_auction
from services.records.participants import require_trader


@dataclass(frozen=True, slots=True)
class Preview:
    assessment: Assessment
    cover: Cover
    faults: list[Fault]
    """Every reason that a submission would be refused."""


def preview(tx: Tx, auction_name: str, period: Month, given: Given, replacing: str = "") -> Preview:
    """`replacing` is a portfolio whose own liability and sales are left out of the count."""
    tx.require(Scope.BIDDER, Scope.NON_BIDDER)
    code, auction = tx.actor.own_participant, get_auction(tx, auction_name)
    live_sales = sales_of(tx, own_live_ids(tx, auction.name, period, replacing), code, period)
    try:
        assessment = assess(tx, auction, period, given, live_sales)
        faults = assessment.entries.faults
    except Refusal as refused:
        assessment, faults = Assessment(Entries("bids"), []), list(refused.faults)
    cover = own_cover(tx, auction, replacing)
    faults += close_out_faults(tx, code, auction.name) or cover_faults(
        code, cover.standing, assessment.liability, cover.used_dollars
    )
    try:
        require_trader(tx, code, TradingActivity.AUCTIONS)
        require_window(tx, auction)
    except Refusal as refused:
        faults += refused.faults
    return Preview(assessment, cover, faults)


def preview_saved(tx: Tx, portfolio_id: str, given: Given | None) -> Preview:
    """A saved portfolio as it stands, or as it would be with other tranches."""
    row = get_portfolio(tx, portfolio_id)
    if given is None:
        given = [Tranche.of(bid) for bid in bids_of(tx, row)]
    return preview(tx, row.auction, row.period, given, row.id)
