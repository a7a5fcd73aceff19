"""The audit of a month that was settled again, honestly and not."""

from dataclasses import replace
from decimal import Decimal

import pytest

from services.settlement import resettling
from tests.client.test_dishonest_operator import april, sql  # noqa: F401
from tests.support.builders import APRIL
from tests.support.prices import price_file
from tests.support.settlement import give_rentals, resettle, settle

RESET = price_file(APRIL, {"HAY2201": 55})


@pytest.fixture(autouse=True)
def settled(request, market):
    request.getfixturevalue("april")
    settle(market, APRIL)


def test_a_month_passes_through_settlement_and_each_kind_of_wash_up(api, market, audit):
    assert audit.faults("settlement", APRIL) == ""
    give_rentals(market, APRIL, Decimal("120000.03"))
    resettle(market, APRIL)
    resettle(market, APRIL, excess=Decimal("110000.07"))
    resettle(market, APRIL, RESET)
    report = audit("settlement", APRIL)
    assert report.faults == []
    assert "Revision 1: Every payment is right to the cent (2 FTRs)." in report.proved
    for number in (2, 3, 4):
        assert f"Revision {number}: Every payment is right to the cent (2 FTRs)." in report.proved
        assert (
            f"Revision {number}: Every wash-up is right to the cent (2 companies)." in report.proved
        )
        shown = api.ask(
            f'{{ settlement(period: "{APRIL}", revision: {number}) {{ washUps {{ amount }} }} }}'
        )
        assert all(Decimal(each["amount"]) for each in shown["washUps"])


def test_it_signs_wash_ups_that_move_a_cent_between_companies(market, audit, monkeypatch):
    honest = resettling.wash_ups

    def skimmed(*given, **named):
        pairs = zip(honest(*given, **named), ("0.01", "-0.01"), strict=True)
        return [replace(w, revised_amount=w.revised_amount + Decimal(cent)) for w, cent in pairs]

    monkeypatch.setattr(resettling, "wash_ups", skimmed)
    resettle(market, APRIL, RESET)
    assert "Revision 2: The wash-up of KEA is $" in audit.faults("settlement", APRIL)


def test_it_washes_up_on_prices_that_it_did_not_log(market, audit):
    sql(market, "UPDATE hub_price SET price = 5500 WHERE hub = 'HAY'")
    resettle(market, APRIL)
    assert "Revision 2: The payment on FTR 1 is $" in audit.faults("settlement", APRIL)


def test_it_alters_the_last_payments_to_enlarge_a_wash_up(market, audit):
    sql(market, "UPDATE ftr_payment SET final_hedge_value = 0 WHERE holder = 'TUI'")
    resettle(market, APRIL, RESET)
    assert "Revision 2: The wash-up of TUI is $" in audit.faults("settlement", APRIL)


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("UPDATE wash_up SET revised_amount = 1", "Revision 2, as published: The wash-up of"),
        ("DELETE FROM wash_up WHERE participant = 'TUI'", "The wash-up of TUI is nothing"),
        ("UPDATE wash_up SET billing_period = '2030-01'", "billed in 2030-01"),
        ("UPDATE settlement SET acquisition_costs = 1", "Revision 1: The published account's"),
        ("DELETE FROM settlement_revision", "is at revision 1, but its log has revisions 1, 2"),
    ],
)
def test_it_alters_a_revision_afterwards(market, audit, statement, named):
    resettle(market, APRIL, RESET)
    sql(market, statement)
    assert named in audit.faults("settlement", APRIL)
