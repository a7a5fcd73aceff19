"""Allocation Plan 3.11: awards are multiples of 0.1 MW, and they fit the grid.

Truncation alone cannot give both. A truncated sale or counterflow frees less room than the buyers
were counted on to have. So:

1. Each pool is truncated. A pool is one participant's tranches of one product, side and price.
2. If that overloads a row by more than 0.1 MW, or pays sellers for room that nobody bought (see
   `payouts`), part-cleared awards move by tenths.
3. Only if that is not enough, other awards are cut.

`fitting` does steps 2 and 3 on totals. This module shares the totals out, in whole tenths.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from domain.auction.bids import Bid
from domain.auction.optimiser.book import Book, Floats, Indices
from domain.auction.optimiser.fitting import Tenths, Totals, fit_to_grid
from domain.auction.optimiser.limits import Limits
from domain.auction.optimiser.payouts import Floors
from domain.auction.result import Adjustment

# So that 9.9999999 MW is 10.0.
TRUNCATION_GUARD_MW = 1e-6


@dataclass(frozen=True, slots=True)
class Rounded:
    tenths: Tenths
    """By tranche."""
    adjustments: dict[int, Adjustment]
    excess_mw: Floats
    """By row, the flow beyond its room. Only a positive figure is exact."""


def truncate_each_tranche(book: Book, limits: Limits, cleared_mw: Floats) -> Rounded:
    """The first edition's rounding, which can overload a row without bound."""
    tenths = _truncated(book.tranche_mw(cleared_mw))
    awarded_mw = np.bincount(book.tranche_step, tenths, len(cleared_mw)) / 10
    return Rounded(tenths, {}, limits.flow_mw(book.net_mw(awarded_mw)) - limits.room_mw)


def round_awards(
    bids: Sequence[Bid],
    book: Book,
    limits: Limits,
    cleared_mw: Floats,
    price_cents: Tenths,
    floors: Floors | None = None,
) -> Rounded:
    """`cleared_mw` is by step, and `price_cents` by product."""
    volume = np.rint(book.volume_mw * 10).astype(np.int64)
    share = cleared_mw / book.volume_mw
    margin = book.sign * (np.rint(book.worth * 100).astype(np.int64) - price_cents[book.product])
    # In a vast step, noise in the last bits is more than the guard.
    whole = np.where(share > 1 - 1e-15, volume, _truncated(cleared_mw))
    is_part = (cleared_mw > TRUNCATION_GUARD_MW) & (whole < volume)

    pools = _Pools(bids, book, is_part)
    truncated = np.where(is_part, 0, whole)
    np.add.at(truncated, pools.step, pools.truncated(share))

    can_move = is_part & (margin == 0)
    awarded, excess_mw = _fitted(book, limits, truncated, whole, volume, can_move, margin, floors)

    is_changed = awarded != truncated
    if (is_changed & ~is_part).any():
        pools = _Pools(bids, book, is_part | is_changed)
    plain = pools.truncated(share)
    pooled = np.where(is_changed[pools.step], _pro_rata(awarded, pools.volume, pools.step), plain)

    bid_tenths = book.tranche_tenths.astype(np.int64)
    tenths = np.where((awarded == volume)[book.tranche_step], bid_tenths, 0)
    places = pools.places
    tenths[places] = _pro_rata(pooled, bid_tenths[places], pools.pool)

    is_moved = can_move[book.tranche_step[places]]
    is_adjusted = (pooled != plain)[pools.pool]
    is_cut = is_adjusted & ~is_moved & (tenths[places] < bid_tenths[places])
    adjustments = dict.fromkeys(places[is_adjusted & is_moved].tolist(), Adjustment.MOVED)
    adjustments |= dict.fromkeys(places[is_cut].tolist(), Adjustment.CUT)
    return Rounded(tenths, adjustments, excess_mw)


