"""Lossless DC power flow on arrays. Buses are numbered from 0."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

NOISE = 1e-9
"""A shift factor, or a difference of two, below this is rounding error: 1 W in 1,000 MW."""


def islands(bus_count: int, from_bus: Indices, to_bus: Indices) -> Indices:
    """Each bus's island, as a number."""
    links = sparse.csr_array((np.ones(len(from_bus)), (from_bus, to_bus)), (bus_count, bus_count))
    return connected_components(links, directed=False)[1].astype(np.intp)


class Network:
    """Flow = susceptance × (from angle − to angle), so a line's susceptance is positive.

    Only the islands that hold a reference bus are live. Each has one, which takes up whatever is
    injected in that island.
    """

    def __init__(
        self,
        bus_count: int,
        from_bus: Indices,
        to_bus: Indices,
        susceptance: Floats,
        references: Sequence[int],
    ) -> None:
        self.island = islands(bus_count, from_bus, to_bus)
        free = np.isin(self.island, self.island[list(references)])
        free[list(references)] = False
        self._free = np.flatnonzero(free)
        branches = np.arange(len(from_bus))
        incidence = sparse.csc_array(
            (
                np.repeat([1.0, -1.0], len(branches)),
                (np.tile(branches, 2), np.concatenate([from_bus, to_bus])),
            ),
            (len(branches), bus_count),
        )[:, self._free]
        self._incidence = incidence.tocsr()
        self._flow_per_angle = (sparse.diags_array(susceptance) @ incidence).tocsr()
        try:
            self._factors = splu((incidence.T @ self._flow_per_angle).tocsc())
        except RuntimeError as error:
            raise no_solution() from error

    def shift_factors(self, injections: Floats) -> Floats:
        """Branches × cases: the flows for each column of a buses × cases array of injections."""
        injected = injections[self._free]
        flows = self._flows(injected)
        # Kirchhoff's current law shows up a matrix that is singular but for rounding.
        imbalance = np.abs(self._incidence.T @ flows - injected).max(initial=0)
        if not imbalance <= 1e-7 * np.abs(injected).max(initial=1):
            raise no_solution()
        return flows

    def transfer_factors(self, branches: Indices) -> Floats:
        """Branches × `branches`: the flows for 1 MW from each one's from bus to its to bus."""
        return self._flows(self._incidence[branches].toarray().T)

    def _flows(self, injected: Floats) -> Floats:
        angles = self._factors.solve(injected) if injected.size else injected
        return np.asarray(self._flow_per_angle @ angles)


def no_solution(after: str = "") -> Refusal:
    return refusal(
        ErrorCode.INVALID_GRID,
        f"The grid has no power flow solution{after}: susceptances cancel each other, or differ "
        "too much in size.",
    )


def without_noise(shift: Floats) -> Floats:
    """Make a row's shift factors that differ only by rounding error equal, in place.

    A path that does not use a row must use exactly none of it: on a row that is full, any use at
    all would close the path.
    """
    shift[np.abs(shift) < NOISE] = 0.0
    for later in range(1, shift.shape[1]):
        for earlier in range(later):
            same = np.abs(shift[:, later] - shift[:, earlier]) < NOISE
            np.copyto(shift[:, later], shift[:, earlier], where=same)
    return shift


def bridges(bus_count: int, from_bus: Indices, to_bus: Indices) -> NDArray[np.bool_]:
    """Whether the loss of each branch splits an island. Tarjan's search, so no tolerance."""
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(bus_count)]
    for branch, (one, other) in enumerate(zip(from_bus.tolist(), to_bus.tolist(), strict=True)):
        neighbours[one].append((other, branch))
        neighbours[other].append((one, branch))
    found = np.zeros(len(from_bus), dtype=bool)
    depth, lowest = [0] * bus_count, [0] * bus_count
    for root in range(bus_count):
        if depth[root]:
            continue
        depth[root] = lowest[root] = 1
        trail = [(root, -1, iter(neighbours[root]))]
        while trail:
            bus, entered_by, unseen = trail[-1]
            for other, branch in unseen:
                if not depth[other]:
                    depth[other] = lowest[other] = depth[bus] + 1
                    trail.append((other, branch, iter(neighbours[other])))
                    break
                if branch != entered_by:
                    lowest[bus] = min(lowest[bus], depth[other])
            else:
                trail.pop()
                if trail:
                    parent = trail[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[bus])
                    found[entered_by] = lowest[bus] > depth[parent]
    return found
