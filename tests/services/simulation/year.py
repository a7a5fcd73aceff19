"""Month after month: two auctions, the assignments between them, and a settlement."""

from datetime import timedelta
from fractions import Fraction

from domain.participants import ParticipantStatus, Scope
from domain.periods import nz_time
from domain.settlement.prices import slots_of
from services.settlement import settling
from tests.services.simulation import assignments, defaults, evidence, schemes
from tests.services.simulation.auctions import FATES, hold_auction
from tests.services.simulation.defaults import Barring
from tests.services.simulation.world import JANUARY, PREMIUM, SELF_INTERESTED, decimal
from tests.support.clearing import auction_of
from tests.support.prices import NEW
from tests.support.settlement import give_prices, give_rentals


def _tie_or_trade_with_itself(world, name, period):
    if sellable := [p for p in world.releases(name) if world.held(["STOAT"], p)]:
        schemes.trade_with_itself(world, name, sellable[0])
    if "FERRET" not in world.auditor.barred:
        schemes.tie_across_products(world, name, period)


PLOTS = {
    "PRI": [
        schemes.split_counterflow,
        schemes.split_counterflow,
        schemes.spend_twice_in_one_auction,
        schemes.spend_twice_in_two_auctions,
    ],
    "VAR": [_tie_or_trade_with_itself],
}


def live(world):
    chance = world.chance
    cancellation = Barring(world, "once cleared", "WEASEL", ParticipantStatus.CANCELLED)
    barrings = [cancellation, *(Barring(world, stage) for stage in defaults.STAGES)]
    chance.shuffle(barrings)
    fates, tricks = _pack(chance, FATES), _pack(chance, defaults.BETWEEN_AUCTIONS)
    plots = {kind: _pack(chance, each) for kind, each in PLOTS.items()}
    for month in (JANUARY + ahead for ahead in range(world.months)):
        for kind in ("PRI", "VAR"):
            name = f"{kind}_{month.first_day:%b_%Y}".upper()
            world.reach(auction_of(world.market, name).opens_at - timedelta(days=1))
            assignments.trade(world)
            if chance.random() < 0.15:
                assignments.default(world)
            if kind == "VAR":
                defaults.spend_an_award_again(world)
            else:
                next(tricks)(world)
            for code in world.suspended if chance.random() < 0.6 else ():
                world.reinstate(code)
            world.clock.now += timedelta(minutes=1)
            world.deliver_limits(SELF_INTERESTED)
            if (fate := next(fates)) != "routine":
                hold_auction(world, name, fate)
            else:
                barring = barrings.pop() if barrings and kind == "VAR" else None
                hold_auction(world, name, fate, next(plots[kind]), barring)
        settle(world, month, congestion=chance.choice([0.5, 1, 3]))


def _pack(chance, cards):
    """Dealt from a pack, so that each card comes up whatever the seed."""
    while True:
        yield from chance.sample(cards, len(cards))


def settle(world, period, congestion, most_rentals=300_000):
    chance = world.chance
    world.reach(nz_time((period + 1).first_day + timedelta(days=4), 10))
    if not any(lot.period == str(period) for lot in world.auditor.lots.values()):
        return
    spot_cents = _deliver_prices(world, period, congestion)
    rentals, excess = (Fraction(chance.randint(0, most_rentals * 100), 100) for _ in range(2))
    whole_excess = chance.random() < 0.25
    give_rentals(world.market, period, decimal(rentals))
    with world.as_(Scope.OPERATOR) as tx:
        settling.set_policy(tx, whole_excess=whole_excess)
    with world.step("period settled"):
        with world.as_(Scope.CLEARING_MANAGER) as tx:
            settling.set_excess(tx, period, decimal(excess))
            settling.settle_period(tx, period)
        funds = excess if whole_excess else min(rentals, excess)
        shown = evidence.settlement(world.market, period)
        world.auditor.settled(str(period), spot_cents, funds, *shown)
    scaled = world.auditor.scaling_factors[str(period)] < 1
    world.happened["period " + ("scaled" if scaled else "paid in full")] += 1
    with world.refused(Scope.CLEARING_MANAGER, "ALREADY_SETTLED") as tx:
        settling.settle_period(tx, period)


def _deliver_prices(world, period, congestion):
    """Noisy enough that spreads run both ways, so options and obligations differ."""
    slots, lines, prices = slots_of(period), [NEW], {}
    for hub, premium in PREMIUM.items():
        cents = [int(8000 + 100 * congestion * world.chance.gauss(premium, 3)) for _ in slots]
        prices[hub] = cents
        for (day, number), each in zip(slots, cents, strict=True):
            lines.append(f"{day},{number},{hub}2201,{each / 100:.2f}")
    give_prices(world.market, "\n".join(lines))
    return prices
