"""Allocation Plan 3.11: the awards with the greatest value as bid that the grid can carry.

The whole programme has a column for each step and a row for each limit, and nearly all of both
are idle. So the model starts with no rows, and with each product's steps merged into a few blocks
at their mean worth. Each round adds the rows that are overloaded, and splits the blocks that
straddle their product's price. When there is neither, the answer solves the whole programme.
"""

from dataclasses import dataclass

import numpy as np

from domain.auction.optimiser.book import Book, Floats, Indices
from domain.auction.optimiser.limits import Limits
from domain.auction.optimiser.model import Blocks, solve_model
from domain.auction.result import ClearingError
from domain.auction.solver import Solver

# A bid this close to its product's price is tied with it. Vast prices carry more noise.
TIE_DOLLARS = 1e-7
TIE_SHARE_OF_SHADOW_PRICES = 1e-11
PIECES = 6
MOST_ROUNDS = 500


@dataclass(frozen=True, slots=True)
class Optimum:
    """One best answer, and what marks out all the others."""

    cleared_mw: Floats
    """By step."""
    tied: Indices
    """The steps at their product's price. No other can move without losing value."""
    rows: Indices
    is_priced: np.typing.NDArray[np.bool_]
    """Which of `rows` have a shadow price, and so must stay full."""


def maximise_value(book: Book, limits: Limits, solver: Solver) -> Optimum:
    rows = np.empty(0, np.intp)
    steps = len(book.worth)
    if not steps:
        return Optimum(np.empty(0), rows, rows, np.empty(0, bool))

    products, starts = np.unique(book.product, return_index=True)
    offered_mw = -book.net_mw(np.where(book.sign < 0, book.volume_mw, 0))
    starts = _split(starts, np.append(starts[1:], steps))
    # With no rows, everything that is worth having is taken.
    rows = limits.overloaded(book.net_mw(book.taken_mw(book.volume_mw * (book.worth > 0))), rows)

    for _ in range(MOST_ROUNDS):
        ends = np.append(starts[1:], steps)
        block_mw = np.add.reduceat(book.volume_mw, starts)
        mean_worth = np.add.reduceat(book.worth * book.volume_mw, starts) / block_mw
        blocks = Blocks(np.searchsorted(products, book.product[starts]), mean_worth, block_mw)
        use = limits.use(rows)
        taken_mw, shadow_prices = solve_model(
            blocks, offered_mw[products], use[:, products], limits.room(rows), solver
        )

        share = np.repeat(np.clip(taken_mw / block_mw, 0, 1), ends - starts)
        cleared_mw = book.taken_mw(share * book.volume_mw)
        gain = book.worth - (shadow_prices @ use)[book.product]
        tie = max(TIE_DOLLARS, TIE_SHARE_OF_SHADOW_PRICES * shadow_prices.sum())
        straddles = (ends - starts > 1) & (gain[starts] >= -tie) & (gain[ends - 1] <= tie)
        overloaded = limits.overloaded(book.net_mw(cleared_mw), rows)
        if not len(overloaded) and not straddles.any():
            tied = np.flatnonzero(np.abs(gain) <= tie)
            return Optimum(cleared_mw, tied, rows, shadow_prices > tie)
        rows = np.concatenate([rows, overloaded])
        starts = np.union1d(starts, _split(starts[straddles], ends[straddles]))
    raise ClearingError(f"The optimiser did not settle in {MOST_ROUNDS} rounds.")


def _split(starts: Indices, ends: Indices) -> Indices:
    """The starts of equal pieces of these blocks."""
    return np.unique(starts[:, None] + (ends - starts)[:, None] * np.arange(PIECES) // PIECES)
