"""Allocation Plan 4.4: which contingencies count, and what each leaves of the grid."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from domain.grid.model import ContingencyRule, Grid, GridPolicy, circuit_of
from domain.grid.network import Floats, Indices, bridges, islands
from domain.grid.rows import RowLabel
from domain.grid.topology import Topology, topology_of


@dataclass(frozen=True, slots=True, kw_only=True)
class BranchLoss:
    """A contingency on a topology. Branches are given by their places in it."""

    name: str
    lost: list[int]
    opened: list[int]
    """The lost branches, less one for each stranded part.

    A part that hangs by one branch and has no injection carries no flow, just as if it were cut
    off. So opening only these gives the same flows, from a network that can still be solved.
    """
    strands: bool = False
    separates_hubs: bool = False
    injections: Floats | None = None
    """The hubs' new injections, if a bus that had a share of them is stranded."""


def branch_losses(
    grid: Grid, policy: GridPolicy, topology: Topology, idle: Container[int] = ()
) -> Iterator[BranchLoss]:
    """Each contingency that has a branch in service, but for the lone loss of an `idle` branch."""
    number = {branch.name: place for place, branch in enumerate(topology.branches)}
    is_bridge = bridges(topology.bus_count, topology.from_bus, topology.to_bus)
    splits, between_hubs = is_bridge.tolist(), _bridges_between_hubs(topology, is_bridge)
    whole = islands(topology.bus_count, topology.from_bus, topology.to_bus)
    for contingency in grid.contingencies_under(policy):
        name = contingency.name
        lost = sorted({number[branch] for branch in contingency.branches if branch in number})
        if len(lost) == 1 and not between_hubs[lost[0]]:
            if lost[0] in idle:
                continue
            spur = splits[lost[0]]
            yield BranchLoss(name=name, lost=lost, opened=[] if spur else lost, strands=spur)
        elif lost:
            yield _loss(name, lost, topology, whole)


def skipped_contingencies(grid: Grid, policy: GridPolicy | None = None) -> list[str]:
    """A warning for each contingency that was asked for, and that separates hubs.

    Nobody asks for the default of each branch in turn, where only a radial branch is skipped.
    """
    policy = policy or grid.policy
    listed = grid.contingencies is not None or grid.lists_contingencies
    if not listed and policy.contingencies == ContingencyRule.BRANCHES:
        return []
    return [
        f"Contingency {loss.name} is skipped: it separates hubs, so no flow could survive it."
        for loss in branch_losses(grid, policy, topology_of(grid, policy.outages))
        if loss.separates_hubs
    ]


def sections_lost_alone(grid: Grid, limits: Iterable[RowLabel | None]) -> list[str]:
    """Of the contingencies behind these limits, those that trip only part of a circuit."""
    named = {limit.contingency for limit in limits if limit and limit.contingency}
    if not named:
        return []
    circuits, out = grid.circuits(), set(grid.policy.outages)
    return [
        lost.name
        for lost in grid.contingencies_under(grid.policy)
        if lost.name in named
        and {section for branch in lost.branches for section in circuits[circuit_of(branch)]}
        - {*lost.branches, *out}
    ]


def _bridges_between_hubs(topology: Topology, is_bridge: NDArray[np.bool_]) -> list[bool]:
    """Whether each branch is the only way between two buses at which MW go in or out."""
    # Joining all such buses to a new one closes a loop through exactly those bridges.
    used = np.flatnonzero(topology.used_buses())
    count, size = topology.bus_count, len(topology.branches)
    from_bus = np.concatenate([topology.from_bus, used])
    to_bus = np.concatenate([topology.to_bus, np.full(len(used), count)])
    return list((is_bridge & ~bridges(count + 1, from_bus, to_bus)[:size]).tolist())


def _loss(name: str, lost: list[int], topology: Topology, whole: Indices) -> BranchLoss:
    from_bus, to_bus = topology.from_bus, topology.to_bus
    part = islands(topology.bus_count, np.delete(from_bus, lost), np.delete(to_bus, lost))
    if part.max() == whole.max():
        return BranchLoss(name=name, lost=lost, opened=lost)
    injections = topology.injections_within(part)
    joined, opened = part.copy(), []
    for branch in lost:
        one, other = joined[from_bus[branch]], joined[to_bus[branch]]
        if one == other:
            opened.append(branch)
        joined[joined == other] = one
    moved = injections is not None and not np.allclose(injections, topology.injections, 0, 1e-12)
    return BranchLoss(
        name=name,
        lost=lost,
        opened=opened,
        strands=True,
        separates_hubs=injections is None,
        injections=injections if moved else None,
    )
