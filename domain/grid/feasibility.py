"""The simultaneous feasibility test (Allocation Plan section 4): a grid becomes its rows.

Rows come in a fixed order: branches, the link, group constraints, then contingencies. Left out are
those that can never bind: rows that no hub's flow reaches, and a branch after a contingency that
does not change its flow or lower its rating.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.grid.checks import check_grid
from domain.grid.model import Contingency, Grid, GridPolicy
from domain.grid.network import (
    NOISE,
    Floats,
    Indices,
    Network,
    bridges,
    islands,
    no_solution,
    without_noise,
)
from domain.grid.rows import RowKind, RowLabel, Rows
from domain.grid.topology import Topology, topology_of

MAX_SHIFT_FACTORS = 40_000_000
_DIRECTIONS = (("forward", 1.0), ("reverse", -1.0))


@dataclass(frozen=True, slots=True)
class _Block:
    """Rows of one kind and direction. `shift` covers only the hubs in `hubs`: the rest are 0."""

    kind: RowKind
    direction: str
    shift: Floats
    limit_mw: Floats
    names: Sequence[str]
    element: Indices
    hubs: Indices | slice
    contingencies: Sequence[str] = ()
    lost: Indices | None = None


@dataclass(frozen=True, slots=True)
class _Labels:
    """Not a closure, so that rows can be pickled."""

    starts: list[int]
    blocks: list[tuple[RowKind, str, Sequence[str], Indices, Sequence[str], Indices | None]]

    def __call__(self, row: int) -> RowLabel:
        number = bisect_right(self.starts, row) - 1
        kind, direction, names, element, contingencies, lost = self.blocks[number]
        place = row - self.starts[number]
        after = None if lost is None else contingencies[lost[place]]
        return RowLabel(kind, names[element[place]], direction, after)


def build_rows(grid: Grid, policy: GridPolicy | None = None) -> Rows:
    """Every limit on hub-to-hub flows, under `policy` or else the grid's own."""
    policy = policy or grid.policy
    check_grid(grid, policy)
    flows = _Flows(grid, policy)
    blocks = [*flows.branch_rows(), *flows.link_rows(), flows.group_rows()]
    blocks += flows.contingency_rows()
    starts = np.cumsum([0] + [len(block.limit_mw) for block in blocks]).tolist()
    # By column, because a path's use of the rows is the difference of two columns.
    shift = np.zeros((starts[-1], len(grid.hubs)), order="F")
    for block, start, end in zip(blocks, starts, starts[1:], strict=False):
        shift[start:end, block.hubs] = block.shift
    limit_mw = np.concatenate([block.limit_mw for block in blocks])
    shift.flags.writeable = limit_mw.flags.writeable = False
    labels = [(b.kind, b.direction, b.names, b.element, b.contingencies, b.lost) for b in blocks]
    return Rows(grid.hub_codes, shift, limit_mw, _Labels(starts[:-1], labels))


