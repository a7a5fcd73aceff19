"""An interval's prices, flows and shadow prices, joined to its network."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from domain.grid.network import NOISE, Indices
from domain.rentals.solved import Floats, Link, SolvedInterval
from formats.cases.stamps import stamp_text
from formats.rentals.columns import Columns, Source
from formats.rentals.constraints import binding_constraints, binding_mixed_constraints
from formats.rentals.topology import Branches, Topology

_ENDS = ("FROM_ID_BUS", "TO_ID_BUS")
_FIGURES = ("FROM_MW", "TO_MW", "FIXEDLOSS", "BRANCHLOSSES", "MARGINALPRICE")


@dataclass(frozen=True, slots=True)
class Solution:
    stamp: datetime
    minutes: int
    buses: Columns
    branches: Columns
    constraints: Columns


def interval_minutes(source: Source) -> dict[datetime, int]:
    """The length of each interval that a .SPDSOLVED file solves, by its local clock time."""
    heads = source.read("CASE", ("INTERVAL",), ("TIMEPERIODLENGTH",))
    if not len(heads):
        raise heads.lacks("a row for the interval")
    found = {}
    for stamp, head in heads.by_interval().items():
        if len(head) > 1:
            cause = f"two intervals are stamped {stamp_text(stamp)}, and nothing tells them apart"
            raise head.fault(1, cause)
        minutes = float(head["TIMEPERIODLENGTH"][0])
        if not (minutes.is_integer() and 1 <= minutes <= 60):
            raise head.fault(0, f"TIMEPERIODLENGTH is {minutes:g}, not from 1 to 60 whole minutes")
        found[stamp] = int(minutes)
    return found


def solutions_in(source: Source) -> Iterator[Solution]:
    intervals = interval_minutes(source)
    limits = ("LOWERLIMIT", "UPPERLIMIT", "LOWERMARGINALPRICE", "UPPERMARGINALPRICE")
    tables = (
        source.read("BUS", ("INTERVAL",), ("ID_BUS", "PRICE")),
        source.read("BRANCH", ("INTERVAL", "BRANCHNAME"), (*_ENDS, *_FIGURES)),
        source.read("CONSTRAINT", ("INTERVAL", "CONSTRAINTNAME", "CONSTRAINTTYPE"), limits),
    )
    groups = [table.by_interval() for table in tables]
    for group in groups:
        for stamp in group.keys() - intervals.keys():
            raise group[stamp].fault(0, f"{stamp_text(stamp)} is not an interval of table CASE")
    for stamp, minutes in intervals.items():
        rows = (
            group[stamp] if stamp in group else table.take(slice(0))
            for table, group in zip(tables, groups, strict=True)
        )
        yield Solution(stamp, minutes, *rows)


class Join:
    """Where the network's branches stand in a solution. Serves while both keep their order."""

    def __init__(self, branches: Branches, table: Columns) -> None:
        self._branches, self._first = branches, table
        row_of = table.row_of(table.text("BRANCHNAME"))
        self._unique = len(row_of) == len(table)
        pairs = zip(branches.ids, branches.names, strict=True)
        self._rows: Indices = np.array(
            [row_of.get(branch, row_of.get(name, -1)) for branch, name in pairs], dtype=np.intp
        )
        self._solved = self._rows >= 0
        if not self._solved.any():
            raise table.lacks("the AC branches")
        links = sorted(branches.inputs.links)
        self._links = {link: row_of[link] for link in links if link in row_of}
        self._absent_links = [link for link in links if link not in row_of]

    def serves(self, branches: Branches, table: Columns) -> bool:
        same_list = branches.ids is self._branches.ids
        return same_list and self._unique and table.same(self._first, "BRANCHNAME")

    def interval(self, topology: Topology, solution: Solution, start: datetime) -> SolvedInterval:
        table, rows, solved = solution.branches, self._rows, self._solved
        branches = topology.branches
        from_mw, to_mw = table["FROM_MW"], table["TO_MW"]
        # The sending end's figure, whichever end that is.
        flow_mw = np.where(from_mw > 0, from_mw, np.minimum(to_mw, 0.0))
        warnings = self._check(topology, table, flow_mw)
        from_price, to_price = _prices(solution, flow_mw != 0)
        links = tuple(
            Link(
                name,
                float(from_mw[row]),
                float(table["BRANCHLOSSES"][row]),
                float(table["FIXEDLOSS"][row]),
                float(from_price[row]),
                float(to_price[row]),
            )
            for name, row in self._links.items()
        )
        flow_mw, from_price, to_price = flow_mw[rows] * solved, from_price[rows], to_price[rows]
        backward = flow_mw < 0
        # The solver signs a shadow price by the side that binds.
        shadow_price = np.abs(table["MARGINALPRICE"][rows]) * solved
        forward_mw, reverse_mw, unrated = branches.ratings_mw(solution.stamp)
        # A one-way branch with no flow can bind only in its closed direction.
        closed = (flow_mw == 0) & (reverse_mw == 0)
        capacity_mw = np.where(backward | closed, reverse_mw, forward_mw)
        for place in np.flatnonzero(unrated & topology.in_service & (flow_mw != 0)):
            capacity_mw[place] = self._solved_rating_mw(branches, solution, place)
            warnings += (
                f"{table.source.name}: branch {self._branches.names[place]} has no BRANCHLIMIT, "
                f"so it takes the solution's own rating, {capacity_mw[place]:g} MW.",
            )
        variable_loss_mw = np.maximum(table["BRANCHLOSSES"] - table["FIXEDLOSS"], 0.0)
        return SolvedInterval(
            start,
            solution.minutes,
            topology.network,
            flow_mw,
            capacity_mw,
            sending_price=np.where(backward, to_price, from_price),
            receiving_price=np.where(backward, from_price, to_price),
            shadow_price=shadow_price,
            variable_loss_mw=variable_loss_mw[rows] * solved,
            links=links,
            constraints=tuple(
                binding_constraints(solution.constraints, solution.stamp, branches, flow_mw)
            ),
            warnings=warnings,
            mixed=tuple(binding_mixed_constraints(solution.constraints)),
        )

    def _solved_rating_mw(self, branches: Branches, solution: Solution, place: np.intp) -> float:
        """MWMAX is the rating in the direction of the flow."""
        table, stamp = solution.branches, solution.stamp
        if "MWMAX" in table.source.headings(table.table):
            ratings_mw = table.source.read(table.table, (), ("MWMAX",))["MWMAX"]
            if (rating_mw := float(ratings_mw[table.rows[self._rows[place]]])) > 0:
                return rating_mw
        what = f"the rating of {self._branches.names[place]} for {stamp_text(stamp)}"
        raise branches.inputs.ratings(stamp).lacks(what)

    def _check(self, topology: Topology, table: Columns, flow_mw: Floats) -> tuple[str, ...]:
        """A solution from another run would otherwise be priced on the wrong network."""
        rows, names = self._rows, self._branches.names
        # A solution may leave out a dead branch, but not one that an FTR's flow would take.
        for place in np.flatnonzero(~self._solved):
            if (np.abs(topology.network.shift[place]) > NOISE).any():
                raise table.lacks(f"branch {names[place]}")
        live = self._solved & topology.in_service
        from_bus, to_bus = (table[end][rows] for end in _ENDS)
        moved = (from_bus != topology.from_bus) | (to_bus != topology.to_bus)
        for place in np.flatnonzero(moved & live):
            cause = f"branch {names[place]} joins other buses in the .MSSNET file"
            raise table.fault(rows[place], cause)
        stray = flow_mw != 0
        stray[rows[live]] = stray[list(self._links.values())] = False
        # A flow that nothing accounts for could be the link's, under another name.
        if self._absent_links and stray.any():
            raise table.lacks(f"the HVDC link {self._absent_links[0]}")
        return tuple(
            f"{table.source.name}: HVDC link {link} is not in the solution, so it earns nothing."
            for link in self._absent_links
        ) + tuple(
            f"{table.source.name}: branch {' '.join(table['BRANCHNAME'][row].decode().split())} "
            "has a flow but is not in service in the .MSSNET file, so it earns nothing."
            for row in np.flatnonzero(stray & self._unique)[:5]
        )


def _prices(solution: Solution, flowing: NDArray[np.bool_]) -> Iterator[Floats]:
    """The price at each branch's from end, then at its to end."""
    table = solution.buses
    if not len(table):
        raise table.lacks(f"the prices for {stamp_text(solution.stamp)}")
    order = np.argsort(table["ID_BUS"])
    buses, prices = table["ID_BUS"][order], table["PRICE"][order]
    for at in np.flatnonzero((buses[1:] == buses[:-1]) & (prices[1:] != prices[:-1])):
        raise table.fault(order[at], f"bus {buses[at]:g} is listed again with another price")
    for end in _ENDS:
        wanted = solution.branches[end]
        place = np.minimum(np.searchsorted(buses, wanted), len(buses) - 1)
        found = buses[place] == wanted
        for row in np.flatnonzero(flowing & ~found):
            raise table.lacks(f"the price at bus {wanted[row]:g}")
        yield prices[place] * found
