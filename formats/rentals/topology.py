"""An interval's own AC network, with the shift factors of its hubs."""

from collections.abc import Sequence
from copy import copy
from datetime import datetime
from typing import Self

import numpy as np
from numpy.typing import NDArray

from domain.errors import Refusal, refusal
from domain.grid.network import Indices
from domain.products import Hub
from domain.rentals.shift_factors import hub_shift_factors
from domain.rentals.solved import AcNetwork, Floats
from formats.cases.network import KEY
from formats.rentals.columns import Columns, Source
from formats.rentals.inputs import Inputs, NodeParts

# A block's loss factor is its ratio × resistance × capacity, over this.
PER_UNIT = 10_000
_FIGURES = ("ID_FROMBUS", "ID_TOBUS", "SUSCEPTANCE", "RESISTANCE", "REMOVE")


class Branches:
    """The AC branches that a network file lists, in service or not, joined to the inputs.

    The list seldom changes when the topology does, so one serves many topologies.
    """

    def __init__(self, table: Columns, inputs: Inputs) -> None:
        self.inputs, self._table = inputs, table
        row_of = table.row_of(table.text("ID_BRANCH"))
        self.ids = list(row_of)
        self.rows = np.array(list(row_of.values()), dtype=np.intp)
        self.keys = [inputs.key_of.get(branch, ()) for branch in self.ids]
        self.unknown = np.array([not key for key in self.keys], dtype=bool)
        self.place_of = {key: place for place, key in enumerate(self.keys)}
        # A branch that the market does not list has no losses and no limit.
        rows = [inputs.parameter_row.get(key, -1) for key in self.keys]
        self.names = tuple(
            inputs.names[row] if row >= 0 else "_".join(branch.split())
            for row, branch in zip(rows, self.ids, strict=True)
        )
        self._limited = np.append(inputs.parameters.flags("MARKETBRANCH"), False)[rows]
        blocks = np.append(inputs.parameters["NUMLOSSTRANCHES"], 0.0)[rows]
        self.corners, self.ratios = inputs.loss_curves(blocks)
        self._rated: Columns | None = None
        self._rating_rows: Indices = np.empty(0, np.intp)

    def serves(self, table: Columns) -> bool:
        # Repeated rows must be compared afresh each time.
        return len(self.ids) == len(table) and table.same(self._table, "ID_BRANCH")

    def for_inputs(self, inputs: Inputs) -> Self:
        """The same list, with the ratings and constraints of a case that has the same catalogue."""
        if inputs is self.inputs:
            return self
        branches = copy(self)
        branches.inputs = inputs
        return branches

    def ratings_mw(self, stamp: datetime) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """Forward and reverse, zero for a branch that has none, and which should have had one."""
        table = self.inputs.ratings(stamp)
        if not table.same(self._rated, *KEY):
            row_of = table.row_of(table.keys(*KEY))
            self._rating_rows = np.array([row_of.get(key, -1) for key in self.keys], dtype=np.intp)
            self._rated = table if len(row_of) == len(table) else None
        return (
            np.append(table[self.inputs.forward], 0.0)[self._rating_rows],
            np.append(table[self.inputs.reverse], 0.0)[self._rating_rows],
            self._limited & (self._rating_rows < 0),
        )


class Topology:
    """Serves for as long as the network file and the hubs' nodes stay the same."""

    def __init__(
        self,
        source: Source,
        inputs: Inputs,
        node_parts: NodeParts,
        hubs: Sequence[Hub],
        earlier: Branches | None,
    ) -> None:
        self._source, self._node_parts = source, node_parts
        self.hubs = tuple(hubs)
        table = source.read("BRANCHBUS", ("ID_BRANCH",), _FIGURES)
        branches = earlier if earlier and earlier.serves(table) else Branches(table, inputs)
        self.branches = branches
        table = table.take(branches.rows)
        self.from_bus, self.to_bus = table["ID_FROMBUS"], table["ID_TOBUS"]
        self.in_service = ~table.flags("REMOVE") & (self.from_bus != self.to_bus)
        if not self.in_service.any():
            raise table.lacks("any branch in service")
        for row in np.flatnonzero(self.in_service & branches.unknown):
            raise table.fault(row, f"{branches.ids[row]} is not in the static network's BRANCHNODE")
        shift = np.zeros((len(table), len(hubs)))
        live = np.flatnonzero(self.in_service)
        shift[live] = self._shift_factors(table.take(live), hubs)
        self.network = AcNetwork(
            branches.names,
            tuple(hub.code for hub in hubs),
            shift,
            branches.corners,
            branches.ratios * table["RESISTANCE"] / PER_UNIT,
        )

    def serves(self, source: Source, node_parts: NodeParts) -> bool:
        return node_parts == self._node_parts and source.same_tables(self._source)

    def for_inputs(self, inputs: Inputs) -> Self:
        topology = copy(self)
        topology.branches = self.branches.for_inputs(inputs)
        return topology

    def _shift_factors(self, live: Columns, hubs: Sequence[Hub]) -> Floats:
        buses, ends = np.unique([live["ID_FROMBUS"], live["ID_TOBUS"]], return_inverse=True)
        bus_of = self._buses_of_enodes()
        nodes: dict[str, dict[int, float]] = {node: {} for node in self._node_parts}
        for node, parts in self._node_parts.items():
            for enode, factor in parts:
                for place in np.flatnonzero(buses == bus_of.get(enode, np.nan)).tolist():
                    nodes[node][place] = nodes[node].get(place, 0.0) + factor
        try:
            return hub_shift_factors(ends[0], ends[1], -live["SUSCEPTANCE"], nodes, hubs)
        except Refusal as refused:
            raise refusal(refused.faults[0].code, f"{self._source.name}: {refused}") from None

    def _buses_of_enodes(self) -> dict[str, float]:
        stations = {enode.split(" ")[0] for node in self._node_parts.values() for enode, _ in node}
        table = self._source.read("ENODEBUS", ("ID_ENODE",), ("ID_BUS",), ("ID_ENODE", stations))
        rows = table.row_of(
            [" ".join(cell.decode().split()) for cell in table["ID_ENODE"].tolist()]
        )
        return dict(zip(rows, table["ID_BUS"][list(rows.values())].tolist(), strict=True))
