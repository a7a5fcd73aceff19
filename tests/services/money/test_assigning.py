"""TUI holds a 10 MW option for April 2027 (721 hours) that cost $5/MW/h. KEA is its friend."""

import random
from collections import Counter
from contextlib import suppress
from decimal import Decimal

import pytest

from domain.errors import Refusal
from domain.participants import Scope
from domain.prudential import TradingLimit
from domain.settlement.hedge_values import HedgeValue
from domain.settlement.payments import settle
from services.actor import SYSTEM
from services.assignments import answers, proposals
from services.prudential.deliveries import deliver_limits
from services.register import ftrs_of_period
from services.settlement.positions import differences, holding_of
from tests.support.bidding import give_prudentials
from tests.support.builders import APRIL, add_companies
from tests.support.ftrs import NORTHWARD
from tests.support.money import (
    MANAGER,
    actor,
    assign,
    change_standing,
    confirm,
    deliver,
    propose,
    refused,
    status_of,
    used,
)
from tests.support.register import award, trade

COMPANIES = ("TUI", "KEA", "MOA")
LIMIT = 100_000


@pytest.fixture(autouse=True)
def holding(market):
    add_companies(market, *COMPANIES)
    give_prudentials(market, COMPANIES, limit=LIMIT, dsp="4", margin="1")
    award(market, "PRI_MAR_2026", trade("TUI", "10.0", "5.00"))


def obstacles(market, who, proposal):
    with market.read(actor(who)) as tx:
        return list(answers.obstacles_by_assignment(tx, [proposal]).get(proposal, ()))


def test_a_tenth_of_a_megawatt_at_minus_100_000_dollars_needs_its_whole_difference(market):
    fault = refused(propose, market, "TUI", "KEA", mw="0.1", price="-100000")
    assert fault.code == "PRUDENTIAL_LIMIT"
    assert "This needs $7,210,360.50" in fault.message


def test_an_absurdly_high_price_needs_the_assignees_limit(market):
    proposal = propose(market, "TUI", "KEA", mw="0.1", price="100000")
    assert "This needs $7,209,783.70" in refused(confirm, market, "KEA", proposal).message


def test_a_difference_fits_the_limit_to_the_cent(market, clock):
    deliver(market, clock, "TUI", "7209.99")
    assert "$0.01 short" in refused(propose, market, "TUI", "KEA", price="4").message
    deliver(market, clock, "TUI", "7210.00")
    assign(market, "TUI", "KEA", price="4")
    assert used(market, "TUI") == 7210


def test_parts_that_each_fit_cannot_together_pass_the_limit(market):
    first, second = (propose(market, "TUI", "KEA", mw="0.1", price="-995") for _ in range(2))
    confirm(market, "KEA", first)  # 0.1 MW × 721 h × $1,000 = $72,100
    told_friend = refused(confirm, market, "KEA", second)
    assert told_friend.message == "TUI does not pass the prudential check."
    assert obstacles(market, "KEA", second) == [told_friend]
    assert "$44,200.00 short" in obstacles(market, "TUI", second)[0].message


def test_a_gain_that_is_not_yet_paid_frees_none_of_the_limit(market):
    assign(market, "TUI", "KEA", mw="0.1", price="1000")
    assert used(market, "TUI") == 0
    assert refused(propose, market, "TUI", "KEA", mw="0.1", price="-1395").code == (
        "PRUDENTIAL_LIMIT"
    )


def test_a_cost_that_was_run_up_cannot_be_shed_without_cover(market):
    part = assign(market, "TUI", "KEA", mw="0.1", price="1000")
    fault = refused(propose, market, "KEA", "TUI", ftr=part, price="0")
    assert "This needs $72,100.00" in fault.message


def test_a_company_that_is_off_the_list_can_assign_only_where_it_pays_nothing(market):
    with market.write(actor(MANAGER)) as tx:
        deliver_limits(tx, [TradingLimit("KEA", Decimal(LIMIT))], whole_list=True)
    assert refused(propose, market, "TUI", "KEA", price="4.99").code == "NO_TRADING_LIMIT"
    assert assign(market, "TUI", "KEA") == 1


@pytest.mark.parametrize("price", [None, "4", "6"])
def test_a_company_in_breach_cannot_assign_to_a_friend_even_by_an_older_proposal(
    market, clock, price
):
    stale = propose(market, "TUI", "KEA", mw="1", price=price)
    deliver(market, clock, "TUI", in_breach=True)
    assert refused(propose, market, "TUI", "KEA", mw="1", price=price).code == "IN_BREACH"
    fault = refused(confirm, market, "KEA", stale)
    assert (fault.code, "breach" in fault.message) == ("PRUDENTIAL_LIMIT", False)


