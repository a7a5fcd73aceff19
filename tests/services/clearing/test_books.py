"""A losing tranche has no row of its own, and is still in every list of awards."""

import random
from decimal import Decimal

import pytest
from sqlalchemy import delete, func, select

from domain.errors import Refusal
from domain.participants import Scope
from services.actor import SYSTEM, acting_as
from services.clearing import books, exports, job, results
from services.clearing.stages import rerun_clearing
from services.portfolios import submitted_bids
from services.timetable import run_due
from store.paging import PageRequest
from tests.support.bidding import submit
from tests.support.builders import APRIL, OPENS
from tests.support.clearing import AUCTION, COMPANIES, MAY, RESULTS, northward, prepare, reach


@pytest.fixture
def portfolios(market, clock, monkeypatch):
    monkeypatch.setattr(job, "AWARDS_AT_ONCE", 4)
    prepare(market)
    clock.now, chance = OPENS, random.Random(12)
    run_due(market)
    ids = [
        submit(market, code, AUCTION, period, book)
        for code in COMPANIES
        for period in (MAY, APRIL, APRIL)
        for size in [chance.randint(1, 9)]
        for book in [[northward("15", str(chance.randint(1, 12))) for _ in range(size)]]
    ]
    reach(market, clock)
    return ids


def pages(market, actor, size, **wanted):
    found, after = [], None
    with market.read(actor) as tx:
        while True:
            page = results.list_awards(tx, PageRequest(size, after), AUCTION, **wanted)
            found.append(([row.model_dump() for row in page.items], page.cursors, page.total))
            if not page.has_next:
                return found
            after = page.cursors[-1]


def all_that_is_shown(market, portfolios):
    filters = [{}, {"period": MAY}, {"participant": "TUI"}, {"portfolio_id": portfolios[1]}]
    shown = [
        pages(market, actor, size, **wanted)
        for actor in (SYSTEM, acting_as(Scope.BIDDER, "KEA"))
        for size, wanted in [(3, {"cleared_only": True}), (100, {}), *((7, f) for f in filters)]
    ]
    with market.read(SYSTEM) as tx:
        return shown, exports.export_auction(tx, AUCTION), exports.awards_csv(tx, AUCTION)


def count(market, table):
    with market.read(SYSTEM) as tx:
        return tx.session.scalar(select(func.count()).select_from(table))


def test_a_result_reads_the_same_as_one_with_a_row_for_every_tranche(market, clock, portfolios):
    reach(market, clock, RESULTS)
    shown = all_that_is_shown(market, portfolios)
    assert all(listed[0][0] for listed in shown[0][:9]), (
        "The result is published, and has rows to compare."
    )
    with market.write(SYSTEM) as tx:
        rows = [row for period in (APRIL, MAY) for row in results.book_of(tx, AUCTION, period)]
        sent = [each for period in (APRIL, MAY) for each in submitted_bids(tx, AUCTION, period)]
        assert [(results.trade_of(row).bid, row.portfolio_id, row.position) for row in rows] == [
            (each.bid, each.portfolio_id, each.position) for each in sent
        ]
        assert results.trades_of(rows) == list(map(results.trade_of, rows))
        assert sum(row.awarded_mw for row in rows if row.period == APRIL) > Decimal(99)
        losing = [row._asdict() for row in rows if not row.awarded_mw]
        assert len(losing) > 10
        tx.session.connection().execute(books.AWARDS.insert(), losing)
        tx.session.connection().execute(delete(books.CLEARED_PORTFOLIOS))
    assert all_that_is_shown(market, portfolios) == shown


def test_clearing_again_keeps_no_copy_from_before(market, clock, portfolios):
    with market.write(SYSTEM) as tx:
        rerun_clearing(tx, AUCTION)
    assert count(market, books.CLEARED_PORTFOLIOS) == count(market, books.AWARDS) == 0
    reach(market, clock)
    assert count(market, books.CLEARED_PORTFOLIOS) == len(portfolios)


@pytest.mark.usefixtures("portfolios")
def test_a_cursor_from_another_list_is_refused(market):
    with market.read(SYSTEM) as tx, pytest.raises(Refusal, match="did not come from this list"):
        results.list_awards(tx, PageRequest(5, "WyIxIl0="), AUCTION)
