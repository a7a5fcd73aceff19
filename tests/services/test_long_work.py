"""Long work is prepared outside the write lock, and what changes meanwhile is never missed."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from decimal import Decimal

import pytest
from sqlalchemy import text

from domain.errors import Refusal
from domain.periods import nz_date, nz_time
from domain.products import FtrType, Product
from formats.register import register_csv
from services.actor import SYSTEM
from services.clearing import publication
from services.clearing.policy import set_clearing_policy
from services.clearing.stages import rerun_clearing, suspend_auction
from services.jobs.kinds import job_kind, queue_job
from services.jobs.running import hand_back, keep_alive, recover_jobs, run_job
from services.register import ftrs_of_period, importing
from services.settlement import prices, settling
from store.pulses import last_pulse
from store.tables.platform import JobRow, JobState
from tests.support.builders import CLOSES, add_companies
from tests.support.clearing import AUCTION, RESULTS, auction_of, prepare, reach, take_bids
from tests.support.ftrs import APRIL, an_ftr
from tests.support.prices import price_file
from tests.support.register import give_ftrs
from tests.support.settlement import deliver, hold_april


def reading(market, work, *arguments):
    with market.read(SYSTEM) as tx:
        return work(tx, *arguments)


def writing(market, work, *arguments, **named):
    with market.write(SYSTEM) as tx:
        return work(tx, *arguments, **named)


def refused(market, work, *arguments):
    with pytest.raises(Refusal) as caught:
        writing(market, work, *arguments)
    return caught.value.faults[0].code


def april(market, *fields):
    ftrs = reading(market, ftrs_of_period, APRIL)
    return [tuple(getattr(ftr, field) for field in fields) for ftr in ftrs]


def calls_of(monkeypatch, module, name):
    """For each call, whether the write lock was held."""
    work, held = getattr(module, name), []

    def watched(tx, *arguments):
        held.append(tx.market.database._turn.locked())
        return work(tx, *arguments)

    monkeypatch.setattr(module, name, watched)
    return held


@pytest.fixture
def cleared(market, clock):
    prepare(market)
    take_bids(market, clock)
    reach(market, clock)
    return reading(market, publication.prepare_publication, AUCTION)


@pytest.mark.usefixtures("cleared")
@pytest.mark.parametrize("by", ["the timetable", "the operator"])
def test_a_publication_is_worked_out_once_and_outside_the_lock(market, clock, api, monkeypatch, by):
    held = calls_of(monkeypatch, publication, "prepare_awards")
    if by == "the timetable":
        reach(market, clock, RESULTS)
    else:
        api.as_("operator").do("publishAuction", {"auction": AUCTION})
    assert (auction_of(market).status, held) == ("PUBLISHED", [False])


def test_a_prepared_publication_takes_no_number_that_was_used_meanwhile(market, cleared):
    give_ftrs(market, an_ftr(2, period=APRIL + 6))
    writing(market, publication.publish_auction, AUCTION, cleared)
    assert april(market, "id", "holder") == [(3, "KEA"), (4, "TUI")]


def test_a_prepared_publication_takes_the_date_on_which_it_is_saved(market, clock, cleared):
    clock.now += timedelta(days=1)
    writing(market, publication.publish_auction, AUCTION, cleared)
    assert april(market, "acquired_on") == [(nz_date(CLOSES) + timedelta(days=1),)] * 2


def test_a_prepared_publication_gives_way_to_a_suspension(market, cleared):
    writing(market, suspend_auction, AUCTION, "A made-up reason.")
    assert refused(market, publication.publish_auction, AUCTION, cleared) == "ALREADY_SUSPENDED"
    assert april(market, "id") == []


def test_a_prepared_publication_is_refused_if_the_holdings_have_changed(market, cleared):
    give_ftrs(market, an_ftr(7, product=Product(FtrType.OPTION, "BEN", "HAY")))
    assert refused(market, publication.publish_auction, AUCTION, cleared) == "STALE_RESULT"


def test_a_prepared_publication_never_stands_in_for_a_later_result(market, clock, cleared):
    writing(market, set_clearing_policy, publish_automatically=False)
    retract = text("UPDATE portfolio SET status = 'RETRACTED' WHERE participant = 'KEA'")
    writing(market, lambda tx: tx.session.connection().execute(retract))
    writing(market, rerun_clearing, AUCTION)
    reach(market, clock)
    writing(market, publication.publish_auction, AUCTION, cleared)
    assert april(market, "holder", "volume_mw") == [("TUI", 100)]


@pytest.fixture
def ready(market, clock):
    hold_april(market)
    clock.now = nz_time(date(2027, 5, 14), 10)
    deliver(market, APRIL, rentals="100000")
    return reading(market, settling.prepare_settlement, APRIL)


@pytest.mark.usefixtures("ready")
def test_a_settlement_is_worked_out_once_and_outside_the_lock(market, api, monkeypatch):
    held = calls_of(monkeypatch, settling, "prepare_settled")
    api.as_("operator").do("settlePeriod", {"period": str(APRIL)})
    assert (april(market, "payment"), held) == ([(36_050,), (72_100,), (-43_260,)], [False])


def correct_the_prices(market):
    corrected = price_file(APRIL, {"BEN2201": 50, "OTA2201": 55}).encode()
    file = reading(market, prices.read_price_file, "again.csv", corrected)
    writing(market, prices.upload_prices, file, "A made-up correction.")


@pytest.mark.parametrize(
    "change",
    [
        correct_the_prices,
        lambda market: writing(market, settling.set_excess, APRIL, Decimal(1)),
        lambda market: give_ftrs(market, an_ftr(4)),
    ],
)
def test_a_prepared_settlement_takes_in_what_changed_meanwhile(market, ready, change):
    change(market)
    fresh = reading(market, settling.preview, APRIL).settlement
    assert fresh.payments != ready.settlement.payments
    writing(market, settling.settle_period, APRIL, ready)
    assert april(market, "payment") == [(each.amount,) for each in fresh.payments]
    assert refused(market, settling.settle_period, APRIL, ready) == "ALREADY_SETTLED"


def test_a_prepared_import_is_checked_again_under_the_lock(market):
    add_companies(market, "TUI")
    file = b"".join(register_csv([an_ftr(1), an_ftr(2, holder="KEA")]))
    upload = reading(market, importing.read_upload, file, "made-up.csv")
    upload = reading(market, importing.prepare_import, upload)
    give_ftrs(market, an_ftr(2))
    assert refused(market, importing.import_register, upload) == "ALREADY_EXISTS"
    assert april(market, "id", "holder") == [(2, "TUI")]


@job_kind("outlasts-a-long-write")
def outlast_a_long_write(run):
    """The timetable gets the lock first when the write ends. The worker beats only if it lives."""
    market = run.market
    with ThreadPoolExecutor(1) as worker, market.write(SYSTEM):
        market.wall.now += timedelta(minutes=5)
        assert worker.submit(keep_alive, market, run.id, run.holder).result(timeout=20)
    if run.subject == "then dies":
        market.wall.now += timedelta(minutes=5)
    recover_jobs(market)


@pytest.mark.parametrize(
    ("fate", "state"), [("lives", JobState.DONE), ("then dies", JobState.QUEUED)]
)
def test_a_long_write_on_sqlite_costs_no_healthy_job_its_lease(market, fate, state):
    if not market.database.is_sqlite:
        return  # PostgreSQL gives the waiting worker its turn before the timetable.
    job_id = writing(market, queue_job, "outlasts-a-long-write", fate).id
    run_job(market, job_id, "worker", reraise=True)
    hand_back(market, job_id, "worker", "Its process died.")
    assert reading(market, lambda tx: tx.session.get(JobRow, job_id)).state is state
    assert last_pulse(market.database, job_id) is None