class _Pools:
    """The pools of some steps, in order of step and then of participant code."""

    def __init__(self, bids: Sequence[Bid], book: Book, is_wanted: NDArray[np.bool_]) -> None:
        places = np.flatnonzero(is_wanted[book.tranche_step])
        chosen = [bids[place] for place in places.tolist()]
        participant = _ranks([bid.participant.casefold() for bid in chosen])
        named_ftr = _ranks([bid.ftr_id or "" for bid in chosen])
        step, tenths = book.tranche_step[places], book.tranche_tenths[places]
        # Only tranches that are alike in every way are left in the order of the bids.
        order = np.lexsort((named_ftr, -tenths, participant, step))
        key = (step * len(places) + participant)[order]
        _, first, pool = np.unique(key, return_index=True, return_inverse=True)

        self.places: Indices = places[order]
        """Where their tranches are among the bids."""
        self.pool: Indices = pool
        """The pool of each of those tranches."""
        self.step: Indices = step[order][first]
        self.volume: Tenths = np.bincount(pool, tenths[order]).astype(np.int64)

    def truncated(self, share: Floats) -> Tenths:
        """Step 1, given the share of each step that cleared."""
        return np.minimum(_truncated(self.volume / 10 * share[self.step]), self.volume)


def _fitted(
    book: Book,
    limits: Limits,
    truncated: Tenths,
    whole: Tenths,
    volume: Tenths,
    can_move: NDArray[np.bool_],
    margin: Tenths,
    floors: Floors | None,
) -> tuple[Tenths, Floats]:
    """Steps 2 and 3: the award of each step, and each row's excess.

    `margin` is how many cents better than the clearing price each step was bid. The grid cannot
    tell apart the firm steps of one product and side, so they make one total. A cut falls first on
    the steps that gain least from their award.
    """
    movable = np.flatnonzero(can_move)
    firm = np.flatnonzero(~can_move & (truncated > 0))
    firm = firm[np.argsort(margin[firm], kind="stable")]
    kind = book.product[firm] * 2 + (book.sign[firm] > 0)
    first = np.sort(np.unique(kind, return_index=True)[1])
    firm_tenths = np.bincount(kind, truncated[firm]).astype(np.int64)[kind[first]]

    leaders = np.concatenate([movable, firm[first]])
    totals = Totals(
        product=book.product[leaders],
        sign=book.sign[leaders],
        start=np.concatenate([truncated[movable], firm_tenths]),
        whole=np.concatenate([whole[movable], firm_tenths]),
        most=np.concatenate([volume[movable], firm_tenths]),
        movable_count=len(movable),
    )
    fitted, excess_mw = fit_to_grid(totals, limits, floors)

    awarded = truncated.copy()
    awarded[movable] = fitted[: len(movable)]
    cuts = firm_tenths - fitted[len(movable) :]
    for total in np.flatnonzero(cuts).tolist():
        steps = firm[kind == kind[first[total]]]
        awarded[steps] = np.clip(np.cumsum(truncated[steps]) - cuts[total], 0, truncated[steps])
    return awarded, excess_mw


def _pro_rata(amounts: Tenths, weights: Tenths, group: Indices) -> Tenths:
    """Each group's amount, shared among its members by largest remainder.

    `group` is sorted. Equal remainders go to the earlier member.
    """
    sums = np.bincount(group, weights, len(amounts)).astype(np.int64)
    # Two vast volumes multiply to more than 64 bits hold.
    is_vast = int(amounts.max(initial=0)) * int(weights.max(initial=0)) >= 2**63
    products = amounts[group].astype(object if is_vast else np.int64) * weights
    shares: Tenths = (products // sums[group]).astype(np.int64)
    remainders = (products % sums[group]).astype(np.int64)
    left = amounts - np.bincount(group, shares, len(amounts)).astype(np.int64)
    rank = np.arange(len(group)) - np.searchsorted(group, group)
    shares[np.lexsort((-remainders, group))] += rank < left[group]
    return shares


def _truncated(volume_mw: Floats) -> Tenths:
    return np.floor((volume_mw + TRUNCATION_GUARD_MW) * 10).astype(np.int64)


def _ranks(texts: list[str]) -> Indices:
    rank = {text: place for place, text in enumerate(sorted(set(texts)))}
    return np.fromiter(map(rank.__getitem__, texts), np.intp, len(texts))
