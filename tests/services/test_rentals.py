"""The orders in which cases, corrections, patterns and jobs can meet."""

import pytest
from sqlmodel import select

from domain.errors import Refusal
from domain.participants import Scope
from services.actor import SYSTEM, acting_as
from services.jobs.kinds import JobRun, Superseded
from services.jobs.running import run_job, start_over
from services.rentals import calculating, cases, patterns
from services.rentals.advice import advised_amount, revisions_by_period
from services.rentals.standing import standing_of
from store.tables.platform import JobRow, JobState
from store.tables.rentals import MarketCaseRow
from store.tables.settlement import SettlementRow
from tests.support.markets import catch_up
from tests.support.rentals import DECEMBER, hours_case


def supply(market, mw=150, hub="OTA", first=None, last=None):
    with market.write(SYSTEM) as tx:
        checked = patterns.check_supplied(tx, f"WKM,{hub}\n{mw},-{mw}\n".encode(), "patterns.csv")
        patterns.publish_patterns(tx, checked, first, last)


def deliver(market, content, replaces=()):
    checked = cases.check_case(content, "case.zip")
    with market.write(acting_as(Scope.PRICING_MANAGER)) as tx:
        return str(cases.add_case(tx, checked, replaces).id)


def total(market, period=DECEMBER):
    with market.read(SYSTEM) as tx:
        return standing_of(tx, period).amounts.total


def statuses(market):
    with market.read(SYSTEM) as tx:
        return list(tx.session.exec(select(MarketCaseRow.status).order_by(MarketCaseRow.id)))


def test_each_case_is_a_job_of_its_own_and_a_second_delivery_adds_nothing(market):
    supply(market)
    deliver(market, hours_case(0, 2))
    deliver(market, hours_case(2, 3))
    for job_id in (2, 2):
        run_job(market, job_id, "worker", reraise=True)
    assert (statuses(market), total(market)) == (["QUEUED", "CALCULATED"], 18_000)


@pytest.mark.parametrize("order", [(1, 2, 3), (3, 2, 1), (2, 3, 1), (1, 3, 2)])
def test_the_last_correction_stands_whichever_job_ends_first(market, order):
    supply(market)
    for dear in (50, 60, 70):
        deliver(market, hours_case(0, 1, dear))
    for job_id in order:
        run_job(market, job_id, "worker", reraise=True)
    assert (statuses(market), total(market)) == (["REPLACED", "REPLACED", "CALCULATED"], 9000)


def test_one_case_can_replace_several_that_it_names(market):
    supply(market)
    halves = [deliver(market, hours_case(first, 1)) for first in (0, 1)]
    deliver(market, hours_case(0, 2, dear=60), halves)
    catch_up(market)
    assert total(market) == 15_000
    with pytest.raises(Refusal, match=r"Case 1, case\.zip, has been replaced already"):
        deliver(market, hours_case(0, 2), halves)


def test_a_case_across_midnight_counts_in_both_months_under_their_own_patterns(market):
    supply(market, 150, last=DECEMBER)
    deliver(market, hours_case(743, 3))
    catch_up(market)
    assert (total(market), total(market, DECEMBER + 1)) == (6000, 0)
    assert statuses(market) == ["WAITING"]
    supply(market, 75, first=DECEMBER + 1)
    catch_up(market)
    assert (total(market), total(market, DECEMBER + 1)) == (6000, 6000)


def test_a_job_whose_patterns_change_under_it_saves_nothing(market):
    supply(market)
    number = deliver(market, hours_case(0, 1))
    with market.write(SYSTEM) as tx:
        job = tx.session.get_one(JobRow, 1)
        job.state, job.holder = JobState.RUNNING, "slow"
    supply(market, 75)
    with pytest.raises(Superseded):
        calculating.calculate(JobRun(market, 1, number, {}, "slow"))
    catch_up(market)
    assert total(market) == 3000


def test_a_case_that_failed_on_its_patterns_is_calculated_again_with_new_ones(market):
    supply(market, hub="RDF")
    deliver(market, hours_case(0, 1))
    catch_up(market)
    with market.write(SYSTEM) as tx:
        start_over(tx, tx.session.get_one(JobRow, 1))
    assert statuses(market) == ["QUEUED"]
    catch_up(market)
    assert statuses(market) == ["FAILED"]
    supply(market)
    catch_up(market)
    assert (statuses(market), total(market)) == (["CALCULATED"], 6000)
    with pytest.raises(Refusal, match="is now calculated"), market.write(SYSTEM) as tx:
        start_over(tx, tx.session.get_one(JobRow, 1))


def test_after_settlement_a_correction_goes_on_record_but_is_not_advised(market):
    supply(market)
    deliver(market, hours_case(0, 743))
    deliver(market, hours_case(743, 1))
    catch_up(market)
    with market.write(SYSTEM) as tx:
        blank = dict.fromkeys(SettlementRow.model_fields, 0)
        tx.session.add(SettlementRow(**blank | {"period": DECEMBER, "settled_at": tx.now}))
    supply(market, 75, first=DECEMBER)
    deliver(market, hours_case(743, 1, dear=60))
    catch_up(market)
    with market.read(SYSTEM) as tx:
        first, second = revisions_by_period(tx, [DECEMBER])[DECEMBER]
        assert (second.amounts.total - first.amounts.total, second.advised) == (1500, False)
        assert advised_amount(tx, DECEMBER) == first.amounts.total
