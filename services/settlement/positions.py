"""The register's FTRs and difference payments, as settlement takes them."""

from domain.periods import Month
from domain.register.ftrs import Ftr
from domain.settlement.payments import Difference, Holding
from services.market import Tx
from services.register import difference_payments


def holding_of(ftr: Ftr) -> Holding:
    return Holding(ftr.id, ftr.holder, ftr.product, ftr.volume_mw, ftr.cost)


def differences(
    tx: Tx, *, period: Month | None = None, billing_period: Month | None = None
) -> list[Difference]:
    return [
        Difference(row.id, row.assignor, row.period, row.billing_period, row.difference)
        for row in difference_payments(tx, period=period, billing_period=billing_period)
        if row.billing_period is not None
    ]
