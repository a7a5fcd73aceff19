"""Who may apply for a transitional exemption."""

from dataclasses import dataclass
from decimal import Decimal

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.quantities import quantity_faults


@dataclass(frozen=True, slots=True)
class Exemption:
    qualifies: bool
    limit_mwh: Decimal


def exemption_test(traded_mwh: Decimal, reconciled_mwh: Decimal) -> Exemption:
    """Part I, II 5.1.1 and 5.2.1: no more than 10% was traded with the clearing manager."""
    refuse_if_any(
        quantity_faults(traded_mwh, "MWh", "tradedMwh")
        + quantity_faults(reconciled_mwh, "MWh", "reconciledMwh")
    )
    if not reconciled_mwh:
        message = "With no reconciled electricity in the qualifying period, there is no test."
        raise refusal(ErrorCode.INVALID_QUANTITY, message, "reconciledMwh")
    limit_mwh = reconciled_mwh / 10
    return Exemption(traded_mwh <= limit_mwh, limit_mwh)
