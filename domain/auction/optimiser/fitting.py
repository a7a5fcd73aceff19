"""Changes truncated awards, by whole tenths of a MW, until they fit the grid.

Four methods are tried in turn, and the first that fits every row gives the answer:

1. Nudge part-cleared awards a tenth at a time. This is quick, and nearly always enough.
2. Search for the fewest tenths by which part-cleared awards can move.
3. Search again with cuts to the other awards allowed, for the fewest tenths cut.
4. Cut whatever loads an overloaded row. This always ends feasible, since no row's room is negative.

Work is bounded by counts and never by time, so a slow machine gives the same answer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from domain.auction.optimiser.book import Floats, Indices
from domain.auction.optimiser.limits import Limits
from domain.auction.optimiser.payouts import Floors
from domain.auction.optimiser.whole_moves import cheapest_whole_moves

Tenths = NDArray[np.int64]

_ALLOWANCE_MW = 0.1
_NOISE_MW = 1e-7
_NEAR_MW = 0.3
_MOST_ROUNDS = 20
_MOST_NUDGES = 100
_FURTHEST_NUDGE_TENTHS = 5
_FURTHEST_SEARCH_TENTHS = 1000
_CUT_COST = 100_000


@dataclass(frozen=True, slots=True, kw_only=True)
class Totals:
    """Sums of awards, each of one product and side.

    The first `movable_count` are part-cleared, and can move either way. The rest are firm: they
    can only be cut, and come in the order in which they should be.
    """

    product: Indices
    sign: Indices
    start: Tenths
    """With each participant's part truncated."""
    whole: Tenths
    """With only the sum truncated."""
    most: Tenths
    movable_count: int


# Given the watched rows' use by each total, and the tenths by which the start overloads them,
# a method gives totals that fit those rows, or None.
_Method = Callable[[Totals, Floats, Floats], Tenths | None]


def fit_to_grid(
    totals: Totals, limits: Limits, floors: Floors | None = None
) -> tuple[Tenths, Floats]:
    """Totals that fit, and each row's flow beyond its room, which is exact where it is positive."""
    watch = _Watch(totals, limits, floors)
    if watch.accepts(totals.start):
        return totals.start, watch.excess_mw
    methods: list[_Method] = [_nudge, partial(_search, cuts=False), partial(_search, cuts=True)]
    for method in methods:
        for _ in range(_MOST_ROUNDS):
            watched = watch.count
            tenths = method(totals, *watch.conditions(totals.start))
            if tenths is not None and watch.accepts(tenths):
                return tenths, watch.excess_mw
            if watch.count == watched:
                break
    return _cut_until_it_fits(totals, watch), watch.excess_mw


class _Watch:
    """The few rows that a method must mind. Any other row joins them when it is overloaded.

    A floor is minded like a row, from the first time that it is broken. No awards at all meet it.
    """

    def __init__(self, totals: Totals, limits: Limits, floors: Floors | None) -> None:
        self._totals, self._limits = totals, limits
        relief = floors.relief if floors else np.empty((0, len(limits.is_option)))
        self._relief: Floats = relief[:, totals.product] * totals.sign
        self._most_relief: Floats = 10 * floors.most_mw if floors else np.empty(0)
        self._floors = np.zeros(len(relief), bool)
        self._start_excess_mw = limits.flow_mw(self._net_mw(totals.start)) - limits.room_mw
        self.excess_mw = self._start_excess_mw
        """Under the totals that were last tried."""
        self.rows: Indices = np.empty(0, np.intp)

    @property
    def count(self) -> int:
        """How many rows and floors are watched."""
        return len(self.rows) + int(self._floors.sum())

    def accepts(self, tenths: Tenths) -> bool:
        """Whether these totals fit every row of the grid, and meet every floor."""
        limits = self._limits
        change_mw = self._net_mw(tenths - self._totals.start)
        if change_mw.any() or self.excess_mw is not self._start_excess_mw:
            self.excess_mw = self._start_excess_mw.copy()
            in_reach = np.flatnonzero(self.excess_mw > -limits.reach * np.abs(change_mw).sum())
            self.excess_mw[in_reach] += limits.flow_mw(change_mw, in_reach)
        rows = np.flatnonzero(self.excess_mw > 0)
        rows = rows[self.excess_mw[rows] > self._allowance_mw(rows) + _NOISE_MW]
        broken = self._relief @ tenths > self._most_relief + 10 * _NOISE_MW
        if not len(rows) and not broken.any():
            return True
        self._floors |= broken
        if not len(self.rows):
            # Rows that are nearly full would be the next to be overloaded.
            self._add(np.flatnonzero(self.excess_mw > -_NEAR_MW))
        self._add(rows)
        return False

    def conditions(self, tenths: Tenths) -> tuple[Floats, Floats]:
        """Watched rows × totals, and the tenths by which these totals overload each such row."""
        totals, rows = self._totals, self.rows
        flow = self._limits.shift[rows] @ self._limits.path[:, totals.product]
        flow = np.where(self._limits.is_option[totals.product], flow.clip(0), flow)
        use = np.asarray(flow * totals.sign, float)
        over_mw = self._start_excess_mw[rows] - self._allowance_mw(rows) - _NOISE_MW / 2
        over = 10 * over_mw + use @ (tenths - totals.start)
        relief = self._relief[self._floors]
        under = relief @ tenths - self._most_relief[self._floors] - 5 * _NOISE_MW
        return np.vstack([use, relief]), np.concatenate([over, under])

    def _add(self, rows: Indices) -> None:
        rows = rows[~np.isin(rows, self.rows)]
        badness = (self.excess_mw[rows] - self._allowance_mw(rows) + 1).round(9)
        self.rows = np.concatenate([self.rows, self._limits.worst_of(rows, badness)])

    def _allowance_mw(self, rows: Indices) -> Floats:
        """A row's 0.1 MW is given once, so what earlier auctions took of it is not given again.

        A row that is further oversold, as after an outage, has it afresh. With none at all, a
        line that is oversold both ways would leave no whole tenths that fit.
        """
        taken_mw = self._limits.oversold_mw[rows]
        is_from_rounding = (taken_mw > 0) & (taken_mw <= _ALLOWANCE_MW + 1e-5)
        return np.where(is_from_rounding, (_ALLOWANCE_MW - taken_mw).clip(0), _ALLOWANCE_MW)

    def _net_mw(self, tenths: Tenths) -> Floats:
        totals, count = self._totals, len(self._limits.is_option)
        return np.bincount(totals.product, totals.sign * tenths, count) / 10


