"""One auction, from its opening to its publication or suspension."""

from datetime import timedelta
from fractions import Fraction

from domain.auction.status import AuctionStatus
from domain.participants import Scope
from domain.periods import Month
from services.actor import SYSTEM
from services.calendar.auctions import reschedule_auction
from services.clearing.publication import publish_auction
from services.clearing.stages import suspend_auction
from services.portfolios import changes
from services.records.auctions import periods_of
from tests.services.simulation import assignments, evidence
from tests.services.simulation.auditor import Order
from tests.services.simulation.world import PREMIUM, decimal
from tests.support.bidding import tranche
from tests.support.clearing import auction_of

FATES = ["suspended while open", "suspended once cleared", "rescheduled", *["routine"] * 5]


def hold_auction(world, name, fate):
    auction = auction_of(world.market, name)
    with world.step("window opened"):
        world.reach(auction.opens_at)
    with world.market.read(SYSTEM) as tx:
        periods = [str(offer.period) for offer in periods_of(tx, name)]
    # Periods that come up three months running, so that there is something to sell.
    _take_bids(world, name, periods[:3] if name.startswith("VAR") else periods[-1:])
    if fate == "suspended while open":
        _suspend(world, name, fate)
    with world.step("window closed"):
        world.reach(auction.closes_at)
    if fate == "routine":
        _publish(world, name)
        return
    if fate != "suspended while open":
        _suspend(world, name, "suspended once cleared")
    with world.refused(Scope.OPERATOR, "ALREADY_SUSPENDED") as tx:
        publish_auction(tx, name)
    if fate == "rescheduled":
        opens, closes = auction.opens_at + timedelta(days=2), auction.closes_at + timedelta(days=2)
        with world.step("auction rescheduled"), world.as_(Scope.OPERATOR) as tx:
            reschedule_auction(tx, name, opens, closes, closes + timedelta(hours=1))
        hold_auction(world, name, "routine")


def _take_bids(world, name, periods):
    chance = world.chance
    for code in world.active:
        portfolios = {}
        with world.step("bids submitted"), world.as_(code) as tx:
            for period in chance.sample(periods, len(periods)):
                orders = [*_buys(world, code, period), *_sales(world, code, period)]
                portfolios[period] = _submit(tx, name, orders)
                world.auditor.submitted(orders)
        if chance.random() < 0.1:
            with world.step("bids retracted"), world.as_(code) as tx:
                changes.retract(tx, portfolios[period])
                world.auditor.withdrew(code, period)
    if chance.random() < 0.4:
        _try_to_oversell(world, name, chance.choice(periods))
    if chance.random() < 0.3:
        assignments.try_during_an_auction(world)
    if chance.random() < 0.25 and not world.suspended:
        code = chance.choice(world.active)
        world.suspend(code)
        world.auditor.withdrew(code)
        with world.refused(code, "PARTICIPANT_SUSPENDED") as tx:
            _submit(tx, name, list(_buys(world, code, periods[0])))


def _buys(world, code, period):
    for _ in range(world.chance.choice([1, 1, 2])):
        # Mostly one product, so that sales draw on several FTRs, and lines bind.
        usual = world.chance.random() < 0.6
        other = world.chance.choice(["OPT", "OBL"]), *world.chance.sample(list(PREMIUM), 2)
        product = ("OPT", "BEN", "OTA") if usual else other
        yield Order(code, period, product, False, world.some_mw(40), world.some_price(product))


def _sales(world, code, period):
    if not (held := world.held([code], period)):
        return
    number = world.chance.choice(held)
    lot = world.auditor.lots[number]
    least = world.some_price(lot.product, 50, 120)
    left_mw = _position_mw(world, lot)
    if world.chance.random() < 0.5:
        mw = world.chance.choice([lot.mw, world.some_mw(lot.mw)])
        left_mw -= mw
        yield Order(code, period, lot.product, True, mw, -least, number)
    if left_mw:
        mw = world.chance.choice([left_mw, world.some_mw(left_mw)])
        yield Order(code, period, lot.product, True, mw, -least)


def _position_mw(world, lot):
    lots = map(world.auditor.lots.get, world.held([lot.holder], lot.period))
    return sum(each.mw for each in lots if each.product == lot.product)


def _try_to_oversell(world, name, period):
    if held := world.held(world.active, period):
        lot = world.auditor.lots[world.chance.choice(held)]
        too_much = _position_mw(world, lot) + Fraction(1, 10)
        with world.refused(lot.holder, "OVERSOLD") as tx:
            _submit(tx, name, [Order(lot.holder, period, lot.product, True, too_much, Fraction(0))])


def _submit(tx, name, orders):
    tranches = [
        tranche(
            decimal(order.mw),
            decimal(order.price),
            "SELL" if order.selling else "BUY",
            *order.product,
            ftr_id=order.ftr and str(order.ftr),
        )
        for order in orders
    ]
    ready = changes.prepare_upload(tx, name, Month.parse(orders[0].period), tranches)
    return changes.upload(tx, ready, and_submit=True)


def _suspend(world, name, how):
    stage = AuctionStatus.OPEN if how == "suspended while open" else AuctionStatus.CLEARED
    assert auction_of(world.market, name).status is stage
    with world.step(f"auction {how}"), world.as_(Scope.AUTHORITY) as tx:
        suspend_auction(tx, name, "A made-up reason.")
        world.auditor.withdrew()


def _publish(world, name):
    before = {number: lot.mw for number, lot in world.auditor.lots.items()}
    with world.step("auction published"):
        world.reach(auction_of(world.market, name).results_at)
        auction = auction_of(world.market, name)
        assert auction.status is AuctionStatus.PUBLISHED, auction.status_reason
        fills = evidence.fills(world.market, name)
        world.auditor.published(fills, world.today)
        lots = world.auditor.lots
        world.happened["sale from several FTRs"] += any(lot.leeway for lot in lots.values())
        world.happened["FTR sold out"] += sum(mw > lots[n].mw == 0 for n, mw in before.items())
    for fill in fills:
        order = fill.order
        side = "sale" if order.selling else "buy"
        how = "in full" if fill.mw == order.mw else "in part" if fill.mw else "not at all"
        world.happened[f"{side} cleared {how}"] += 1
        world.happened["sale from a named FTR"] += bool(order.ftr and fill.mw)
        world.happened["award at a negative price"] += fill.mw > 0 > fill.clearing_price
