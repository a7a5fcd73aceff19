"""With KEA's bids, TUI wins 80 MW of the 100 MW link and KEA 20. Without them, TUI wins it all."""

from datetime import timedelta

import pytest

from domain.participants import ParticipantRole, ParticipantStatus, Scope, TradingActivity
from services.actor import SYSTEM
from services.clearing import job
from services.clearing.exports import export_auction
from services.clearing.publication import publish_auction
from services.clearing.stages import rerun_clearing
from services.participants import changes
from services.portfolios.preview import preview
from services.prudential.feed import FeedKind, feed_filter
from services.records.participants import get_participant
from services.register import ftrs_of_period
from services.timetable import run_due
from store import events
from tests.support.bidding import submit
from tests.support.builders import APRIL, CLOSES, OPENS
from tests.support.clearing import (
    AUCTION,
    RESULTS,
    auction_of,
    break_the_optimiser,
    northward,
    prepare,
    reach,
    take_bids,
)
from tests.support.command import ftr
from tests.support.money import (
    MANAGER,
    actor,
    change_standing,
    confirm,
    deliver,
    propose,
    refused,
    used,
)
from tests.support.register import award, trade

WHY = "A made-up reason."
BARS = {
    "suspended": lambda tx: changes.set_status(tx, "KEA", ParticipantStatus.SUSPENDED, WHY),
    "cancelled": lambda tx: changes.set_status(tx, "KEA", ParticipantStatus.CANCELLED, WHY),
    "no auctions": lambda tx: changes.suspend_from(tx, "KEA", TradingActivity.AUCTIONS, WHY),
    "no role": lambda tx: changes.set_roles(tx, "KEA", [ParticipantRole.PURCHASER]),
}


@pytest.fixture
def bids(market, clock):
    prepare(market, [APRIL])
    take_bids(market, clock)


def register(market):
    with market.read(SYSTEM) as tx:
        return sorted((each.holder, each.volume_mw) for each in ftrs_of_period(tx, APRIL))


def as_operator(market, act, *arguments):
    with market.write(actor(Scope.OPERATOR)) as tx:
        return act(tx, *arguments)


@pytest.mark.parametrize("stage", ["timer late", "queued", "cleared"])
@pytest.mark.parametrize("bar", BARS)
def test_a_company_barred_after_the_close_wins_nothing(market, clock, bids, bar, stage):
    clock.now = CLOSES
    if stage == "queued":
        run_due(market)
    elif stage == "cleared":
        reach(market, clock)
    as_operator(market, BARS[bar])
    assert refused(as_operator, market, publish_auction, AUCTION).code == "NOT_CLEARED"
    reach(market, clock, RESULTS)
    assert register(market) == [("TUI", 100)]


def test_a_job_that_has_read_the_bids_saves_nothing(market, clock, bids, monkeypatch):
    clear_period, books = job.clear_period, []

    def suspend_while_solving(rows, bids, *more):
        books.append(len(bids))
        if len(books) == 1:
            change_standing(market, "KEA", "SUSPENDED")
        return clear_period(rows, bids, *more)

    monkeypatch.setattr(job, "clear_period", suspend_while_solving)
    reach(market, clock, RESULTS)
    assert (books, register(market)) == ([3, 1], [("TUI", 100)])


def test_a_failed_auction_stays_failed_and_is_run_again_without_it(
    market, clock, bids, monkeypatch
):
    break_the_optimiser(monkeypatch)
    reach(market, clock)
    monkeypatch.undo()
    change_standing(market, "KEA", "SUSPENDED")
    assert auction_of(market).status == "FAILED"
    as_operator(market, rerun_clearing, AUCTION)
    reach(market, clock, RESULTS)
    assert register(market) == [("TUI", 100)]


