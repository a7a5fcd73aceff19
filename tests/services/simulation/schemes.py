"""How self-interested companies bid. Each scheme is tried, and the auditor judges what follows."""

from dataclasses import replace
from fractions import Fraction
from math import floor

from domain.calendar.schedule import PlannedAuction
from domain.participants import Scope
from domain.periods import Month
from services.calendar.auctions import add_auctions
from tests.services.simulation.auditor import Order, hours_in
from tests.services.simulation.world import DSP, MARGIN, submit
from tests.support.clearing import auction_of

TENTH = Fraction(1, 10)
NORTHWARD, COUNTERFLOW = ("OBL", "BEN", "OTA"), ("OBL", "OTA", "BEN")


def bid(world, name, kind, orders):
    with world.step(kind), world.as_(orders[0].bidder) as tx:
        submit(tx, name, orders)
        world.auditor.submitted(orders)


def _capacity_mw(world, name, period):
    held, release = world.auditor.position(period), world.releases(name)[period]
    return floor(world.auditor.network.capacity(NORTHWARD, held, release) * 10) * TENTH


def split_counterflow(world, name, period):
    """Buy more than fits, on counterflow in slices so thin that truncation would leave none."""
    too_much = _capacity_mw(world, name, period) + 2
    slices = [Order("STOAT", period, COUNTERFLOW, False, TENTH, Fraction(-15))] * 30
    buy = Order("STOAT", period, NORTHWARD, False, too_much, Fraction(18))
    bid(world, name, "counterflow split", [buy, *slices])


def tie_across_products(world, name, period):
    """Two friends bid one price for three products that compete for the same line."""
    mw = max(TENTH, floor(_capacity_mw(world, name, period) * 10 / 7) * TENTH)
    products = [NORTHWARD, ("OPT", "BEN", "OTA"), ("OBL", "HAY", "OTA")]
    for code in ("STOAT", "FERRET"):
        orders = [Order(code, period, product, False, mw, Fraction(13)) for product in products]
        bid(world, name, "tranches tied", orders * 2)


def trade_with_itself(world, name, period):
    """Sell a holding, starting in slices, and bid high for the room that the sale would free."""
    for number in world.held(["STOAT"], period)[:1]:
        lot = world.auditor.lots[number]
        held_mw = world.position_mw(lot)
        count = min(25, int(held_mw / TENTH))
        volumes = filter(None, [*[TENTH] * count, held_mw - count * TENTH])
        sales = [Order("STOAT", period, lot.product, True, mw, Fraction(-1)) for mw in volumes]
        buy = Order("STOAT", period, lot.product, False, held_mw, Fraction(18))
        bid(world, name, "bid against itself", [buy, *sales])


def _most_of_the_limit(world, period):
    """One tranche that uses two thirds of what STOAT has left."""
    per_mwh = world.auditor.cover_left("STOAT") * Fraction(2, 3) / hours_in(period)
    return Order("STOAT", period, NORTHWARD, False, Fraction(1), floor(per_mwh) + DSP - MARGIN)


def _bid_again(world, name, kind, order):
    with world.attempt(kind, order.bidder, "PRUDENTIAL_LIMIT") as tx:
        submit(tx, name, [order])
        world.auditor.submitted([order])


def spend_twice_in_one_auction(world, name, period):
    order = _most_of_the_limit(world, period)
    bid(world, name, "most of a limit bid", [order])
    _bid_again(world, name, "a limit spent on two portfolios", order)


def spend_twice_in_two_auctions(world, name, period):
    """The operator runs an extra auction, of another period, in the same window."""
    auction, other = auction_of(world.market, name), str(Month.parse(period) + -1)
    assert other not in world.releases(name)
    times = auction.opens_at, auction.closes_at, auction.results_at
    extra = PlannedAuction(f"EXTRA_{name}", auction.kind, *times, {Month.parse(other): TENTH})
    with world.step("extra auction created"), world.as_(Scope.OPERATOR) as tx:
        add_auctions(tx, [extra])
    world.alongside[name] = extra.name
    order = _most_of_the_limit(world, period)
    bid(world, extra.name, "most of a limit bid", [replace(order, period=other)])
    _bid_again(world, name, "a limit spent on two auctions", order)


def note_outcomes(world, fills):
    """A scheme tests the rounding only if it ends up at the margin, so count when it does."""

    def part_cleared(wanted):
        chosen = [f for f in fills if f.order.bidder in ("STOAT", "FERRET") and wanted(f.order)]
        return 0 < sum(f.mw for f in chosen) < sum(f.order.mw for f in chosen)

    world.happened["split counterflow part-cleared"] += part_cleared(
        lambda order: order.product == COUNTERFLOW and not order.selling
    )
    world.happened["tie part-cleared"] += part_cleared(lambda order: order.price == 13)
    for code in ("STOAT", "FERRET"):
        own = [fill.order for fill in fills if fill.order.bidder == code and fill.mw]
        bought, sold = ({o.product for o in own if o.selling == side} for side in (False, True))
        world.happened["traded with itself"] += bool(bought & sold)
