from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

from domain.errors import Refusal
from domain.periods import Month, nz_time
from formats.grid import sample_grid
from formats.grid.writer import grid_zip
from services.actor import SYSTEM
from services.jobs.running import run_queued_jobs
from services.register import ftrs_of_period
from services.rentals import cases, patterns
from services.sandbox.made_up_cases import MadeUpMonth
from services.settlement import records, settling, statements
from store import events
from tests.support.builders import add_auction
from tests.support.ftrs import APRIL, an_ftr
from tests.support.prices import NEW, price_file
from tests.support.register import give_ftrs
from tests.support.rentals import edited
from tests.support.settlement import DOLLARS, assign, deliver, give_prices, hold_april, settle

MARCH = Month(2027, 3)
MAY_14 = nz_time(date(2027, 5, 14), 10)


@pytest.fixture(autouse=True)
def april(market, clock):
    hold_april(market)
    clock.now = MAY_14


def faults_of(market, period=APRIL):
    with pytest.raises(Refusal) as refused:
        settle(market, period)
    return [(fault.code, fault.message) for fault in refused.value.faults]


def flags(market):
    with market.read(SYSTEM) as tx:
        return [(ftr.settled, ftr.payment) for ftr in ftrs_of_period(tx, APRIL)]


def test_settling_flags_each_ftr_with_its_payment_and_leaves_other_periods_alone(market):
    give_ftrs(market, an_ftr(9, period=APRIL + 1))
    deliver(market, APRIL, rentals="28840")
    settle(market, APRIL)
    assert flags(market) == [(True, 18025), (True, 36050), (True, -25235)]
    with market.read(SYSTEM) as tx:
        assert [ftr.settled for ftr in ftrs_of_period(tx, APRIL + 1)] == [False]


def test_everything_that_stops_settlement_is_named_at_once(market):
    give_prices(
        market,
        price_file(APRIL, DOLLARS)
        .replace("2027-04-04,50,BEN2201,50\n", "")
        .replace("2027-04-30,48,OTA2201,60\n", ""),
    )
    give_prices(market, f"{NEW}\n2027-04-30,48,OTA2201,60\n", "interim.csv")
    give_prices(market, f"{NEW}\n2027-04-09,7,OTA2201,61\n", "rival.csv")
    add_auction(market)
    assert faults_of(market) == [
        (
            "AUCTION_IN_PROGRESS",
            "VAR_JAN_2027 offers 2027-04, and is neither published nor suspended.",
        ),
        ("RENTALS_NOT_ADVISED", "No rentals have been advised for 2027-04."),
        (
            "MISSING_EXCESS",
            "The Clearing Manager has not given the loss and constraint excess for 2027-04.",
        ),
        ("MISSING_PRICE", "The price at BEN is missing on 2027-04-04, trading period 50."),
        (
            "CONFLICTING_PRICE",
            "Prices at OTA conflict on 2027-04-09, trading period 7: "
            "$60.00 (prices.csv, upload 1) and $61.00 (rival.csv, upload 3).",
        ),
        (
            "INTERIM_PRICE",
            "The price at OTA is interim, not final, on 2027-04-30, trading period 48.",
        ),
    ]
    assert flags(market) == [(False, None)] * 3


@pytest.mark.parametrize(("damaged", "words"), [(False, "is not final"), (True, "has failed")])
def test_settlement_waits_while_a_later_case_leaves_the_rentals_in_doubt(market, damaged, words):
    name, content = MadeUpMonth(APRIL).cases()[0]
    if damaged:
        content = edited(content, ".SPDSOLVED", lambda data: data.replace(b"FIXEDLOSS", b"OTHER"))
    with market.write(SYSTEM) as tx:
        grid = grid_zip(sample_grid())
        patterns.publish_patterns(tx, patterns.check_normal_grid(tx, grid, "normal.zip"))
        number = cases.add_case(tx, cases.check_case(content, name)).id
    deliver(market, APRIL, rentals="28840")
    assert faults_of(market)[0][0] == "RENTALS_IN_PROGRESS"
    run_queued_jobs(market)
    ((code, message),) = faults_of(market)
    assert code == "RENTALS_NOT_FINAL" and words in message
    with market.write(SYSTEM) as tx:
        cases.withdraw_case(tx, str(number), "Sent in error.")
    settle(market, APRIL)


