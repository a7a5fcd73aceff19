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
from domain.grid.contingencies import BranchLoss, branch_losses
from domain.grid.model import Grid, GridPolicy
from domain.grid.network import (
    NOISE,
    Floats,
    Indices,
    Network,
    no_solution,
    without_noise,
)
from domain.grid.rows import RowKind, RowLabel, Rows
from domain.grid.topology import topology_of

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


def build_rows(
    grid: Grid, policy: GridPolicy | None = None, *, skip_stranding: bool = False
) -> Rows:
    """Every limit on hub-to-hub flows, under `policy` or else the grid's own.

    `skip_stranding` leaves out every contingency that strands a bus. That overstates capacity, so
    it is only for replaying an auction that was cleared that way.
    """
    policy = policy or grid.policy
    check_grid(grid, policy)
    flows = _Flows(grid, policy)
    blocks = [*flows.branch_rows(), *flows.link_rows(), flows.group_rows()]
    blocks += flows.contingency_rows(skip_stranding)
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
        ratings[[self.number[name] for name in policy.unmonitored if name in self.number]] = np.nan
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

    def contingency_rows(self, skip_stranding: bool) -> list[_Block]:
        """Allocation Plan 4.4: ± flow after the loss ≤ scaling × post-contingency rating.

        With T the transfer factors and k the lost branches, the flow on branch m becomes
        flow[m] + T[m, k] (I − T[k, k])⁻¹ flow[k].
        """
        tighter = (self.post_mw < np.nan_to_num(self.normal_mw, nan=np.inf)).any(axis=1)
        losses = self._losses(bool(tighter.any()), skip_stranding)
        names = [loss.name for loss in losses]
        opened = [branch for loss in losses for branch in loss.opened]
        if len(opened) * len(self.names) > MAX_SHIFT_FACTORS // 2:
            raise _too_large()
        columns = np.unique(np.array(opened, dtype=np.intp))
        transfer = self.network.transfer_factors(columns)
        island = self.network.island[self.topology.from_bus]
        rated = ~np.isnan(self.post_mw).all(axis=1)
        blocks = []
        for side, reference in enumerate(self.topology.references):
            hubs = np.flatnonzero(self.topology.hub_side == side)
            watched = np.flatnonzero(rated & (island == self.network.island[reference]))
            branch, after, shift = self._after(losses, hubs, transfer, columns, watched, tighter)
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

    def _losses(self, keep_idle: bool, skip_stranding: bool) -> list[BranchLoss]:
        """The contingencies that count. An idle one moves no flow, but can lower a rating."""
        reached = self.reached.tolist()
        idle = set() if keep_idle else set(np.flatnonzero(~self.reached).tolist())
        return [
            loss
            for loss in branch_losses(self.grid, self.policy, self.topology, idle)
            if not (loss.separates_hubs or (skip_stranding and loss.strands))
            and (keep_idle or loss.injections is not None or any(reached[n] for n in loss.lost))
        ]

    def _after(
        self,
        losses: list[BranchLoss],
        hubs: Indices,
        transfer: Floats,
        columns: Indices,
        watched: Indices,
        tighter: NDArray[np.bool_],
    ) -> tuple[Indices, Indices, Floats]:
        """Each pair of a watched branch and a contingency that matters to it, and its flows."""
        flow, most = self.exact[:, hubs], MAX_SHIFT_FACTORS // (2 * len(self.grid.hubs))
        simple = [len(loss.lost) == 1 and not loss.strands for loss in losses]
        singles = np.flatnonzero(simple)
        out = np.array([losses[n].lost[0] for n in singles], dtype=np.intp)
        place = np.searchsorted(columns, out)
        remainder = 1 - transfer[out, place]
        for stuck in singles[np.abs(remainder) < NOISE]:
            raise no_solution(f" after the loss of {losses[stuck].name}")
        share = transfer[np.ix_(watched, place)] / remainder
        matters = (np.abs(share) > NOISE) | tighter[watched, np.newaxis]
        matters &= watched[:, np.newaxis] != out
        if (count := int(np.count_nonzero(matters))) > most:
            raise _too_large()
        row, column = np.nonzero(matters)
        branch, moved, gone = watched[row], share[row, column], out[column]
        shift = np.empty((len(row), flow.shape[1]), order="F")
        for hub, own in enumerate(np.ascontiguousarray(flow.T)):
            shift[:, hub] = own[branch] + moved * own[gone]
        parts = [(branch, singles[column], shift)]
        for number, loss in enumerate(losses):
            if simple[number]:
                continue
            before = flow
            if loss.injections is not None:
                before = self.network.shift_factors(loss.injections[:, hubs])
            left = watched[~np.isin(watched, loss.lost)]
            after = _flows_after(loss, before, transfer, columns, left)
            if loss.strands:
                changed = (np.abs(after - flow[left]) > NOISE).any(axis=1) | tighter[left]
                left, after = left[changed], after[changed]
            if (count := count + len(left)) > most:
                raise _too_large()
            parts.append((left, np.full(len(left), number, dtype=np.intp), after))
        if len(parts) == 1:
            return parts[0]
        branches, numbers, shifts = zip(*parts, strict=True)
        return np.concatenate(branches), np.concatenate(numbers), np.concatenate(shifts)


def _flows_after(
    loss: BranchLoss, flow: Floats, transfer: Floats, columns: Indices, left: Indices
) -> Floats:
    """The flows on the branches in `left`, once the loss has opened its own."""
    if not loss.opened:
        return flow[left]
    factors = transfer[:, np.searchsorted(columns, loss.opened)]
    remainders = np.eye(len(loss.opened)) - factors[loss.opened]
    if np.linalg.svd(remainders, compute_uv=False).min() < NOISE:
        raise no_solution(f" after the loss of {loss.name}")
    return flow[left] + factors[left] @ np.linalg.solve(remainders, flow[loss.opened])


def _too_large() -> Exception:
    return refusal(
        ErrorCode.INVALID_GRID,
        f"The grid needs more than {MAX_SHIFT_FACTORS:,} shift factors. List fewer contingencies.",
    )
