from datetime import date
from decimal import Decimal as D

import pytest

from domain.errors import Refusal
from domain.products import Side
from services import register
from services.actor import SYSTEM
from tests.support.builders import add_companies
from tests.support.ftrs import APRIL, an_ftr
from tests.support.register import award, give_ftrs, trade


@pytest.fixture(autouse=True)
def companies(market):
    add_companies(market, "TUI", "KEA")


def test_awards_follow_imported_numbers_and_sales_draw_on_the_oldest_holdings(market):
    give_ftrs(market, an_ftr(70), an_ftr(71, acquired_on=date(2025, 1, 9)))
    [new] = award(market, "A", trade("KEA", "12.0", "7.00"), trade("TUI", "12", "7.00", Side.SELL))
    with market.read(SYSTEM) as tx:
        held = register.holdings(tx, APRIL)
        ftrs = register.ftrs_of_period(tx, APRIL)
        assert register.holdings(tx, APRIL, "KEA") == [new.holding]
    assert [(holding.ftr_id, holding.volume_mw) for holding in held] == [("70", 8), ("72", 12)]
    assert [ftr.cost for ftr in ftrs] == [25956, -14420, 60564]
    assert ftrs[2] == new


def test_an_auction_is_registered_only_once(market):
    award(market, "A", trade("KEA", "1.0", "7.00"))
    with pytest.raises(Refusal, match="already registered"):
        award(market, "A", trade("KEA", "1.0", "7.00"))


def test_settling_records_each_payment_once_and_leaves_out_what_was_imported_as_settled(market):
    give_ftrs(market, an_ftr(1), an_ftr(2, "0.0"), an_ftr(3, settled=True))
    with market.write(SYSTEM) as tx:
        register.mark_settled(tx, APRIL, {1: D("5.00"), 2: D("0.00")})
        paid = [(ftr.id, ftr.settled, ftr.payment) for ftr in register.ftrs_of_period(tx, APRIL)]
    assert paid == [(1, True, 5), (2, True, 0)]
    with pytest.raises(Refusal, match="already settled"), market.write(SYSTEM) as tx:
        register.mark_settled(tx, APRIL, {1: D("5.00"), 2: D("0.00")})
