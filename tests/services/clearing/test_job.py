from decimal import Decimal

import pytest

from domain.auction.solver import Solver
from domain.auction.status import AuctionStatus
from domain.errors import Refusal
from services.actor import SYSTEM
from services.clearing import job
from services.clearing.policy import set_clearing_policy
from services.clearing.results import book_of, results_of
from services.clearing.stages import CLEAR_JOB, failure_details, rerun_clearing
from services.jobs.kinds import queue_job
from services.jobs.running import run_job
from services.timetable import run_due
from store.tables.platform import JobRow, JobState
from tests.support.api import counting_statements
from tests.support.bidding import submit
from tests.support.builders import APRIL, CLOSES, OPENS, add_auction
from tests.support.clearing import (
    AUCTION,
    MAY,
    RESULTS,
    auction_of,
    break_the_optimiser,
    northward,
    reach,
)
from tests.support.markets import catch_up

BY_HAND = [("KEA", 20), ("KEA", 0), ("TUI", 80)]


def awards(market):
    with market.read(SYSTEM) as tx:
        return [(row.participant, row.awarded_mw) for row in book_of(tx, AUCTION, APRIL)]


@pytest.mark.parametrize("solver", Solver)
def test_every_period_is_cleared_once_the_window_closes(market, clock, bids, solver):
    with market.write(SYSTEM) as tx:
        set_clearing_policy(tx, solver=solver)
    reach(market, clock)
    with market.read(SYSTEM) as tx:
        april, may = results_of(tx, AUCTION)
    assert auction_of(market).status is AuctionStatus.CLEARED
    assert awards(market) == BY_HAND
    assert (april.solver, april.value_per_hour, april.net_revenue) == (solver, 1200, 1000 * 721)
    assert (may.period, may.tranche_count, may.bought_mw) == (MAY, 0, 0)


def test_a_result_that_fails_its_check_fails_the_auction_and_names_no_bid_in_public(
    market, clock, bids, monkeypatch
):
    break_the_optimiser(monkeypatch)
    reach(market, clock, RESULTS)
    auction = auction_of(market)
    assert auction.status is AuctionStatus.FAILED
    assert auction.status_reason == (
        "2027-04 did not clear. The result failed its independent check."
    )
    with market.read(SYSTEM) as tx:
        assert results_of(tx, AUCTION) == []
        assert "Bid 2" in failure_details(tx, [AUCTION])[AUCTION]
    assert awards(market) == []


def test_a_failed_auction_clears_again_with_the_same_bids(market, clock, bids, monkeypatch):
    break_the_optimiser(monkeypatch)
    reach(market, clock)
    monkeypatch.undo()
    with market.write(SYSTEM) as tx:
        rerun_clearing(tx, AUCTION)
    catch_up(market)
    assert auction_of(market).status_reason is None
    assert awards(market) == BY_HAND


def test_an_auction_with_no_grid_fails_and_says_so(market, clock):
    add_auction(market)
    reach(market, clock, OPENS)
    reach(market, clock)
    auction = auction_of(market)
    assert auction.status is AuctionStatus.FAILED
    assert "has no grid for 2027-04" in auction.status_reason


def test_an_open_auction_cannot_be_cleared_early(market, bids):
    with pytest.raises(Refusal, match="is open"), market.write(SYSTEM) as tx:
        rerun_clearing(tx, AUCTION)


def test_a_job_that_dies_part_way_starts_again_and_saves_nothing_twice(
    market, clock, bids, monkeypatch
):
    clear_period = job.clear_period

    def die_on_may(rows, bids, *more):
        if not bids:
            raise MemoryError
        return clear_period(rows, bids, *more)

    monkeypatch.setattr(job, "clear_period", die_on_may)
    clock.now = CLOSES
    run_due(market)
    run_job(market, 1, "first worker")
    with market.read(SYSTEM) as tx:
        assert tx.session.get_one(JobRow, 1).state is JobState.QUEUED
        assert results_of(tx, AUCTION) == []
    monkeypatch.undo()
    catch_up(market)
    assert awards(market) == BY_HAND


def test_a_second_job_leaves_a_published_auction_alone(market, clock, bids):
    reach(market, clock, RESULTS)
    with market.write(SYSTEM) as tx:
        queue_job(tx, CLEAR_JOB, AUCTION)
    catch_up(market)
    assert auction_of(market).status is AuctionStatus.PUBLISHED
    assert awards(market) == BY_HAND


def test_a_thousand_awards_are_saved_and_published_in_a_few_hundred_statements_at_most(
    market, clock, bids
):
    many = [northward("0.1", 30 + Decimal(cents) / 100) for cents in range(1000)]
    submit(market, "WEKA", AUCTION, APRIL, many)
    with counting_statements(market) as statements:
        reach(market, clock, RESULTS)
    assert awards(market).count(("WEKA", Decimal("0.1"))) == 1000
    assert sum(not statement.startswith("SELECT") for statement in statements) < 80
    assert len(statements) < 400
