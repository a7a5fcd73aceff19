from decimal import Decimal

import pytest

from domain.products import Side
from domain.prudential import assignee_liability, tranche_liability

DSP, MARGIN = Decimal(10), Decimal(4)


@pytest.mark.parametrize(
    ("side", "price", "dollars"),
    [
        (Side.BUY, "18.40", "22351.00"),  # 2.5 × 721 × (18.40 − 10 + 4)
        (Side.BUY, "6.01", "18.03"),  # 18.025, rounded half up
        (Side.BUY, "5.00", "0.00"),
        (Side.SELL, "-7.00", "5407.50"),  # Sells for $3 less than it is worth.
        (Side.SELL, "-12.00", "0.00"),
    ],
)
def test_a_tranches_liability_is_what_it_could_lose(side, price, dollars):
    assert str(tranche_liability(side, Decimal("2.5"), Decimal(price), 721, DSP, MARGIN)) == dollars


def test_an_assignee_is_checked_as_a_buyer_at_the_cost_that_it_takes_on():
    assert assignee_liability(Decimal("2.5"), Decimal("33166.00"), 721, DSP, MARGIN) == 22351
