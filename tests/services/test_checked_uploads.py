"""An upload is checked before the write lock. What happens in between must still count."""

from dataclasses import replace
from decimal import Decimal

import pytest

from domain.auction import portfolios as limits
from domain.errors import Refusal
from domain.participants import ParticipantStatus, Scope
from services.actor import SYSTEM, acting_as
from services.portfolios import changes
from services.portfolios.reading import get_portfolio
from services.records.participants import get_participant
from tests.support.bidding import AUCTION, open_april, submit, tranche
from tests.support.builders import APRIL, CLOSES

TUI = acting_as(Scope.BIDDER, "TUI")
# Each uses $721 of a limit of $1,000.
BIDS = [tranche("0.5", "1.00")] * 2


@pytest.fixture(autouse=True)
def window(market, clock):
    open_april(market, clock, limit="1000")


def check(market, bids=BIDS):
    with market.read(TUI) as tx:
        return changes.prepare_checked_upload(tx, AUCTION, APRIL, bids, None, and_submit=True)


def save(market, prepared, actor=TUI):
    with market.write(actor) as tx:
        saved = changes.upload(tx, prepared[0], and_submit=True, checked=prepared[1])
        return get_portfolio(tx, saved)


def refusal_of(act, *arguments):
    with pytest.raises(Refusal) as refused:
        act(*arguments)
    return [fault.code for fault in refused.value.faults]


def test_a_rivals_bid_does_not_make_it_check_again(market):
    prepared = check(market)
    submit(market, "KEA", AUCTION, APRIL, BIDS)
    row = save(market, prepared)
    assert row.model_dump() == prepared[1].row.model_dump()
    assert (row.status, row.liability) == ("SUBMITTED", Decimal("721.00"))


def test_two_servers_cannot_spend_one_limit_twice(market):
    first, second = check(market), check(market)
    save(market, first)
    assert refusal_of(save, market, second) == ["PRUDENTIAL_LIMIT"]
    assert refusal_of(check, market) == ["PRUDENTIAL_LIMIT"]


def test_one_that_is_checked_again_gets_the_next_number(market):
    small = [tranche("0.1", "0.10")]
    both = check(market, small), check(market, small)
    assert [save(market, each).number for each in both] == [1, 2]


def test_rivals_can_fill_the_auction_meanwhile_and_empty_it_again(market, monkeypatch):
    monkeypatch.setattr(limits, "MAX_AUCTION_TRANCHES", 3)
    prepared = check(market)
    theirs = submit(market, "KEA", AUCTION, APRIL, BIDS)
    assert refusal_of(save, market, prepared) == refusal_of(check, market) == ["LIMIT_EXCEEDED"]
    with market.write(acting_as(Scope.BIDDER, "KEA")) as tx:
        changes.retract(tx, theirs)
    assert save(market, check(market)).status == "SUBMITTED"


def test_any_other_event_ends_what_was_remembered(market):
    prepared = check(market)
    with market.write(SYSTEM) as tx:
        get_participant(tx, "TUI").status = ParticipantStatus.SUSPENDED
        tx.record("participant.status", "TUI")
    assert refusal_of(save, market, prepared) == ["PARTICIPANT_SUSPENDED"]
    assert refusal_of(check, market) == ["PARTICIPANT_SUSPENDED"]


def test_the_window_and_the_caller_are_judged_again(market, clock):
    prepared = check(market)
    assert refusal_of(save, market, prepared, replace(TUI, scopes=frozenset())) == ["FORBIDDEN"]
    clock.now = CLOSES
    assert refusal_of(save, market, prepared) == ["WINDOW_CLOSED"]
