"""Must-run auctions since the last days of 2026. The load, bids and metering are made up."""

import math
import random
from datetime import date, timedelta
from decimal import Decimal

from domain.must_run.blocks import DAY, DEFAULT_BLOCKS, clock_minutes
from domain.must_run.quantity import DayOfLoad
from domain.participants import Scope
from domain.periods import Month, nz_date, nz_time
from formats.must_run.metering import DeliveredLoad
from services.actor import acting_as
from services.must_run import bids, billing, load, policy, rights
from services.sandbox import story
from store.paging import PageRequest

_FIRST_DAY = date(2026, 12, 30)
_STARTS = nz_time(_FIRST_DAY - 3 * DAY, 10)
_MANAGER = acting_as(Scope.CLEARING_MANAGER)
# MW@$/MWh, for the night and then for the day. They outrun the rights on offer in every season.
_STANDING_BIDS = {
    "GEO": ("650@9.50 250@3.20 300@1.10 400@0.15", "650@6.00 350@1.90 500@0.55 600@0.05"),
    "WIND": ("420@6.40 260@2.40 180@1.45 300@0.40", "480@4.10 320@1.20 260@0.35 400@0.10"),
    "HYDRO": ("520@4.75 200@1.80 350@0.70", "700@2.80 300@0.80 450@0.20"),
}


def start_the_auctions(stage: story.Stage) -> None:
    _deliver_load(stage, _FIRST_DAY - timedelta(days=371))
    with stage.market.write(_MANAGER) as tx:
        policy.start_auctions(tx, _FIRST_DAY)
    for code, ladders in _STANDING_BIDS.items():
        standing = [
            bids.NewBid(str(block), Decimal(mw), Decimal(price), standing=True)
            for block, ladder in zip(DEFAULT_BLOCKS, ladders, strict=True)
            for mw, price in (step.split("@") for step in ladder.split())
        ]
        with stage.market.write(acting_as(Scope.BIDDER, code)) as tx:
            bids.place_bids(tx, None, standing)


def bill_december(stage: story.Stage) -> None:
    month = Month.of(_FIRST_DAY)
    purchases_mwh = {
        (day, number): {"RETAIL": round(mw * Decimal("0.45"), 3), "MILL": Decimal(85)}
        for day in month.days
        for number, mw in enumerate(_demand(day).mw, 1)
    }
    sales_mwh = {"HYDRO": Decimal(905_400), "GEO": Decimal(468_250), "WIND": Decimal(211_875)}
    with stage.market.write(_MANAGER) as tx:
        billing.deliver_purchases(tx, month, purchases_mwh)
        billing.deliver_sales(tx, month, Decimal(4500), sales_mwh)


def offer_the_visitor_some_rights(stage: story.Stage) -> None:
    # With the load up to yesterday, the auctions go on for a year of moving the clock.
    _deliver_load(stage, nz_date(_STARTS))
    tomorrow = nz_date(story.NOW) + DAY
    with stage.market.write(acting_as(Scope.BIDDER, story.RIVAL_COMPANY)) as tx:
        held = rights.list_authorisations(tx, PageRequest(), None, (tomorrow, tomorrow), False)
        rights.propose_transfer(tx, held.items[-1].id, story.OWN_COMPANY, Decimal(50))


def _deliver_load(stage: story.Stage, since: date) -> None:
    with stage.market.write(acting_as(Scope.GRID_OWNER)) as tx:
        days = (since + n * DAY for n in range((nz_date(tx.now) - since).days))
        load.deliver_load(tx, [DeliveredLoad(_demand(day), None) for day in days])


def _demand(day: date) -> DayOfLoad:
    """Least at 04:00, at weekends and in summer."""
    winter = 1 - math.cos((day.timetuple().tm_yday - 15) * math.tau / 365)
    weather = random.Random(day.toordinal()).uniform(-220, 220)
    mean_mw = 3750 + 300 * winter + weather - (250 if day.weekday() >= 5 else 0)
    swings = (math.cos((minute - 240) * math.tau / 1440) for minute in clock_minutes(day))
    return DayOfLoad(day, [Decimal(f"{mean_mw - 850 * swing:.1f}") for swing in swings])


SCENES: story.Script = [
    (_STARTS, start_the_auctions),
    (nz_time(date(2027, 1, 8), 10), bill_december),
    (story.NOW - timedelta(hours=2, minutes=30), offer_the_visitor_some_rights),
]
