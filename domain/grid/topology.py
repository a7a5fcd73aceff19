"""A grid as arrays, less its outages, with every hub placed on its island."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.grid.model import Branch, Grid, Weights
from domain.grid.network import Floats, Indices, islands

_Spread = list[tuple[float, dict[int, float]]]
"""A hub, or an end of the link: for each of its nodes, the weight and its buses' weights."""


@dataclass(frozen=True, slots=True)
class Topology:
    branches: list[Branch]
    """Those in service."""
    bus_count: int
    from_bus: Indices
    to_bus: Indices
    references: list[int]
    """A bus of each island: south then north, or only one if there is no link."""
    hub_side: Indices
    """Each hub's place in `references`."""
    injections: Floats
    """Buses × hubs: 1 MW in at the hub, and out at its island's end of the link."""
    spreads: Sequence[_Spread] = ()
    """The live buses of each hub, and then of each island's end of the link."""

    def used_buses(self) -> NDArray[np.bool_]:
        """Whether each bus has a share of a hub or of an end of the link."""
        used = np.zeros(self.bus_count, dtype=bool)
        used[[bus for spread in self.spreads for _, buses in spread for bus in buses]] = True
        return used

    def injections_within(self, part: Indices) -> Floats | None:
        """`injections` once the buses have split into these parts. None if that separates hubs.

        What is left of an island is its largest part that has some of every hub. A stranded bus
        leaves its share to its node's other buses, and a stranded node to its hub's other nodes.
        """
        sides = [*self.hub_side.tolist(), *range(len(self.references))]
        touched = [{int(part[bus]) for _, buses in one for bus in buses} for one in self.spreads]
        mains = []
        for island in range(len(self.references)):
            own = (parts for parts, side in zip(touched, sides, strict=True) if side == island)
            if not (shared := set.intersection(*own)):
                return None
            mains.append(max(sorted(shared), key=lambda one: np.count_nonzero(part == one)))
        shares = np.zeros((self.bus_count, len(sides)))
        for place, (spread, side) in enumerate(zip(self.spreads, sides, strict=True)):
            for weight, buses in spread:
                live = {bus: share for bus, share in buses.items() if part[bus] == mains[side]}
                for bus, share in live.items():
                    shares[bus, place] += weight * share / sum(live.values())
        shares /= shares.sum(axis=0)
        hub_count = len(self.hub_side)
        return shares[:, :hub_count] - shares[:, hub_count + self.hub_side]


def topology_of(grid: Grid, outages: Collection[str]) -> Topology:
    """Allocation Plan 4.3: remove the outages. Refuses any that cut a hub or the link off."""
    layout = _Layout(grid, set(outages))
    points = {f"hub {hub.code}": hub.auction_nodes for hub in grid.hubs}
    ends = [next(iter(points))]
    if grid.link:
        ends = ["the HVDC link's south end", "the HVDC link's north end"]
        points |= {ends[0]: {grid.link.south_node: 1.0}, ends[1]: {grid.link.north_node: 1.0}}
    refuse_if_any(layout.unknown_nodes(points))
    homes = [layout.home(points[end]) for end in ends]
    if len(set(homes)) < len(homes):
        raise refusal(ErrorCode.INVALID_GRID, "AC branches join the two ends of the HVDC link.")
    sides = {point: layout.side(nodes, homes) for point, nodes in points.items()}
    anchor = "either end of the HVDC link" if grid.link else f"{ends[0]}, and there is no link"
    refuse_if_any(
        Fault(ErrorCode.INVALID_GRID, f"No AC path joins all the nodes of {point} to {anchor}.")
        for point, side in sides.items()
        if side < 0
    )
    refuse_if_any(
        Fault(
            ErrorCode.INVALID_GRID,
            f"Hub {hub.code} is settled at {hub.settlement_node}, but its weighted nodes are on "
            "the other side of the HVDC link.",
        )
        for hub in grid.hubs
        if layout.side({hub.settlement_node: 1.0}, homes) not in (-1, sides[f"hub {hub.code}"])
    )
    mains = [
        layout.main_part([points[point] for point in points if sides[point] == side], home)
        for side, home in enumerate(homes)
    ]
    refuse_if_any(
        fault
        for point in points
        for fault in layout.cuts(point, points[point], mains[sides[point]])
    )
    spread = {point: layout.spread(points[point], mains[sides[point]]) for point in points}
    hubs = list(points)[: len(grid.hubs)]
    return Topology(
        [branch for branch, live in zip(grid.branches, layout.live, strict=True) if live],
        len(layout.buses),
        layout.from_bus[layout.live],
        layout.to_bus[layout.live],
        [int(spread[end].argmax()) for end in ends],
        np.array([sides[hub] for hub in hubs], dtype=np.intp),
        np.column_stack([spread[hub] - spread[ends[sides[hub]]] for hub in hubs]),
        [layout.live_parts(points[point], mains[sides[point]]) for point in (*hubs, *ends)],
    )


