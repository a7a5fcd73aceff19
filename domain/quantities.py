"""Metered quantities, such as MWh sold or MW of load: zero or more, in whole thousandths."""

from decimal import Decimal

from domain.error_codes import ErrorCode
from domain.errors import Fault

THOUSANDTH = Decimal("0.001")
# A country's yearly energy or the value of its grid fits, and its thousandths fit 64 bits.
MAX_QUANTITY = Decimal(10) ** 12


def quantity_faults(
    quantity: Decimal, unit: str, *path: str | int, most: Decimal = MAX_QUANTITY
) -> list[Fault]:
    if not quantity.is_finite():
        problem = "is not a finite number"
    elif quantity < 0:
        problem = "is less than zero"
    elif quantity > most:
        problem = f"is beyond the limit of {most:,f} {unit}"
    elif quantity.quantize(THOUSANDTH) != quantity:
        problem = "has more than three decimals, and is never rounded"
    else:
        return []
    return [Fault(ErrorCode.INVALID_QUANTITY, f"{str(quantity)[:40]} {unit} {problem}.", path)]