def test_a_defaulter_cannot_end_the_clearing_managers_proposal(market, clock):
    stale = propose(market, "TUI", "KEA")
    deliver(market, clock, "TUI", in_breach=True)
    taking = propose(market, MANAGER, "MOA")
    refused(confirm, market, "KEA", stale)
    for act in (answers.decline, proposals.withdraw):
        with pytest.raises(Refusal, match="Only"), market.write(actor("TUI")) as tx:
            act(tx, taking)
    assert confirm(market, "MOA", taking) == 1
    assert status_of(market, stale) == "LAPSED"


def test_a_defaulters_own_offer_to_the_clearing_manager_must_fit_its_limit(market, clock):
    deliver(market, clock, "TUI", "0", in_breach=True)
    assert refused(propose, market, "TUI", MANAGER, price="4.99").code == "PRUDENTIAL_LIMIT"
    assert assign(market, "TUI", MANAGER) == 1


def test_the_clearing_manager_can_sell_a_defaulters_ftr_at_a_fair_loss_and_no_lower(market, clock):
    """The DSP less the margin is $3."""
    deliver(market, clock, "TUI", "0", in_breach=True)
    assert "needs $72.10" in refused(propose, market, MANAGER, "KEA", price="2.99").message
    assert refused(propose, market, MANAGER, "KEA", price="-100000").code == "PRUDENTIAL_LIMIT"
    confirm(market, "KEA", propose(market, MANAGER, "KEA", price="3"))
    assert used(market, "TUI") == 14_420


def test_the_clearing_manager_moves_a_cancelled_companys_ftrs_but_not_a_suspended_ones(market):
    change_standing(market, "TUI", "SUSPENDED")
    assert refused(propose, market, MANAGER, "KEA").code == "NOT_IN_DEFAULT"
    change_standing(market, "TUI", "CANCELLED")
    assert confirm(market, "KEA", propose(market, MANAGER, "KEA", mw="4")) == 2
    assert confirm(market, Scope.OPERATOR, propose(market, MANAGER, MANAGER)) == 1


def test_suspension_and_reinstatement_give_no_limit_back(market):
    assign(market, "TUI", "KEA", mw="0.1", price="-995")
    change_standing(market, "TUI", "SUSPENDED")
    change_standing(market, "TUI", "ACTIVE")
    assert used(market, "TUI") == 72_100


@pytest.mark.parametrize("seed", range(3))
def test_whatever_friends_do_none_owes_more_than_its_limit_at_settlement(market, seed):
    """The FTR turns out to be worth the DSP less the margin, the worst that the check covers."""
    chance, done = random.Random(seed), Counter()
    for _ in range(60):
        with market.read(SYSTEM) as tx:
            ftr = chance.choice(ftrs_of_period(tx, APRIL))
        friend = chance.choice([code for code in COMPANIES if code != ftr.holder])
        mw = chance.choice([None, "0.1", "0.1"])
        price = chance.choice([None, *(chance.randint(-most, most) for most in (9, 300, 100_000))])
        done["tried"] += 1
        with suppress(Refusal):
            proposal = propose(market, ftr.holder, friend, ftr=ftr.id, mw=mw, price=price)
            with market.write(actor(friend)) as tx:
                blocked = answers.obstacles_by_assignment(tx, [proposal])
                (answers.decline if blocked else answers.confirm)(tx, proposal)
            done["registered"] += not blocked
    assert 10 < done["registered"] < done["tried"] - 10

    with market.read(SYSTEM) as tx:
        held, paid = map(holding_of, ftrs_of_period(tx, APRIL)), differences(tx, period=APRIL)
    values, rentals = {NORTHWARD: HedgeValue(Decimal(3 * 721), 1442)}, Decimal(0)
    result = settle(
        APRIL, held, values, paid, rentals_advised=rentals, loss_and_constraint_excess=rentals
    )
    assert (result.account.amount, result.final_hedge_values) == (36_050, 21_630)
    owed = Counter({"TUI": -14_420})  # It bought the FTR before its limit was set.
    for payment in result.payments:
        owed[payment.holding.holder] -= payment.amount
    for difference in paid:
        owed[difference.assignor] -= difference.amount
    assert sum(owed.values()) == 0
    assert all(owed[code] <= used(market, code) <= LIMIT for code in COMPANIES)
