"""Made-up prudential figures and bids, through the real services."""

from decimal import Decimal

from domain.participants import Scope
from domain.products import DEFAULT_HUBS, FtrType, Product, Side, products_between
from domain.prudential import DailyPrice, TradingLimit
from services.actor import acting_as
from services.portfolios import changes
from services.portfolios.drafts import Tranche
from services.prudential.deliveries import deliver_daily_prices, deliver_limits
from services.timetable import run_due
from tests.support.builders import APRIL, OPENS, add_auction, add_companies


def give_prudentials(
    market, codes, periods=(APRIL,), limit="1000000000", dsp="0", margin="0", in_breach=False
):
    """A limit for each company, and one DSP and margin for every product. Call before opening."""
    products = products_between(hub.code for hub in DEFAULT_HUBS)
    prices = [DailyPrice(m, p, Decimal(dsp), Decimal(margin)) for m in periods for p in products]
    with market.write(acting_as(Scope.CLEARING_MANAGER)) as tx:
        deliver_limits(tx, [TradingLimit(code, Decimal(limit), in_breach) for code in codes])
        if prices:
            deliver_daily_prices(tx, prices)


def tranche(mw, price, side="BUY", type="OPT", source="BEN", sink="OTA", ftr_id=None):
    product = Product(FtrType(type), source, sink)
    return Tranche(Side(side), product, Decimal(mw), Decimal(price), None, ftr_id)


def submit(market, code, auction, period, bids):
    """Upload and submit `tranche(…)`s or domain bids, inside the window. Gives the portfolio id."""
    tranches = [bid if isinstance(bid, Tranche) else Tranche.of(bid) for bid in bids]
    with market.write(acting_as(Scope.BIDDER, code)) as tx:
        ready = changes.prepare_upload(tx, auction, period, tranches)
        return changes.upload(tx, ready, and_submit=True)


AUCTION = "VAR_JAN_2027"
PORTFOLIO = "portfolio { id name status revision trancheCount potentialLiability downloadUrl }"


def typed_bid(mw="10.0", price="5.00", **changes):
    """A tranche as GraphQL takes it."""
    product = {"side": "BUY", "type": "OPTION", "source": "BEN", "sink": "OTA"}
    return product | {"mw": mw, "price": price} | changes


def upload(bidder, *bids, **more):
    """The payload of an upload for April, refused or not."""
    content = {"bids": list(bids)} if bids else {}
    given = {"auction": AUCTION, "period": str(APRIL)} | content | more
    return bidder.attempt("uploadBidPortfolio", given, PORTFOLIO)


def change(bidder, verb, portfolio_id, **more):
    """The payload of a revise, submit, retract or delete."""
    return bidder.attempt(f"{verb}BidPortfolio", {"id": portfolio_id} | more, PORTFOLIO)


def open_april(market, clock, **figures):
    """TUI and KEA, at the first instant of a window for April, which has 721 hours."""
    add_companies(market, "TUI", "KEA")
    add_auction(market)
    give_prudentials(market, ["TUI", "KEA"], **figures)
    clock.now = OPENS
    run_due(market)