def _restored(totals: Totals, use: Floats, over: Floats) -> tuple[Tenths, Floats]:
    """Give back what truncating participants one by one took from awards that relieve an overload.

    Otherwise a crowd of small sellers would cost the buyers the room that the crowd had offered.
    """
    tenths = totals.start
    while True:
        relieves = (use[over > 0] < -1e-9).any(axis=0) & (tenths < totals.whole)
        if not relieves.any():
            return tenths, over
        rise = np.where(relieves, totals.whole - tenths, 0)
        tenths, over = tenths + rise, over + use @ rise


def _nudge(totals: Totals, use: Floats, over: Floats) -> Tenths | None:
    """Make the move of one tenth that helps most, or failing that the best pair, and repeat."""
    centre, over = _restored(totals, use, over)
    least = np.maximum(centre - _FURTHEST_NUDGE_TENTHS, 0)
    most = np.minimum(centre + _FURTHEST_NUDGE_TENTHS, totals.most)
    # Of equally good moves the first is made, so awards rise before any falls.
    total = np.tile(np.arange(totals.movable_count), 2)
    way = np.repeat([1, -1], totals.movable_count)
    effect = (use[:, total] * way).T
    tenths = centre.copy()
    for _ in range(_MOST_NUDGES):
        if not (over > 0).any():
            return tenths
        after = tenths[total] + way
        moves = np.flatnonzero((least[total] <= after) & (after <= most[total]))
        chosen = _best_moves(over, effect[moves])
        if not chosen:
            break
        for move in moves[chosen]:
            tenths[total[move]] += way[move]
            over = over + effect[move]
    return None


def _best_moves(over: Floats, effects: Floats) -> list[int]:
    """One move, or else two different ones, that lessen the overload most."""

    def overload(rows: Floats) -> Floats:
        # Rounded, so that noise cannot choose between equals.
        return np.asarray(np.linalg.norm(rows.clip(0), axis=-1)).round(9)

    now, singly = float(overload(over)), overload(over + effects)
    if singly.min(initial=now) < now:
        return [int(singly.argmin())]
    best, chosen = now, []
    for first in range(len(effects) - 1):
        paired = overload(over + effects[first] + effects[first + 1 :])
        if paired.min() < best:
            best, chosen = paired.min(), [first, first + 1 + int(paired.argmin())]
    return chosen


def _search(totals: Totals, use: Floats, over: Floats, *, cuts: bool) -> Tenths | None:
    centre, over = _restored(totals, use, over)
    count = len(centre) if cuts else totals.movable_count
    place = np.arange(count)
    # Costs differ a little, so that one answer is the cheapest.
    order = np.sqrt(place + 2)
    cost = np.where(place < totals.movable_count, 1 + order / 1000, _CUT_COST + 100 * order)
    moves = cheapest_whole_moves(
        use[:, :count],
        -over,
        cost,
        most_down=np.minimum(centre, _FURTHEST_SEARCH_TENTHS)[:count],
        most_up=np.minimum(totals.most - centre, _FURTHEST_SEARCH_TENTHS)[:count],
    )
    return None if moves is None else centre + np.pad(moves, (0, len(centre) - count))


def _cut_until_it_fits(totals: Totals, watch: _Watch) -> Tenths:
    """Cut the total that most loads the worst row, and repeat.

    An overloaded row always has such a total. The least cut of each doubles at every fourth time,
    so none can be cut more than about 160 times before nothing is left of it.
    """
    tenths = _restored(totals, *watch.conditions(totals.start))[0].copy()
    times = [0] * len(tenths)
    while not watch.accepts(tenths):
        watched, before = watch.count, sum(times)
        use, over = watch.conditions(tenths)
        while (over > 0).any():
            row = int(over.round(9).argmax())
            load = np.where(tenths > 0, use[row], 0)
            total = int(load.round(12).argmax())
            if load[total] <= 0:
                # Only the noise of vast volumes is left on this row.
                over[row] = -np.inf
                continue
            wanted = max(math.ceil(over[row] / load[total]), 2 ** (times[total] // 4))
            cut = min(wanted, int(tenths[total]))
            tenths[total] -= cut
            times[total] += 1
            over -= use[:, total] * cut
        if sum(times) == before:
            watch.accepts(tenths)
            if watch.count == watched:
                break
    return tenths