class _Flows:
    """The flows from each hub on the intact grid, and each family of rows that follows."""

    def __init__(self, grid: Grid, policy: GridPolicy) -> None:
        self.grid, self.policy = grid, policy
        self.topology = topology = topology_of(grid, policy.outages)
        branches = topology.branches
        self.names = [branch.name for branch in branches]
        self.number = {name: number for number, name in enumerate(self.names)}
        self.network = Network(
            topology.bus_count,
            topology.from_bus,
            topology.to_bus,
            np.array([branch.susceptance for branch in branches], dtype=float),
            topology.references,
        )
        self.exact = self.network.shift_factors(topology.injections)
        self.shift = without_noise(self.exact.copy())
        self.reached = np.any(self.shift != 0, axis=1)
        # None becomes NaN: no rating.
        ratings = np.array(
            [(b.forward_mw, b.reverse_mw, b.post_forward_mw, b.post_reverse_mw) for b in branches],
            dtype=float,
        ).reshape(-1, 4)
        self.normal_mw = ratings[:, :2]
        self.post_mw = np.where(np.isnan(ratings[:, 2:]), self.normal_mw, ratings[:, 2:])

    def branch_rows(self) -> list[_Block]:
        """± flow ≤ scaling × rating."""
        blocks = []
        for way, (direction, sign) in enumerate(_DIRECTIONS):
            rated = np.flatnonzero(self.reached & ~np.isnan(self.normal_mw[:, way]))
            shift, limit = (
                sign * self.shift[rated],
                self.policy.scaling * self.normal_mw[rated, way],
            )
            blocks.append(
                _Block(RowKind.BRANCH, direction, shift, limit, self.names, rated, slice(None))
            )
        return blocks

    def link_rows(self) -> list[_Block]:
        """Allocation Plan 4.6: ± the South Island's net injection ≤ scaling × reserve limit."""
        link, policy = self.grid.link, self.policy
        if link is None:
            return []
        scaling = policy.scaling if policy.hvdc_scaling is None else policy.hvdc_scaling
        south = (self.topology.hub_side == 0).astype(float)[np.newaxis]
        return [
            _Block(
                RowKind.HVDC,
                direction,
                sign * south,
                np.array([scaling * (own_mw if policy_mw is None else policy_mw)]),
                ["HVDC"],
                np.arange(1),
                slice(None),
            )
            for direction, sign, own_mw, policy_mw in [
                ("north", 1.0, link.north_mw, policy.hvdc_north_mw),
                ("south", -1.0, link.south_mw, policy.hvdc_south_mw),
            ]
        ]

    def group_rows(self) -> _Block:
        """Allocation Plan 4.4: Σ weight × flow ≤ scaling × limit."""
        groups = self.grid.groups
        shift = np.zeros((len(groups), len(self.grid.hubs)))
        for row, group in enumerate(groups):
            for name, weight in group.terms.items():
                if name in self.number:
                    shift[row] += weight * self.exact[self.number[name]]
        kept = np.flatnonzero(without_noise(shift).any(axis=1))
        limit = self.policy.scaling * np.array([group.limit_mw for group in groups], dtype=float)
        names = [group.name for group in groups]
        return _Block(RowKind.GROUP, "forward", shift[kept], limit[kept], names, kept, slice(None))

    def contingency_rows(self) -> list[_Block]:
        """Allocation Plan 4.4: ± flow after the loss ≤ scaling × post-contingency rating.

        With T the transfer factors and k the lost branches, the flow on branch m becomes
        flow[m] + T[m, k] (I − T[k, k])⁻¹ flow[k].
        """
        tighter = (self.post_mw < np.nan_to_num(self.normal_mw, nan=np.inf)).any(axis=1)
        lost = self._contingencies(keep_idle=bool(tighter.any()))
        names = list(lost)
        if sum(map(len, lost.values())) * len(self.names) > MAX_SHIFT_FACTORS // 2:
            raise _too_large()
        columns = np.unique(np.array([one for out in lost.values() for one in out], dtype=np.intp))
        transfer = self.network.transfer_factors(columns)
        island = self.network.island[self.topology.from_bus]
        rated = ~np.isnan(self.post_mw).all(axis=1)
        blocks = []
        for side, reference in enumerate(self.topology.references):
            hubs = np.flatnonzero(self.topology.hub_side == side)
            watched = np.flatnonzero(rated & (island == self.network.island[reference]))
            flow = self.exact[:, hubs]
            branch, after, shift = _after_losses(
                lost, flow, transfer, columns, watched, tighter, len(self.grid.hubs)
            )
            reached = without_noise(shift).any(axis=1)
            for way, (direction, sign) in enumerate(_DIRECTIONS):
                limit = self.policy.scaling * self.post_mw[branch, way]
                kept = np.flatnonzero(reached & ~np.isnan(limit))
                blocks.append(
                    _Block(
                        RowKind.CONTINGENCY,
                        direction,
                        sign * shift[kept],
                        limit[kept],
                        self.names,
                        branch[kept],
                        hubs,
                        names,
                        after[kept],
                    )
                )
        return blocks

    def _contingencies(self, keep_idle: bool) -> dict[str, list[int]]:
        """The branches lost in each contingency that splits no island and moves some flow."""
        topology = self.topology
        splits = bridges(topology.bus_count, topology.from_bus, topology.to_bus).tolist()
        reached = self.reached.tolist()
        found = {}
        for contingency in self.grid.listed_contingencies():
            out = self._in_service(contingency)
            if not out or not (keep_idle or any(reached[one] for one in out)):
                continue
            if not (splits[out[0]] if len(out) == 1 else _split(topology, self.network, out)):
                found[contingency.name] = out
        return found

    def _in_service(self, contingency: Contingency) -> list[int]:
        return sorted({self.number[name] for name in contingency.branches if name in self.number})


def _split(topology: Topology, network: Network, out: list[int]) -> bool:
    from_bus, to_bus = np.delete(topology.from_bus, out), np.delete(topology.to_bus, out)
    return bool(islands(topology.bus_count, from_bus, to_bus).max() > network.island.max())


def _after_losses(
    lost: dict[str, list[int]],
    flow: Floats,
    transfer: Floats,
    columns: Indices,
    watched: Indices,
    tighter: NDArray[np.bool_],
    hub_count: int,
) -> tuple[Indices, Indices, Floats]:
    """Each pair of a watched branch and a contingency that matters to it, and the pair's flows."""
    outs = list(lost.values())
    singles = np.array([n for n, out in enumerate(outs) if len(out) == 1], dtype=np.intp)
    out = np.array([outs[n][0] for n in singles], dtype=np.intp)
    place = np.searchsorted(columns, out)
    remainder = 1 - transfer[out, place]
    for stuck in singles[np.abs(remainder) < NOISE]:
        raise no_solution(f" after the loss of {list(lost)[stuck]}")
    share = transfer[np.ix_(watched, place)] / remainder
    matters = (np.abs(share) > NOISE) | tighter[watched, np.newaxis]
    matters &= watched[:, np.newaxis] != out
    several = len(outs) - len(singles)
    if 2 * (np.count_nonzero(matters) + several * len(watched)) * hub_count > MAX_SHIFT_FACTORS:
        raise _too_large()
    row, column = np.nonzero(matters)
    branch, moved, gone = watched[row], share[row, column], out[column]
    shift = np.empty((len(row), flow.shape[1]), order="F")
    for hub, own in enumerate(np.ascontiguousarray(flow.T)):
        shift[:, hub] = own[branch] + moved * own[gone]
    parts = [(branch, singles[column], shift)]
    for number, (name, together) in enumerate(lost.items()):
        if len(together) > 1:
            factors = transfer[:, np.searchsorted(columns, together)]
            remainders = np.eye(len(together)) - factors[together]
            if np.linalg.svd(remainders, compute_uv=False).min() < NOISE:
                raise no_solution(f" after the loss of {name}")
            left = np.setdiff1d(watched, together)
            after = flow[left] + factors[left] @ np.linalg.solve(remainders, flow[together])
            parts.append((left, np.full(len(left), number, dtype=np.intp), after))
    if len(parts) == 1:
        return parts[0]
    branches, numbers, shifts = zip(*parts, strict=True)
    return np.concatenate(branches), np.concatenate(numbers), np.concatenate(shifts)


def _too_large() -> Exception:
    return refusal(
        ErrorCode.INVALID_GRID,
        f"The grid needs more than {MAX_SHIFT_FACTORS:,} shift factors. List fewer contingencies.",
    )
