"""What rounding did to each product, in totals that show no bid, so that outsiders can audit it."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from domain.auction.bids import Bid
from domain.auction.result import Adjustment, PeriodResult
from domain.products import Product, Side

_GUARD_MW = 1e-6


@dataclass(frozen=True, slots=True, kw_only=True)
class RoundingTotal:
    """The first two figures are how far the net MW bought differ from the net MW awarded."""

    unrounded_gap_mw: float
    truncated_gap_mw: float
    """After truncation alone, before any award was moved or cut to fit the grid."""
    cut_mw: float


def rounding_totals(bids: Sequence[Bid], result: PeriodResult) -> dict[Product, RoundingTotal]:
    """For each product whose awards are not just what cleared."""
    gap_mw = np.array(result.cleared_mw) - np.array(result.awarded_mw, dtype=float)
    unrounded: dict[Product, float] = defaultdict(float)
    for place in np.flatnonzero(np.abs(gap_mw) > 1e-9).tolist():
        unrounded[bids[place].product] += _sign(bids[place].side) * float(gap_mw[place])

    # A participant's equal bids are truncated together.
    pools: dict[tuple[Product, Side, object], list[int]] = defaultdict(list)
    for place in result.adjustments:
        bid = bids[place]
        pools[bid.product, bid.side, (bid.participant.casefold(), bid.price)].append(place)
    truncated, cut = Counter[Product](), Counter[Product]()
    for (product, side, _), places in pools.items():
        cleared_mw = math.fsum(result.cleared_mw[place] for place in places)
        awarded_tenths = int(10 * sum(result.awarded_mw[place] for place in places))
        tenths = math.floor((cleared_mw + _GUARD_MW) * 10) - awarded_tenths
        truncated[product] += _sign(side) * tenths
        cut[product] += tenths if result.adjustments[places[0]] is Adjustment.CUT else 0
    return {
        product: RoundingTotal(
            unrounded_gap_mw=unrounded[product],
            truncated_gap_mw=truncated[product] / 10,
            cut_mw=cut[product] / 10,
        )
        for product in sorted({*unrounded, *truncated})
    }


def _sign(side: Side) -> int:
    return 1 if side is Side.BUY else -1
