"""Made-up prudential figures and bids, through the real services."""

from decimal import Decimal

from domain.participants import Scope
from domain.products import DEFAULT_HUBS, FtrType, Product, Side, products_between
from domain.prudential import DailyPrice, TradingLimit
from services.actor import acting_as
from services.portfolios import changes
from services.portfolios.drafts import Tranche
from services.prudential.deliveries import deliver_daily_prices, deliver_limits
from tests.support.builders import APRIL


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
