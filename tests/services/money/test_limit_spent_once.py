"""The link carries 100 MW. With no DSP or margin, 1 MW at $1 uses $721 in April and $744 in May."""

from datetime import timedelta
from decimal import Decimal

import pytest
from alembic import command
from sqlalchemy import text

from domain.participants import Scope
from services.actor import SYSTEM
from services.clearing.stages import suspend_auction
from store.migrate import alembic_config, upgrade
from tests.support.bidding import give_prudentials, submit
from tests.support.builders import APRIL, CLOSES, OPENS, add_auction
from tests.support.clearing import AUCTION, COMPANIES, MAY, RESULTS, northward, prepare, reach
from tests.support.money import actor, assign, confirm, deliver, propose, refused, used
from tests.support.register import award, trade

OTHER = "PRI_JAN_2027"
BID, WON = 150 * 10 * 721, 80 * 10 * 721


@pytest.fixture(autouse=True)
def figures(market, clock):
    prepare(market, [APRIL])
    give_prudentials(market, COMPANIES, [MAY])
    deliver(market, clock, "TUI", BID + 744)


def bid(market, clock):
    """TUI will win 80 MW at $10."""
    reach(market, clock, OPENS)
    submit(market, "TUI", AUCTION, APRIL, [northward("150", "10")])
    submit(market, "KEA", AUCTION, APRIL, [northward("20", "20")])


def bid_in_other(market, mw):
    return submit(market, "TUI", OTHER, MAY, [northward(mw, "1")])


@pytest.mark.parametrize("later", [timedelta(0), timedelta(hours=5)], ids=["open", "cleared"])
def test_bids_in_another_auction_count_in_full_until_it_is_published(market, clock, later):
    add_auction(market, OTHER, [MAY], OPENS + later)
    bid(market, clock)
    reach(market, clock, OPENS + later)
    assert used(market, "TUI", OTHER) == BID
    assert "$74.40 short" in refused(bid_in_other, market, "1.1").message
    bid_in_other(market, "1.0")
    assert used(market, "TUI", AUCTION) == BID + 744


def test_publication_frees_what_was_not_won_even_in_a_window_that_is_open(market, clock):
    add_auction(market, OTHER, [MAY], RESULTS - timedelta(hours=1))
    bid(market, clock)
    reach(market, clock, RESULTS - timedelta(hours=1))
    refused(bid_in_other, market, "600")
    reach(market, clock, RESULTS)
    assert used(market, "TUI", OTHER) == WON
    bid_in_other(market, "600")
    refused(bid_in_other, market, "100")


def test_a_suspended_auctions_bids_use_nothing(market, clock):
    bid(market, clock)
    with market.write(actor(Scope.AUTHORITY)) as tx:
        suspend_auction(tx, AUCTION, "A made-up reason.")
    assert used(market, "TUI") == 0


def test_a_limit_that_went_on_an_award_cannot_go_on_an_assignment_too(market, clock):
    bid(market, clock)
    reach(market, clock, RESULTS)
    proposal = propose(market, "KEA", "TUI", price="40")
    assert "already used $576,800.00" in refused(confirm, market, "TUI", proposal).message
    refused(propose, market, "TUI", "KEA", ftr=2, price="0")
    deliver(market, clock, "TUI", WON)
    assert used(market, "TUI") == 0
    confirm(market, "TUI", proposal)


def test_a_difference_that_is_owed_leaves_less_for_bids(market, clock):
    award(market, "EARLIER", trade("TUI", "1.0", "5.00", period=MAY))
    assign(market, "TUI", "KEA", price="3.99")
    assert "$7.44 short" in refused(bid, market, clock).message


def test_a_limit_delivered_before_publication_does_not_allow_for_the_bids_or_awards(market, clock):
    bid(market, clock)
    reach(market, clock, CLOSES)
    deliver(market, clock, "TUI", BID)
    assert used(market, "TUI") == BID
    reach(market, clock, RESULTS)
    assert used(market, "TUI") == WON


def test_a_frozen_limit_keeps_counting_from_its_own_delivery(market, clock):
    add_auction(market, OTHER, [MAY], RESULTS - timedelta(hours=1))
    bid(market, clock)
    reach(market, clock, RESULTS)
    deliver(market, clock, "TUI")
    assert (used(market, "TUI"), used(market, "TUI", OTHER)) == (0, WON)


def sell_and_buy_with_a_margin(market, clock):
    """TUI sells 10.1 MW at $10, $2.01 under the DSP. KEA buys 100 MW with $3.33 of margin."""
    give_prudentials(market, COMPANIES, dsp="12.01", margin="3.33")
    sale = northward("10.1", "-1", "SELL")
    award(market, "EARLIER", trade("TUI", "10.1", "5.00", product=sale.product))
    reach(market, clock, OPENS)
    submit(market, "TUI", AUCTION, APRIL, [sale])
    submit(market, "KEA", AUCTION, APRIL, [northward("150", "10")])
    reach(market, clock, RESULTS)


BY_HAND = {"TUI": Decimal("14637.02"), "KEA": Decimal("95172.00"), "WEKA": 0}


def test_awards_and_sales_are_valued_at_the_clearing_price(market, clock):
    sell_and_buy_with_a_margin(market, clock)
    assert {code: used(market, code) for code in COMPANIES} == BY_HAND


def test_awards_published_before_the_upgrade_count_the_same(market, clock):
    sell_and_buy_with_a_margin(market, clock)
    with market.write(SYSTEM) as tx:
        connection = tx.session.connection()
        connection.execute(text("ALTER TABLE portfolio DROP COLUMN awarded_liability"))
        connection.execute(text("DROP TABLE investor_certificate"))
        command.stamp(alembic_config(connection), "0001")
    upgrade(market.database, "0002")
    assert {code: used(market, code) for code in COMPANIES} == BY_HAND
