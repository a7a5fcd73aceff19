"""Potential liabilities. The official method is not public: this one is the project's own."""

from decimal import Decimal

from domain.products import Side
from domain.units import round_to_cent


def tranche_liability(
    side: Side, volume_mw: Decimal, price: Decimal, hours: int, dsp: Decimal, margin: Decimal
) -> Decimal:
    """Allocation Plan 3.10: the dollars that a tranche could put at risk if it cleared in full.

        buy:  MW × hours × max(0, price − DSP + margin)
        sell: MW × hours × max(0, price + DSP)

    `price` is what the bidder pays. It, the daily settlement price and the margin are in $/MW/h.
    """
    return _liability(side, volume_mw * hours, volume_mw * hours * price, dsp, margin)


def assignee_liability(
    volume_mw: Decimal, cost_dollars: Decimal, hours: int, dsp: Decimal, margin: Decimal
) -> Decimal:
    """Functional Specification RT-010: an assignee is a buyer at the cost that it takes on."""
    return _liability(Side.BUY, volume_mw * hours, cost_dollars, dsp, margin)


def _liability(
    side: Side, energy_mwh: Decimal, paid_dollars: Decimal, dsp: Decimal, margin: Decimal
) -> Decimal:
    worth = dsp - margin if side is Side.BUY else -dsp
    return round_to_cent(max(Decimal(0), paid_dollars - energy_mwh * worth))