def test_reinstatement_brings_no_bid_back_and_the_export_verifies(market, clock, bids, tmp_path):
    reach(market, clock)
    change_standing(market, "KEA", "SUSPENDED")
    change_standing(market, "KEA", "ACTIVE")
    reach(market, clock, RESULTS)
    assert (register(market), used(market, "KEA")) == ([("TUI", 100)], 0)
    with market.read(SYSTEM) as tx:
        (tmp_path / "export.zip").write_bytes(export_auction(tx, AUCTION))
        reports = events.read(tx.session, 0, feed_filter(FeedKind.POTENTIAL_LIABILITIES))
    assert [list(each.data["liabilities"]) for each in reports] == [["KEA", "TUI"], ["TUI"]]
    assert ftr("verify", tmp_path / "export.zip").returncode == 0


def test_the_public_stages_do_not_show_whether_the_company_had_bid(market, clock, bids):
    reach(market, clock)
    change_standing(market, "WEKA", "SUSPENDED")
    assert auction_of(market).status == "CLOSED"
    reach(market, clock, RESULTS)
    assert register(market) == [("KEA", 20), ("TUI", 80)]


def test_a_bar_from_assignments_or_after_publication_changes_no_result(market, clock, bids):
    reach(market, clock)
    as_operator(market, changes.suspend_from, "KEA", TradingActivity.ASSIGNMENTS, WHY)
    assert auction_of(market).status == "CLEARED"
    reach(market, clock, RESULTS)
    change_standing(market, "KEA", "CANCELLED")
    assert register(market) == [("KEA", 20), ("TUI", 80)]


def test_a_result_stored_with_a_suspended_winner_is_never_published(market, clock, bids):
    """An earlier release left such bids in the auction."""
    reach(market, clock)
    with market.write(SYSTEM) as tx:
        get_participant(tx, "KEA").status = ParticipantStatus.SUSPENDED
    assert refused(as_operator, market, publish_auction, AUCTION).code == "STALE_RESULT"
    reach(market, clock, RESULTS)
    assert register(market) == [("TUI", 100)]


SALE = northward("10", "-1", "SELL")


@pytest.fixture
def holding(market, bids):
    """WEKA holds 10 MW, and was in good standing when the figures were frozen."""
    award(market, "EARLIER", trade("WEKA", "10", "2", product=SALE.product))


@pytest.mark.parametrize("when", [OPENS, CLOSES], ids=["open", "cleared"])
def test_a_defaulters_sell_bid_cannot_undo_the_clearing_managers_proposal(
    market, clock, holding, when
):
    submit(market, "WEKA", AUCTION, APRIL, [SALE])
    reach(market, clock, when)
    deliver(market, clock, "WEKA", in_breach=True)
    taking = propose(market, MANAGER, "KEA")
    reach(market, clock, RESULTS)
    assert confirm(market, "KEA", taking) == 1
    assert register(market) == [("KEA", 10), ("KEA", 20), ("TUI", 70)]


def test_a_defaulter_cannot_bid_while_the_proposal_waits(market, clock, holding):
    deliver(market, clock, "WEKA", in_breach=True)
    propose(market, MANAGER, "KEA")
    fault = refused(submit, market, "WEKA", AUCTION, APRIL, [SALE])
    assert fault.code == "IN_BREACH"
    with market.read(actor("WEKA")) as tx:
        assert preview(tx, AUCTION, APRIL, [SALE]).faults == [fault]


def test_a_sell_bid_made_between_two_breaches_is_left_out(market, clock, holding):
    deliver(market, clock, "WEKA", in_breach=True)
    taking = propose(market, MANAGER, "KEA")
    deliver(market, clock, "WEKA")
    submit(market, "WEKA", AUCTION, APRIL, [SALE])
    reach(market, clock, CLOSES + timedelta(hours=1))
    deliver(market, clock, "WEKA", in_breach=True)
    reach(market, clock, RESULTS)
    assert confirm(market, "KEA", taking) == 1


def test_what_the_clearing_manager_is_told_of_a_limit_leaves_out_sealed_bids(
    market, clock, holding
):
    submit(market, "WEKA", AUCTION, APRIL, [northward("1", "7")])
    deliver(market, clock, "WEKA", "0", in_breach=True)
    assert "already used $0.00" in refused(propose, market, MANAGER, "KEA", price="-1").message
