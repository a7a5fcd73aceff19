"""One auction, from its opening to its publication or suspension."""

from datetime import timedelta
from fractions import Fraction

from domain.auction.status import AuctionStatus
from domain.participants import Scope
from services.calendar.auctions import reschedule_auction
from services.clearing.publication import publish_auction
from services.clearing.stages import suspend_auction
from services.portfolios import changes
from services.timetable import run_due
from tests.services.simulation import assignments, evidence, schemes
from tests.services.simulation.auditor import Order
from tests.services.simulation.defaults import Barring
from tests.services.simulation.world import PREMIUM, submit
from tests.support.clearing import auction_of

FATES = ["suspended while open", "suspended once cleared", "rescheduled", *["routine"] * 5]


def hold_auction(world, name, fate, scheme=None, barring=None):
    barring = barring or Barring(world)
    auction, periods = auction_of(world.market, name), list(world.releases(name))
    barring.at("before opening")
    with world.step("window opened"):
        world.reach(auction.opens_at)
    # Periods that come up three months running, so that there is something to sell.
    _take_bids(world, name, periods if name.startswith("VAR") else periods[-1:])
    if scheme:
        scheme(world, name, periods[-1])
    barring.bid(name, periods[-1])
    barring.at("while open")
    if fate == "suspended while open":
        _suspend(world, name, fate)
    with world.step("window closed"):
        world.clock.now = auction.closes_at
        run_due(world.market)
    barring.at("once closed")
    with world.step("auction cleared"), barring.while_clearing():
        world.reach(auction.closes_at)
    if barring.stage == "once cleared":
        assert auction_of(world.market, name).status is AuctionStatus.CLEARED
        barring.at("once cleared")
    if fate == "routine":
        _publish(world, name)
        barring.finish()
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
    if not world.active:
        return
    for code in world.active:
        portfolios = {}
        with world.step("bids submitted"), world.as_(code) as tx:
            for period in chance.sample(periods, len(periods)):
                orders = [*_buys(world, code, period), *_sales(world, code, period)]
                portfolios[period] = submit(tx, name, orders)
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
        with world.refused(code, "PARTICIPANT_SUSPENDED") as tx:
            submit(tx, name, list(_buys(world, code, periods[0])))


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
    left_mw = world.position_mw(lot)
    if world.chance.random() < 0.5:
        mw = world.chance.choice([lot.mw, world.some_mw(lot.mw)])
        left_mw -= mw
        yield Order(code, period, lot.product, True, mw, -least, number)
    if left_mw:
        mw = world.chance.choice([left_mw, world.some_mw(left_mw)])
        yield Order(code, period, lot.product, True, mw, -least)


def _try_to_oversell(world, name, period):
    if held := world.held(world.active, period):
        lot = world.auditor.lots[world.chance.choice(held)]
        too_much = world.position_mw(lot) + Fraction(1, 10)
        with world.refused(lot.holder, "OVERSOLD") as tx:
            submit(tx, name, [Order(lot.holder, period, lot.product, True, too_much, Fraction(0))])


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
        for each in filter(None, [world.alongside.get(name), name]):
            auction = auction_of(world.market, each)
            assert auction.status is AuctionStatus.PUBLISHED, auction.status_reason
            fills = evidence.fills(world.market, each)
            world.auditor.published(fills, world.today, world.releases(each))
        schemes.note_outcomes(world, fills)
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
