from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from domain.register.ftrs import FtrChangeKind
from services.actor import SYSTEM
from store.bulk import Batch
from store.register import entries
from store.register.entries import CHANGES, FTRS, Entry
from tests.support.builders import add_companies
from tests.support.ftrs import an_ftr
from tests.support.register import give_ftrs

AWKWARD = ["", "null", "NULL", "it's %s ? :a", 'a "b" \\ {c},\n', "Ōtāhuhu 🥝", None, "007"]


@pytest.fixture(autouse=True)
def companies(market):
    add_companies(market, "KEA", "TUI")


def stored(market):
    with market.read(SYSTEM) as tx:
        return entries.ftrs_where(tx.session)


def test_every_value_comes_back_as_it_was_given(market):
    ftrs = [an_ftr(number, auction=text) for number, text in enumerate(AWKWARD, 1)]
    ftrs.append(an_ftr(10**15 - 1, "99999.9", "-99999.99", acquired_on=None, settled=True))
    give_ftrs(market, *ftrs)
    assert stored(market) == ftrs
    with market.read(SYSTEM) as tx:
        plainly = tx.session.connection().execute(select(FTRS.c.acquired_on).order_by(FTRS.c.id))
        assert [day for (day,) in plainly] == [date(2026, 3, 12)] * len(AWKWARD) + [None]


def test_a_value_for_all_rows_is_never_read_as_sql(market):
    give_ftrs(market, an_ftr(1), an_ftr(2))
    for text in AWKWARD:
        with market.write(SYSTEM) as tx:
            Batch(tx.session, FTRS, {"id": [2]}).update(tx.session, auction=text)
        assert [ftr.auction for ftr in stored(market)] == ["PRI_MAR_2026", text]


def test_several_changes_to_one_ftr_apply_in_order_and_each_is_in_its_history(market, clock):
    give_ftrs(market, ftr := an_ftr(1))
    steps = [replace(ftr, volume_mw=Decimal(mw), acquisition_cost=None) for mw in (9, 3, 5)]
    with market.write(SYSTEM) as tx:
        entries.amend(tx.session, tx.now, [Entry(each, FtrChangeKind.SOLD) for each in steps])
        history = select(*CHANGES.c["volume_mw", "at"]).order_by(CHANGES.c.id)
        found = tx.session.connection().execute(history).all()
    assert found == [(mw, clock.now) for mw in (10, 9, 3, 5)]
    assert stored(market) == steps[-1:]


def test_one_bad_row_saves_none(market):
    with pytest.raises(IntegrityError):
        give_ftrs(market, an_ftr(1), an_ftr(2, holder="NOBODY"))
    assert stored(market) == []


def test_many_rows_are_added_and_changed_in_their_order(market):
    ftrs = [an_ftr(number) for number in range(600, 0, -1)]
    give_ftrs(market, *ftrs)
    paid = [replace(ftr, settled=True, payment=Decimal(ftr.id)) for ftr in ftrs[1:]]
    with market.write(SYSTEM) as tx:
        entries.amend(tx.session, tx.now, [Entry(each, FtrChangeKind.SETTLED) for each in paid])
        history = tx.session.scalars(select(CHANGES.c.ftr_id).order_by(CHANGES.c.id)).all()
    assert history == [ftr.id for ftr in (*ftrs, *paid)]
    assert stored(market) == [*reversed(paid), ftrs[0]]
