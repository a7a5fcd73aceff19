"""Allocation Plan 3.12: tied bids share pro rata.

Among the awards of greatest value, take the one with the least Σ (bid − cleared)² / bid. That
gives equal bids equal shares, also across products that compete for a row, and clears a tie in
full where there is room.
"""

import numpy as np
from scipy.optimize import nnls

from domain.auction.optimiser.book import Book, Floats
from domain.auction.optimiser.limits import Limits
from domain.auction.optimiser.value import MOST_ROUNDS, Optimum
from domain.auction.result import ClearingError

LEEWAY_MW = 1e-9


def share_ties(book: Book, limits: Limits, optimum: Optimum) -> Floats:
    """The MW cleared of each step."""
    tied, rows = optimum.tied, optimum.rows
    cleared_mw = optimum.cleared_mw.copy()
    volume_mw = book.volume_mw[tied]
    start_short_mw = volume_mw - cleared_mw[tied]
    if not start_short_mw.any():
        return cleared_mw

    start_net_mw = book.net_mw(cleared_mw)
    priced = np.flatnonzero(optimum.is_priced)
    each, root = np.eye(len(tied)), np.sqrt(volume_mw)
    for _ in range(MOST_ROUNDS):
        # Every condition is `relief · short ≥ least`, and is measured from the solver's answer so
        # that this answer meets it exactly.
        use = limits.use(rows)
        relief = use[:, book.product[tied]] * book.sign[tied]
        slack = np.maximum(0, limits.room(rows) - use @ start_net_mw)
        at_start = relief @ start_short_mw
        conditions = np.vstack([relief, -relief[priced], each, -each])
        least = np.concatenate([at_start - slack, -at_start[priced], 0 * volume_mw, -volume_mw])

        short_mw = root * _shortest(conditions * root, least, start_short_mw / root)
        cleared_mw[tied] = np.clip(volume_mw - short_mw, 0, volume_mw)
        overloaded = limits.overloaded(book.net_mw(cleared_mw), rows)
        if not len(overloaded):
            return cleared_mw
        rows = np.concatenate([rows, overloaded])
    raise ClearingError(f"The sharing of tied bids did not settle in {MOST_ROUNDS} rounds.")


def _shortest(conditions: Floats, least: Floats, feasible: Floats) -> Floats:
    """The shortest v with conditions · v ≥ least, given one v that meets them.

    This is Lawson and Hanson's least-distance programming. An active-set method ends exactly on
    the conditions that hold the answer; an interior-point one stops too far off to truncate from.
    """
    scale = float(np.linalg.norm(feasible))
    size = np.linalg.norm(conditions, axis=1)
    conditions, least, size = conditions[size > 0], least[size > 0], size[size > 0]
    target = np.append(np.zeros(len(feasible)), 1)
    # Without leeway, rounding can make two sides of one equation seem to cut each other off.
    for widening in (1, 10, 100):
        leeway = widening * (LEEWAY_MW + 1e-13 * scale * size)
        system = np.vstack([conditions.T, (least - leeway) / scale]) / size
        weights, _ = nnls(system, target, maxiter=30 * len(least))
        active = weights > 0
        if not active.any():
            return np.zeros(len(feasible))
        normals = conditions[active] / size[active, None]
        for sides in (least, least - leeway):
            answer: Floats = np.linalg.lstsq(normals, (sides / size)[active])[0]
            if (conditions @ answer >= least - 2 * leeway).all():
                return answer
    raise ClearingError("The tied bids could not be shared precisely enough.")
