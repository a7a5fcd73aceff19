"""Short ways for made-up companies and officials to move money, through the real services."""

from datetime import timedelta
from decimal import Decimal

import pytest

from domain.errors import Refusal
from domain.participants import CLEARING_MANAGER_CODE, ParticipantStatus, Scope
from services.actor import SYSTEM, acting_as
from services.assignments import answers, proposals
from services.participants.changes import set_status
from services.portfolios.reading import own_cover
from services.records.assignments import get_assignment
from services.records.auctions import get_auction
from tests.support.bidding import give_prudentials

MANAGER = CLEARING_MANAGER_CODE


def actor(who):
    """A company's bidder, the Clearing Manager by its code, or a scope."""
    if isinstance(who, Scope):
        return acting_as(who)
    return acting_as(Scope.CLEARING_MANAGER) if who == MANAGER else acting_as(Scope.BIDDER, who)


def propose(market, who, assignee, mw=None, price=None, ftr=1):
    with market.write(actor(who)) as tx:
        terms = [None if each is None else Decimal(each) for each in (mw, price)]
        return proposals.propose(tx, str(ftr), assignee, *terms)


def confirm(market, who, proposal):
    """Gives the number of the assignee's FTR."""
    with market.write(actor(who)) as tx:
        return get_assignment(tx, answers.confirm(tx, proposal)).assigned_ftr_id


def assign(market, assignor, assignee, **terms):
    return confirm(market, assignee, propose(market, assignor, assignee, **terms))


def status_of(market, proposal):
    with market.read(SYSTEM) as tx:
        return get_assignment(tx, proposal).status


def deliver(market, clock, code, limit="1000000000", in_breach=False):
    """A new limit, a moment after all that has happened."""
    clock.now += timedelta(seconds=1)
    give_prudentials(market, [code], periods=(), limit=limit, in_breach=in_breach)


def used(market, code, auction=None):
    with market.read(actor(code)) as tx:
        return own_cover(tx, get_auction(tx, auction) if auction else None).used_dollars


def change_standing(market, code, status):
    with market.write(actor(Scope.OPERATOR)) as tx:
        set_status(tx, code, ParticipantStatus(status), "A made-up reason.")


def refused(act, *arguments, **named):
    """The one fault that an act is refused with."""
    with pytest.raises(Refusal) as raised:
        act(*arguments, **named)
    [fault] = raised.value.faults
    return fault
