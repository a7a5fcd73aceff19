"""The Clearing Manager's figures, and each company's bids. All of them are made up."""

import random
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial

from domain.auction.bids import Holding
from domain.auction.status import AuctionKind
from domain.participants import Scope
from domain.periods import BusinessDays, Month
from domain.products import FtrType, Product, Side, products_between
from domain.prudential import DailyPrice, TradingLimit
from domain.units import TENTH, round_to_cent
from services.actor import acting_as
from services.portfolios import changes
from services.portfolios.drafts import Tranche
from services.prudential.deliveries import deliver_daily_prices, deliver_limits
from services.records.auctions import periods_of
from services.register import holdings
from services.sandbox import story
from services.sandbox.calendar import sandbox_auction
from store.tables.auctions import AuctionPeriodRow

# Far enough for every period on the sandbox's calendar, and for a year more of auctions.
_MONTHS_PRICED = 52
_LIMIT_DOLLARS = {
    "HYDRO": 150_000_000,
    "WIND": 120_000_000,
    "RETAIL": 90_000_000,
    "TRADING": 90_000_000,
    # Not FTR participants, but on the list so that they can apply.
    "GEO": 20_000_000,
    "MILL": 5_000_000,
}
# What the companies expect each hub's price to be, in $/MWh above Benmore's.
_PREMIUM = {"INV": -2, "BEN": 0, "ISL": 2, "KIK": 4, "HAY": 3, "WKM": 7, "RDF": 9, "OTA": 8}
# From where each company generates, or buys, to where it sells.
_PATHS = {
    "HYDRO": "BEN-OTA BEN-OTA BEN-WKM BEN-HAY INV-BEN INV-OTA BEN-KIK WKM-RDF OTA-BEN",
    "WIND": "HAY-OTA HAY-OTA HAY-WKM HAY-RDF INV-ISL BEN-OTA ISL-KIK HAY-BEN HAY-INV",
    "RETAIL": "BEN-OTA BEN-ISL BEN-KIK ISL-KIK WKM-OTA WKM-RDF OTA-RDF HAY-OTA OTA-ISL",
    "TRADING": "BEN-OTA ISL-WKM INV-HAY INV-KIK BEN-RDF BEN-KIK OTA-BEN WKM-BEN WKM-ISL",
}


def deliver_the_figures(stage: story.Stage) -> None:
    limits = [
        TradingLimit(code, Decimal(dollars), name=story.COMPANIES[code][0])
        for code, dollars in _LIMIT_DOLLARS.items()
    ]
    prices = [
        DailyPrice(period, product, dsp, round_to_cent(2 + abs(dsp) / 4))
        for period in (Month.of(story.BEGINS) + ahead for ahead in range(_MONTHS_PRICED))
        for product in products_between(_PREMIUM)
        for dsp in [_worth(product, period)]
    ]
    with stage.market.write(acting_as(Scope.CLEARING_MANAGER)) as tx:
        deliver_limits(tx, limits)
        deliver_daily_prices(tx, prices)


def _worth(product: Product, period: Month) -> Decimal:
    """In $/MW/h. Prices part further in winter, and an option is also worth its chances."""
    season = 1 + Decimal(3 - abs(period.month - 7)) / 15
    spread = (_PREMIUM[product.sink] - _PREMIUM[product.source]) * season
    if product.type is FtrType.OBLIGATION:
        return round_to_cent(spread)
    return round_to_cent(max(spread, Decimal(0)) + Decimal("0.5") + abs(spread) / 10)


def _bid(auction: str, stage: story.Stage) -> None:
    for code in story.FTR_COMPANIES:
        if auction == story.OPEN_AUCTION and code == story.OWN_COMPANY:
            continue  # That is left to the visitor.
        with stage.market.write(acting_as(Scope.BIDDER, code)) as tx:
            for offer in periods_of(tx, auction):
                chance = random.Random(f"{auction} {offer.period} {code}")
                tranches = [
                    *_buys(chance, code, offer),
                    *_sales(chance, holdings(tx, offer.period, code)),
                ]
                ready = changes.prepare_upload(tx, auction, offer.period, tranches)
                changes.upload(tx, ready, f"Made-up bids for {offer.period}", and_submit=True)


def _buys(chance: random.Random, code: str, offer: AuctionPeriodRow) -> Iterator[Tranche]:
    """Together the companies want more than is released, so most products get a price."""
    for path in _PATHS[code].split():
        source, sink = path.split("-")
        obligation = _PREMIUM[sink] > _PREMIUM[source] and chance.random() < 0.3
        product = Product(FtrType.OBLIGATION if obligation else FtrType.OPTION, source, sink)
        volume_mw = (chance.randint(50, 130) * offer.release_factor).quantize(TENTH)
        price = round_to_cent(_worth(product, offer.period) * chance.randint(70, 125) / 100)
        yield Tranche(Side.BUY, product, volume_mw, price)


def _sales(chance: random.Random, held: Sequence[Holding]) -> Iterator[Tranche]:
    """Half of one FTR, offered cheaply by its number, and of another at a hopeful price."""
    large = [ftr for ftr in held if ftr.volume_mw >= 1]
    for ftr, percent in zip(chance.sample(large, min(2, len(large))), (60, 115), strict=False):
        least = round_to_cent(_worth(ftr.product, ftr.period) * percent / 100)
        volume_mw = (ftr.volume_mw / 2).quantize(TENTH)
        yield Tranche(Side.SELL, ftr.product, volume_mw, None, least, ftr.ftr_id)


def _bidding_scenes() -> Iterator[tuple[datetime, story.Scene]]:
    wanted = {*story.PUBLISHED_AUCTIONS, story.SUSPENDED_AUCTION, story.OPEN_AUCTION}
    first = Month.of(story.BEGINS)
    for ahead in range(Month.of(story.NOW).months_after(first) + 1):
        for kind in AuctionKind:
            auction = sandbox_auction(kind, first + ahead, BusinessDays())
            if auction.name in wanted:
                yield auction.opens_at + timedelta(minutes=15), partial(_bid, auction.name)


SCENES: story.Script = [
    (story.BEGINS + timedelta(minutes=5), deliver_the_figures),
    *_bidding_scenes(),
]
