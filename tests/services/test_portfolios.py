from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from decimal import Decimal
from threading import Barrier

import pytest

from domain.auction.portfolios import MAX_PORTFOLIO_TRANCHES
from domain.auction.status import AuctionStatus
from domain.errors import Refusal
from domain.participants import Scope
from services.actor import SYSTEM, acting_as
from services.auctions.windows import potential_liabilities
from services.notices import list_notices
from services.portfolios import changes, reset_auction, submitted_bids, withdraw_participant
from services.records.auctions import get_auction, set_status
from services.timetable import run_due
from store.paging import PageRequest
from tests.support.bidding import AUCTION, give_prudentials, open_april, submit, tranche
from tests.support.builders import APRIL, CLOSES, OPENS, add_auction
from tests.support.ftrs import an_ftr
from tests.support.register import give_ftrs

TUI = acting_as(Scope.BIDDER, "TUI")


def book(market):
    with market.read(SYSTEM) as tx:
        return [each.bid for each in submitted_bids(tx, AUCTION, APRIL)]


def prepared(market, given):
    with market.read(TUI) as tx:
        return changes.prepare_upload(tx, AUCTION, APRIL, given)


def outcome(market, act):
    try:
        with market.write(TUI) as tx:
            act(tx)
    except Refusal as refused:
        return refused.faults[0].code
    return "ACCEPTED"


@pytest.mark.parametrize(
    ("bid", "code"),
    [(tranche("3.0", "5"), "PRUDENTIAL_LIMIT"), (tranche("3.0", "-5", "SELL"), "OVERSOLD")],
)
def test_simultaneous_submissions_cannot_together_pass_a_limit_or_oversell(
    market, clock, bid, code
):
    open_april(market, clock, limit="36050")  # Like the holding, enough for 10 MW.
    give_ftrs(market, an_ftr(mw="10.0"))
    start = Barrier(8)

    def race(_):
        ready = prepared(market, [bid])
        start.wait(60)
        return outcome(market, lambda tx: changes.upload(tx, ready, and_submit=True))

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(race, range(8))) == ["ACCEPTED"] * 3 + [code] * 5
    assert len(book(market)) == 3


def test_a_bid_that_is_read_before_the_close_and_saved_after_it_is_refused(market, clock):
    open_april(market, clock)
    ready = prepared(market, [tranche("1.0", "5")])
    clock.now = CLOSES
    assert outcome(market, lambda tx: changes.upload(tx, ready, and_submit=True)) == "WINDOW_CLOSED"
    assert book(market) == []


def test_a_windows_opening_and_its_close_are_special_notices(market, clock):
    open_april(market, clock)
    clock.now = CLOSES
    run_due(market)
    with market.read(SYSTEM) as tx:
        notices = list_notices(tx, PageRequest(10, None), AUCTION, special=True).items
        assert {f"{AUCTION} is open", f"{AUCTION} is closed"} <= {each.title for each in notices}


def test_one_limit_covers_all_of_an_auctions_periods(market, clock):
    open_april(market, clock, periods=(APRIL + 1, APRIL + 2), limit="40000")
    other = add_auction(market, "PRI_JAN_2027", (APRIL + 1, APRIL + 2))
    submit(market, "TUI", other, APRIL + 1, [tranche("10.0", "5")])
    with pytest.raises(Refusal, match=r"already used \$37,200.00"):
        submit(market, "TUI", other, APRIL + 2, [tranche("1.0", "5")])


def test_an_auction_waits_while_another_of_its_period_is_in_progress(market, clock):
    open_april(market, clock)
    later = add_auction(market, "PRI_JAN_2027", opens_at=OPENS + timedelta(hours=1))
    clock.now = OPENS + timedelta(hours=1)
    run_due(market)
    with pytest.raises(Refusal, match="until an earlier auction"):
        submit(market, "TUI", later, APRIL, [tranche("1.0", "5")])


def test_a_rescheduled_auction_needs_new_submissions_against_new_figures(market, clock):
    open_april(market, clock)
    id = submit(market, "TUI", AUCTION, APRIL, [tranche("10.0", "5")])
    with market.write(SYSTEM) as tx:
        set_status(tx, get_auction(tx, AUCTION), AuctionStatus.SUSPENDED)
    assert outcome(market, lambda tx: changes.retract(tx, id)) == "AUCTION_SUSPENDED"
    give_prudentials(market, ["TUI"], margin="5")
    with market.write(SYSTEM) as tx:
        reset_auction(tx, AUCTION)
        set_status(tx, get_auction(tx, AUCTION), AuctionStatus.SCHEDULED)
    assert book(market) == []
    assert outcome(market, lambda tx: changes.submit(tx, id)) == "ACCEPTED"
    clock.now = CLOSES
    with market.read(SYSTEM) as tx:
        assert potential_liabilities(tx, AUCTION) == {"TUI": Decimal("72100.00")}


def test_a_withdrawn_participant_leaves_an_open_auction_but_not_a_closed_one(market, clock):
    open_april(market, clock)
    for code, when in (("TUI", OPENS), ("KEA", CLOSES)):
        submit(market, code, AUCTION, APRIL, [tranche("1.0", "5")])
        clock.now = when
        with market.write(SYSTEM) as tx:
            withdraw_participant(tx, code)
    assert [bid.participant for bid in book(market)] == ["KEA"]


def test_a_portfolio_takes_300_000_tranches_and_no_more(market, clock):
    open_april(market, clock)
    rows = "".join(f"OPT,BEN,OTA,0.1,{n % 1000 / 100}\n" for n in range(MAX_PORTFOLIO_TRANCHES))
    ready = prepared(market, (f"type,source,sink,mw,price\n{rows}".encode(), "large.csv"))
    assert outcome(market, lambda tx: changes.upload(tx, ready, and_submit=True)) == "ACCEPTED"
    bids = book(market)
    assert (len(bids), bids[-1].price) == (300_000, Decimal("9.99"))
    with pytest.raises(Refusal, match="1 to 300,000 tranches"):
        prepared(market, [tranche("0.1", "1")] * 300_001)