def test_a_month_that_is_running_or_has_no_ftrs_is_not_settled(market, clock):
    clock.now = APRIL.end - timedelta(microseconds=1)
    assert faults_of(market)[0][0] == "PERIOD_NOT_ENDED"
    assert faults_of(market, MARCH)[0][0] == "NOTHING_TO_SETTLE"


def test_of_four_attempts_at_once_exactly_one_settles(market):
    deliver(market, APRIL, rentals="28840")
    with ThreadPoolExecutor(4) as pool:
        errors = [f.exception() for f in [pool.submit(settle, market, APRIL) for _ in range(4)]]
    assert [error.faults[0].code for error in errors if error] == ["ALREADY_SETTLED"] * 3
    with market.read(SYSTEM) as tx:
        wanted = events.EventFilter([settling.SETTLED_EVENT])
        assert len(events.read(tx.session, 0, wanted, limit=9)) == 1


def test_a_failure_before_the_commit_saves_nothing(market):
    deliver(market, APRIL, rentals="28840")
    with pytest.raises(ConnectionError), market.write(SYSTEM) as tx:
        settling.settle_period(tx, APRIL)
        raise ConnectionError
    assert flags(market) == [(False, None)] * 3
    settle(market, APRIL)
    assert flags(market)[0] == (True, 18025)


@pytest.mark.parametrize("amount", ["-0.01", "1.001", "1e30"])
def test_an_excess_that_is_not_a_sum_of_money_is_refused(market, amount):
    with pytest.raises(Refusal) as refused, market.write(SYSTEM) as tx:
        settling.set_excess(tx, APRIL, Decimal(amount))
    assert [fault.path for fault in refused.value.faults] == [("amount",)]


def test_the_excess_can_change_until_the_month_is_settled(market):
    deliver(market, APRIL, rentals="28840", excess="1")
    with market.write(SYSTEM) as tx:
        settling.set_excess(tx, APRIL, Decimal("0.00"))
        settling.settle_period(tx, APRIL)
        assert records.get_settlement(tx, APRIL).account.rentals_amount == 0
        with pytest.raises(Refusal, match="was settled on"):
            settling.set_excess(tx, APRIL, Decimal(5))


def test_a_loss_on_assignment_is_billed_at_once_and_a_gain_at_settlement(market, clock):
    clock.now = nz_time(date(2027, 3, 10), 10)
    assign(market, 1, "TUI", "KEA", "10.0", "3.00")  # TUI pays $2 × 10 MW × 721 h.
    assign(market, 2, "KEA", "TUI", "5.0", "6.00")  # KEA is paid $1 × 5 MW × 721 h.
    clock.now = MAY_14
    deliver(market, APRIL, rentals="28840")
    settle(market, APRIL)
    with market.read(SYSTEM) as tx:
        row = records.get_settlement(tx, APRIL)
        march, april = (
            {bill.statement.participant: bill.statement for bill in statements.bills_of(tx, month)}
            for month in (MARCH, APRIL)
        )
        # Assignments move money between holders, and leave the account as it was.
        assert (row.account.amount, row.account.scaling_factor) == (108150, Fraction(3, 4))
        assert (row.differences_paid_in, row.differences_paid_out) == (14420, 3605)
        assert {code: each.net_amount for code, each in march.items()} == {"TUI": -14420}
        assert (april["KEA"].differences_paid_out, april["TUI"].differences) == (3605, ())
        assert sum(each.net_amount for each in april.values()) == row.net_amount == 28840 + 14420
