"""Injection patterns from the normal grid. The method is this project's own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import HalfspaceIntersection, QhullError

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.grid.feasibility import build_rows
from domain.grid.model import Grid, GridHub, GridPolicy
from domain.grid.rows import Rows
from domain.grid.rules import settlement_node_faults
from domain.products import Hub, Island
from domain.rentals.islands import island_faults
from domain.rentals.patterns import MAX_PATTERNS, Patterns
from domain.rentals.solved import Floats
from domain.units import MAX_MW

# The count of vertices grows exponentially with the hubs in an island.
MAX_ISLAND_HUBS = 7
# Qhull starts from a point strictly inside, which zero is once no limit is exactly zero.
LEAST_LIMIT_MW = 1e-6
NEGLIGIBLE_SHIFT = 1e-9


def derive_patterns(normal: Grid, hubs: Sequence[Hub]) -> Patterns:
    """Within the normal grid's ratings and group constraints: no contingency, outage or scaling.

    Each hub injects at its settlement node alone. One that the grid lacks is left out.
    """
    present = [hub for hub in hubs if hub.code in normal.hub_codes]
    refuse_if_any(fault.under("file") for fault in settlement_node_faults(normal, present))
    refuse_if_any(island_faults(normal, present).values())
    nodes = {hub.code: hub.settlement_node for hub in normal.hubs}
    settled = tuple(GridHub(hub.code, nodes[hub.code]) for hub in present)
    rows = build_rows(replace(normal, hubs=settled, contingencies=()), GridPolicy())
    return patterns_within(rows, present)


def patterns_within(rows: Rows, hubs: Sequence[Hub]) -> Patterns:
    """For each island, the vertices of the balanced hub injections that the rows allow."""
    found: list[tuple[float, ...]] = []
    for island in Island:
        columns = [rows.hubs.index(hub.code) for hub in hubs if hub.island is island]
        if len(columns) < 2:
            continue
        # The last hub takes whatever the others inject.
        shift = rows.shift[:, columns[:-1]] - rows.shift[:, columns[-1:]]
        free_mw = _vertices(shift, rows.limit_mw, island).round(3)
        injection_mw = np.zeros((len(free_mw), len(rows.hubs)))
        injection_mw[:, columns[:-1]] = free_mw
        injection_mw[:, columns[-1]] = -free_mw.sum(axis=1)
        found += sorted(set(map(tuple, (injection_mw.round(3) + 0.0).tolist())))
    if not any(map(any, found)):
        # With no trade within an island, FTRs ask nothing of the AC grid.
        found = [(0.0,) * len(rows.hubs)]
    if len(found) > MAX_PATTERNS:
        raise _cannot(f"the grid has {len(found):,}, beyond the limit of {MAX_PATTERNS:,}")
    return Patterns(rows.hubs, tuple(str(n + 1) for n in range(len(found))), tuple(found))


def _vertices(shift: Floats, limit_mw: Floats, island: Island) -> Floats:
    free = shift.shape[1]
    if free >= MAX_ISLAND_HUBS:
        raise _cannot(f"the {island.name.title()} Island has more than {MAX_ISLAND_HUBS} hubs")
    reached = (np.abs(shift).max(axis=1) > NEGLIGIBLE_SHIFT) & np.isfinite(limit_mw)
    # The box closes a region that no rating closes, so that it can be recognised below.
    box_mw = float(MAX_MW)
    shift = np.vstack([shift[reached], np.eye(free), -np.eye(free)])
    limit_mw = np.append(np.maximum(limit_mw[reached], LEAST_LIMIT_MW), [box_mw] * 2 * free)
    if free == 1:
        reach_mw = limit_mw / shift[:, 0]
        vertices = np.array([[reach_mw[reach_mw > 0].min()], [reach_mw[reach_mw < 0].max()]])
    else:
        try:
            region = HalfspaceIntersection(np.column_stack([shift, -limit_mw]), np.zeros(free))
        except QhullError:
            raise _cannot(f"the {island.name.title()} Island's limits leave no room") from None
        vertices = region.intersections
    if not np.abs(vertices).max() < box_mw - 1:
        raise _cannot(f"no rating limits the flow between two {island.name.title()} Island hubs")
    return np.asarray(vertices, dtype=np.float64)


def _cannot(reason: str) -> Exception:
    message = f"Injection patterns cannot be derived: {reason}. Supply the patterns instead."
    return refusal(ErrorCode.PATTERNS_NOT_DERIVED, message)
