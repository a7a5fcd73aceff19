"""Month after month: two auctions, the assignments between them, and a settlement."""

from datetime import timedelta
from fractions import Fraction

from domain.participants import Scope
from domain.periods import nz_time
from domain.settlement.prices import slots_of
from services.settlement import settling
from tests.services.simulation import assignments, evidence
from tests.services.simulation.auctions import FATES, hold_auction
from tests.services.simulation.world import JANUARY, PREMIUM, decimal
from tests.support.clearing import auction_of
from tests.support.prices import NEW
from tests.support.settlement import give_prices, give_rentals


def live(world, months):
    fates = []
    for month in (JANUARY + ahead for ahead in range(months)):
        for kind in ("PRI", "VAR"):
            name = f"{kind}_{month.first_day:%b_%Y}".upper()
            world.reach(auction_of(world.market, name).opens_at - timedelta(days=1))
            assignments.trade(world)
            if world.chance.random() < 0.15:
                assignments.default(world)
            if world.chance.random() < 0.6:
                world.reinstate_all()
            # Dealt from a pack, so that each fate comes up whatever the seed.
            fates = fates or world.chance.sample(FATES, len(FATES))
            hold_auction(world, name, fates.pop())
        world.reach(nz_time((month + 1).first_day + timedelta(days=4), 10))
        _settle(world, month)


def _settle(world, period):
    chance = world.chance
    if not any(lot.period == str(period) for lot in world.auditor.lots.values()):
        return
    spot_prices = _deliver_prices(world, period, congestion=chance.choice([0.5, 1, 3]))
    rentals, excess = (Fraction(chance.randint(0, 30_000_000), 100) for _ in range(2))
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
        world.auditor.settled(str(period), spot_prices, funds, *shown)
    scaled = world.auditor.scaling_factors[str(period)] < 1
    world.happened["period " + ("scaled" if scaled else "paid in full")] += 1
    with world.refused(Scope.CLEARING_MANAGER, "ALREADY_SETTLED") as tx:
        settling.settle_period(tx, period)


def _deliver_prices(world, period, congestion):
    """Noisy enough that spreads run both ways, so options and obligations differ."""
    slots, lines, prices = slots_of(period), [NEW], {}
    for hub, premium in PREMIUM.items():
        cents = [int(8000 + 100 * congestion * world.chance.gauss(premium, 3)) for _ in slots]
        prices[hub] = [Fraction(each, 100) for each in cents]
        for (day, number), each in zip(slots, cents, strict=True):
            lines.append(f"{day},{number},{hub}2201,{each / 100:.2f}")
    give_prices(world.market, "\n".join(lines))
    return prices
