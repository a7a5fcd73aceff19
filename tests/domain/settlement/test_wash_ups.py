import random
from decimal import Decimal
from itertools import pairwise

import pytest

from domain.periods import Month
from domain.products import products_between
from domain.settlement.hedge_values import HedgeValue
from domain.settlement.payments import Holding, settle
from domain.settlement.statements import statements
from domain.settlement.wash_ups import wash_ups
from domain.units import from_cents, from_tenths

APRIL, HOLDERS = Month(2027, 4), ("KEA", "TUI", "WEKA")
PRODUCTS = list(products_between(["BEN", "HAY", "OTA"]))


@pytest.mark.parametrize("seed", range(20))
def test_all_that_a_holder_is_billed_adds_up_to_its_latest_payments(seed):
    chance = random.Random(seed)

    def dollars(least, most):
        return from_cents(chance.randint(least * 100, most * 100))

    def holding(number):
        terms = chance.choice(HOLDERS), chance.choice(PRODUCTS), from_tenths(chance.randint(0, 99))
        return Holding(number, *terms, dollars(-100, 500))

    def payments():
        values = {product: HedgeValue(dollars(-200, 900), 1442) for product in PRODUCTS}
        funds = {
            "rentals_advised": dollars(0, 50_000),
            "loss_and_constraint_excess": Decimal(40_000),
        }
        return settle(APRIL, held, values, (), **funds).payments

    held = [holding(number) for number in range(1, 25)]
    revisions = [payments() for _ in range(5)]
    washed = [
        each
        for number, pair in enumerate(pairwise(revisions), 2)
        for each in wash_ups(
            *pair, period=APRIL, revision=number, billing_period=APRIL + number // 2
        )
    ]
    billed = statements(APRIL, revisions[0], (), washed)
    billed += [each for later in (1, 2, 3) for each in statements(APRIL + later, (), (), washed)]
    for code in HOLDERS:
        due = sum(each.amount for each in revisions[-1] if each.holding.holder == code)
        assert sum(each.net_amount for each in billed if each.participant == code) == due
