from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from decimal import Decimal
from threading import Barrier

import pytest

from domain.auction.status import AuctionStatus
from domain.errors import Refusal
from domain.participants import Scope
from domain.products import FtrType, Product
from services.actor import SYSTEM, acting_as
from services.clearing import job, publication
from services.clearing.policy import set_clearing_policy
from services.clearing.publication import publish_auction
from services.clearing.results import book_of, results_of
from services.clearing.stages import rerun_clearing, suspend_auction
from services.register import ftrs_of_period
from services.timetable import run_due
from store.tables.platform import JobRow, JobState
from tests.support.bidding import submit
from tests.support.builders import APRIL, CLOSES, OPENS
from tests.support.clearing import AUCTION, RESULTS, auction_of, northward, reach
from tests.support.markets import catch_up
from tests.support.register import award, trade

HOURS = 721
BY_HAND = [("KEA", 20, 20 * 10 * HOURS), ("TUI", 80, 80 * 10 * HOURS)]


def register(market):
    with market.read(SYSTEM) as tx:
        return sorted((f.holder, f.volume_mw, f.cost) for f in ftrs_of_period(tx, APRIL))


def publish(market):
    with market.write(acting_as(Scope.OPERATOR)) as tx:
        publish_auction(tx, AUCTION)


def suspend(market):
    with market.write(acting_as(Scope.AUTHORITY)) as tx:
        suspend_auction(tx, AUCTION, "A made-up reason.")


def hold(market, mw):
    northbound = Product(FtrType.OPTION, "BEN", "HAY")
    award(market, "EARLIER", trade("WEKA", mw, "2", product=northbound))


def race(market, *acts):
    """Each act's refusal code, or None where it went through."""
    start = Barrier(len(acts))

    def attempt(act):
        start.wait()
        try:
            return act(market)
        except Refusal as refused:
            return refused.faults[0].code

    with ThreadPoolExecutor(len(acts)) as pool:
        return list(pool.map(attempt, acts))


def test_the_timetable_publishes_at_the_results_time_and_not_before(market, clock, bids):
    reach(market, clock, RESULTS - timedelta(seconds=1))
    assert register(market) == []
    reach(market, clock, RESULTS)
    assert auction_of(market).published_at == RESULTS
    assert register(market) == BY_HAND


def test_the_operator_can_hold_results_for_review_and_publish_them_later(market, clock, bids):
    with market.write(SYSTEM) as tx:
        set_clearing_policy(tx, publish_automatically=False)
    reach(market, clock, RESULTS)
    assert register(market) == []
    publish(market)
    assert register(market) == BY_HAND


def test_a_sale_lowers_the_sellers_ftr_by_its_proceeds(market, clock, bids):
    hold(market, "90")
    submit(market, "WEKA", AUCTION, APRIL, [northward("90", "-15", "SELL")])
    reach(market, clock, RESULTS)
    assert register(market) == [
        ("KEA", 20, 20 * 15 * HOURS),
        ("WEKA", 80, (90 * 2 - 10 * 15) * HOURS),
    ]


def test_an_auction_that_has_not_cleared_cannot_be_published(market, bids):
    assert race(market, publish) == ["NOT_CLEARED"]


def test_of_several_publications_at_once_exactly_one_happens(market, clock, bids):
    reach(market, clock)
    outcomes = race(market, *[publish] * 4)
    reach(market, clock, RESULTS)
    assert sorted(outcomes, key=str) == ["ALREADY_PUBLISHED"] * 3 + [None]
    assert register(market) == BY_HAND


def test_a_publication_that_breaks_off_leaves_nothing_and_is_tried_again(
    market, clock, bids, monkeypatch
):
    reach(market, clock)
    monkeypatch.setattr(publication, "set_status", lambda *_: 1 / 0)
    reach(market, clock, RESULTS)
    assert (auction_of(market).status, register(market)) == (AuctionStatus.CLEARED, [])
    monkeypatch.undo()
    catch_up(market)
    assert register(market) == BY_HAND


def test_a_result_is_not_published_if_holdings_changed_under_it(market, clock, bids):
    reach(market, clock)
    hold(market, "50")
    assert race(market, publish) == ["STALE_RESULT"]
    reach(market, clock, RESULTS)
    assert "must be cleared again" in auction_of(market).status_reason
    with market.write(SYSTEM) as tx:
        rerun_clearing(tx, AUCTION)
    catch_up(market)
    assert [mw for _, mw, _ in register(market)] == [Decimal(20), Decimal(30), Decimal(50)]


@pytest.mark.parametrize("instant", [OPENS, CLOSES], ids=["open", "cleared"])
def test_a_suspended_auction_publishes_nothing(market, clock, bids, instant):
    reach(market, clock, instant)
    suspend(market)
    reach(market, clock, RESULTS)
    assert race(market, publish, suspend) == ["ALREADY_SUSPENDED"] * 2
    assert register(market) == []
    with market.read(acting_as(Scope.BIDDER, "TUI")) as tx:
        assert results_of(tx, AUCTION) == []


def test_suspension_stops_a_running_job_from_saving_anything(market, clock, bids, monkeypatch):
    clear_period, solved = job.clear_period, []

    def suspend_while_solving(*inputs):
        suspend(market)
        solved.append(clear_period(*inputs))
        return solved[-1]

    monkeypatch.setattr(job, "clear_period", suspend_while_solving)
    reach(market, clock, RESULTS)
    assert (auction_of(market).status, len(solved)) == (AuctionStatus.SUSPENDED, 1)
    with market.read(SYSTEM) as tx:
        assert tx.session.get_one(JobRow, 1).state is JobState.CANCELLED
        assert list(book_of(tx, AUCTION, APRIL)) == results_of(tx, AUCTION) == []


@pytest.mark.parametrize("publisher", [publish, run_due], ids=["operator", "timetable"])
@pytest.mark.parametrize("order", [1, -1])
def test_when_suspension_and_publication_race_exactly_one_wins(
    market, clock, bids, publisher, order
):
    reach(market, clock)
    clock.now = RESULTS
    suspension, _ = race(market, *[suspend, publisher][::order])[::order]
    assert (suspension, auction_of(market).status, register(market)) in [
        (None, AuctionStatus.SUSPENDED, []),
        ("ALREADY_PUBLISHED", AuctionStatus.PUBLISHED, BY_HAND),
    ]
