"""Assignments of every kind, and those that come to nothing."""

from domain.participants import CLEARING_MANAGER_CODE, Scope
from services.assignments import answers, proposals
from services.records.assignments import get_assignment
from tests.services.simulation.world import decimal


def trade(world):
    """Between auctions."""
    for _ in range(3):
        number, assignor, assignee = _parties(world)
        lot, chance = world.auditor.lots[number], world.chance
        mw = lot.mw if chance.random() < 0.35 else world.some_mw(lot.mw)
        price = chance.choice([None, world.some_price(lot.product, -50, 200)])
        proposal = propose(world, assignor, number, assignee, mw, price)
        outcome = chance.choice(["declined", "withdrawn", *["confirmed"] * 6])
        if outcome == "confirmed":
            confirm(world, assignee, proposal)
            continue
        with world.step(f"assignment {outcome}"):
            if outcome == "declined":
                with world.as_(assignee) as tx:
                    answers.decline(tx, proposal)
            else:
                with world.as_(assignor) as tx:
                    proposals.withdraw(tx, proposal)
        with world.refused(assignee, "ALREADY_DECIDED") as tx:
            answers.confirm(tx, proposal)
    for code in world.suspended:
        number, assignor, _ = _parties(world)
        with world.refused(assignor, "PARTICIPANT_SUSPENDED") as tx:
            proposals.propose(tx, str(number), code)


def try_during_an_auction(world):
    number, assignor, assignee = _parties(world)
    proposal = propose(world, assignor, number, assignee, world.auditor.lots[number].mw, None)
    with world.refused(assignee, "AUCTION_IN_PROGRESS") as tx:
        answers.confirm(tx, proposal)
    with world.step("assignment withdrawn"), world.as_(assignor) as tx:
        proposals.withdraw(tx, proposal)


def default(world):
    """The Clearing Manager takes a defaulter's FTR, and passes it on at a price."""
    number, defaulter, buyer = _parties(world)
    lot, manager = world.auditor.lots[number], CLEARING_MANAGER_CODE
    world.deliver_limits([defaulter], in_breach=True)
    confirm(world, Scope.OPERATOR, propose(world, manager, number, manager, lot.mw, None))
    price = world.some_price(lot.product)
    confirm(world, buyer, propose(world, manager, number, buyer, lot.mw, price))
    world.deliver_limits([defaulter])
    world.happened["default"] += 1


def _parties(world):
    """An FTR, its holder and another company. Most are for the months that are settled soonest."""
    lots = world.auditor.lots
    held = world.held(world.active)
    number = min(world.chance.choices(held, k=3), key=lambda each: lots[each].period)
    holder = lots[number].holder
    return number, holder, world.chance.choice([code for code in world.active if code != holder])


def propose(world, proposer, number, assignee, mw, price):
    with world.step("assignment proposed"), world.as_(proposer) as tx:
        dollars = None if price is None else decimal(price)
        proposal = proposals.propose(tx, str(number), assignee, decimal(mw), dollars)
    world.proposed[proposal] = proposer, number, assignee, mw, price
    return proposal


def register(world, tx, proposal):
    new_number = get_assignment(tx, answers.confirm(tx, proposal)).assigned_ftr_id
    return world.auditor.assigned(*world.proposed[proposal], world.today, new_number)


def confirm(world, who, proposal):
    _, number, _, mw, price = world.proposed[proposal]
    size = "whole" if mw == world.auditor.lots[number].mw else "part"
    terms = "no price" if price is None else "a negative price" if price < 0 else "a price"
    with world.step(f"{size} assigned at {terms}"), world.as_(who) as tx:
        difference = register(world, tx, proposal)
    if difference:
        world.happened["difference paid " + ("out" if difference > 0 else "in")] += 1
