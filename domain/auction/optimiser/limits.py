"""The grid's rows as the optimiser sees them, without ever holding rows × products in memory."""

from collections.abc import Sequence

import numpy as np

from domain.auction.bids import Holding
from domain.auction.optimiser.book import Floats, Indices
from domain.grid.rows import Rows
from domain.products import FtrType, Product

# A smaller use is noise from the shift factors, and must not shut a product out of a full row.
LEAST_USE = 1e-9
OVERLOAD_MW = 1e-9
MOST_ROUNDING_MW = 1e-7
ROWS_AT_ONCE = 1024
MOST_ROWS_RANKED = 4096
MOST_ROWS_ADDED = 60


class Limits:
    """Rows are divided by their `reach`, so that one tolerance suits them all."""

    def __init__(
        self, rows: Rows, products: Sequence[Product], holdings: Sequence[Holding], release: float
    ) -> None:
        hub = {code: index for index, code in enumerate(rows.hubs)}
        self.shift = rows.shift
        self.is_option = np.array([product.type is FtrType.OPTION for product in products], bool)
        self.path = np.zeros((len(hub), len(products)))
        for index, product in enumerate(products):
            self.path[[hub[product.source], hub[product.sink]], index] = 1, -1

        spread = np.zeros(len(rows.shift))
        for start in range(0, len(spread), 8 * ROWS_AT_ONCE):
            by_hub = np.ascontiguousarray(rows.shift[start : start + 8 * ROWS_AT_ONCE].T)
            spread[start : start + 8 * ROWS_AT_ONCE] = by_hub.max(axis=0) - by_hub.min(axis=0)
        self.is_reached = spread >= LEAST_USE
        self.reach = np.where(self.is_reached, spread, 1.0)
        """The most that 1 MW of any product puts on each row."""

        held_tenths = dict.fromkeys(products, 0)
        for holding in holdings:
            held_tenths[holding.product] += int(holding.volume_mw * 10)
        held_mw = np.array(list(held_tenths.values())) / 10
        left_mw = rows.limit_mw - self.flow_mw(held_mw)
        self.oversold_mw = np.maximum(0, -left_mw)
        """How far the FTRs already held exceed each row's limit."""
        # Allocation Plan 3.3: a share of what is left after the FTRs already held.
        self.room_mw = release * np.maximum(0, left_mw)
        self._mixer = np.random.default_rng(0).integers(1, 2**30, len(hub)).astype(float)
        self._last_slack: tuple[Floats, Floats] | None = None

    def use(self, rows: Indices) -> Floats:
        """Rows × products. An obligation uses its flow; an option never gives counterflow."""
        flow = self.shift[rows] @ self.path
        flow[np.where(self.is_option, flow, np.abs(flow)) < LEAST_USE] = 0
        return flow / self.reach[rows, None]

    def room(self, rows: Indices) -> Floats:
        return self.room_mw[rows] / self.reach[rows]

    def flow_mw(self, net_mw: Floats, rows: Indices | None = None) -> Floats:
        """What these volumes of the products put on every row, or on the given rows."""
        shift = self.shift if rows is None else self.shift[rows]
        flow = shift @ (self.path @ np.where(self.is_option, 0, net_mw))
        options = self.is_option & (net_mw != 0)
        if options.any():
            path, volume_mw = self.path[:, options], net_mw[options]
            for start in range(0, len(flow), ROWS_AT_ONCE):
                each = shift[start : start + ROWS_AT_ONCE] @ path
                flow[start : start + ROWS_AT_ONCE] += np.maximum(each, 0, out=each) @ volume_mw
        return flow

    def slack(self, net_mw: Floats) -> Floats:
        """The room that these volumes leave on every row."""
        if self._last_slack and np.array_equal(self._last_slack[0], net_mw):
            return self._last_slack[1]
        slack_mw = self.room_mw - self.flow_mw(net_mw)
        slack: Floats = np.where(self.is_reached, slack_mw / self.reach, np.inf)
        # Where the noise that `use` leaves out could matter, measure as the model does.
        close = np.flatnonzero(np.abs(slack_mw) <= LEAST_USE * np.abs(net_mw).sum())
        close = close[self.is_reached[close]]
        for start in range(0, len(close), ROWS_AT_ONCE):
            rows = close[start : start + ROWS_AT_ONCE]
            slack[rows] = self.room(rows) - self.use(rows) @ net_mw
        self._last_slack = net_mw, slack
        return slack

    def overloaded(self, net_mw: Floats, known: Indices) -> Indices:
        """A few rows, not yet `known`, that these volumes overload. Empty if there is none."""
        slack = self.slack(net_mw)
        # What rounding leaves on the known rows, it leaves on any like them. With no room there
        # are thousands of those, and adding them would change nothing.
        rounding_mw = min(-slack[known].min(initial=0), MOST_ROUNDING_MW)
        is_over = slack < -(OVERLOAD_MW + rounding_mw)
        is_over[known] = False
        rows = np.flatnonzero(is_over)
        return self.worst_of(rows, -slack[rows] / (self.room(rows) + 1))

    def worst_of(self, rows: Indices, badness: Floats) -> Indices:
        """A few of these rows, worst first. Each has a positive `badness`.

        The worst rows tend to be one line under many contingencies, and adding them all would
        teach the model little. So rows of much the same shape send only their worst.
        """
        if len(rows) > MOST_ROWS_RANKED:
            # A coarse first cut that keeps the worst of every kind of shape.
            kind = self._shape(rows, 2) % MOST_ROWS_RANKED
            worst = np.zeros(MOST_ROWS_RANKED)
            np.maximum.at(worst, kind, badness)
            keep = badness >= 0.9 * worst[kind]
            rows, badness = rows[keep], badness[keep]
        rows = rows[np.argsort(-badness, kind="stable")]
        _, first = np.unique(self._shape(rows, 30), return_index=True)
        return rows[np.sort(first)[:MOST_ROWS_ADDED]]

    def _shape(self, rows: Indices, steps: int) -> Indices:
        """A number that is equal for rows whose shift factors agree to one part in `steps`."""
        shape = self.shift[rows] * (steps / self.reach[rows, None])
        return np.asarray(np.rint(shape, out=shape) @ self._mixer, np.intp)
