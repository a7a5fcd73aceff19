"""Made-up FTRs."""

from datetime import date
from decimal import Decimal

from domain.periods import Month
from domain.products import FtrType, Product
from domain.register.ftrs import Ftr
from domain.units import dollars_for

APRIL = Month(2027, 4)  # 721 hours
NORTHWARD = Product(FtrType.OPTION, "BEN", "OTA")


def an_ftr(id=1, mw="10.0", at="5.00", holder="TUI", period=APRIL, **changes):
    """An FTR as it stands when awarded, with any changes."""
    cost = dollars_for(Decimal(mw), Decimal(at), period.hours)
    fields = {
        "product": NORTHWARD,
        "first_holder": holder,
        "price": Decimal(at),
        "acquisition_cost": cost,
        "original_acquisition_cost": cost,
        "auction": "PRI_MAR_2026",
        "acquired_on": date(2026, 3, 12),
        "allocation_plan": "2016",
    }
    return Ftr(id=id, period=period, holder=holder, volume_mw=Decimal(mw), **fields | changes)