def live_buses(branches: Sequence[Branch], buses: Collection[str]) -> set[str]:
    """The buses of the largest island that any of `buses` is on. None if no branch reaches them."""
    names = list(dict.fromkeys(bus for one in branches for bus in (one.from_bus, one.to_bus)))
    number = {bus: place for place, bus in enumerate(names)}
    ends = np.array([(number[one.from_bus], number[one.to_bus]) for one in branches], dtype=np.intp)
    if not (present := [number[bus] for bus in buses if bus in number]):
        return set()
    island = islands(len(names), ends[:, 0], ends[:, 1])
    largest = max(island[present], key=lambda one: np.count_nonzero(island == one))
    return {names[bus] for bus in np.flatnonzero(island == largest)}


class _Layout:
    """The islands before and after the outages."""

    def __init__(self, grid: Grid, outages: set[str]) -> None:
        self.grid = grid
        names = [bus for branch in grid.branches for bus in (branch.from_bus, branch.to_bus)]
        # An island can be a single bus, which only the link reaches.
        for end in (grid.link.south_node, grid.link.north_node) if grid.link else ():
            names += grid.buses_of(end)
        self.buses = {bus: number for number, bus in enumerate(dict.fromkeys(names))}
        self.from_bus = np.array([self.buses[one.from_bus] for one in grid.branches], dtype=np.intp)
        self.to_bus = np.array([self.buses[one.to_bus] for one in grid.branches], dtype=np.intp)
        self.live = np.array([one.name not in outages for one in grid.branches], dtype=bool)
        self.before = islands(len(self.buses), self.from_bus, self.to_bus)
        self.after = islands(len(self.buses), self.from_bus[self.live], self.to_bus[self.live])

    def parts(self, node: str) -> dict[int, float]:
        weights = self.grid.buses_of(node).items()
        return {self.buses[bus]: weight for bus, weight in weights if weight and bus in self.buses}

    def unknown_nodes(self, points: dict[str, Weights]) -> list[Fault]:
        return [
            Fault(
                ErrorCode.INVALID_GRID, f"Node {node} of {point} is not a node or bus of the grid."
            )
            for point, nodes in points.items()
            for node in nodes
            if not self.parts(node)
        ]

    def home(self, nodes: Weights) -> int:
        """The largest island that these nodes touch."""
        touched = sorted({int(self.before[bus]) for node in nodes for bus in self.parts(node)})
        return max(touched, key=lambda island: np.count_nonzero(self.before == island))

    def side(self, nodes: Weights, homes: list[int]) -> int:
        for side, home in enumerate(homes):
            if all(home in self.before[list(self.parts(node))] for node in nodes if nodes[node]):
                return side
        return -1

    def main_part(self, points: list[Weights], home: int) -> int:
        """What is left of an island: the largest of its parts that holds a hub or the link."""
        buses = [bus for nodes in points for node in nodes for bus in self.parts(node)]
        parts = sorted({int(self.after[bus]) for bus in buses if self.before[bus] == home})
        return max(parts, key=lambda part: np.count_nonzero(self.after == part))

    def cuts(self, point: str, nodes: Weights, main: int) -> list[Fault]:
        faults = []
        for node in filter(nodes.get, nodes):
            stranded = self.after[list(self.parts(node))]
            if main not in stranded:
                leaves = np.isin(self.after[self.from_bus], stranded)
                enters = np.isin(self.after[self.to_bus], stranded)
                names = [self.grid.branches[one].name for one in np.flatnonzero(leaves != enters)]
                message = f"The outage of {', '.join(names)} cuts off {point} (node {node})."
                faults.append(Fault(ErrorCode.HUB_CUT_OFF, message))
        return faults

    def live_parts(self, nodes: Weights, main: int) -> _Spread:
        return [
            (weight, {bus: n for bus, n in self.parts(node).items() if self.after[bus] == main})
            for node, weight in nodes.items()
            if weight
        ]

    def spread(self, nodes: Weights, main: int) -> Floats:
        """1 MW over the buses. A node's dead buses leave their share to its live ones."""
        shares = np.zeros(len(self.buses))
        for weight, live in self.live_parts(nodes, main):
            for bus, part in live.items():
                shares[bus] += weight / sum(nodes.values()) * part / sum(live.values())
        return shares
