"""Reads the plain grid: tables of branches, hubs, nodes, groups, contingencies and policy."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from domain.errors import Fault, Refusal, refuse_if_any
from domain.grid.checks import MAX_BRANCHES, MAX_LIMIT_MW
from domain.grid.model import (
    Branch,
    Contingency,
    ContingencyRule,
    Grid,
    GridHub,
    GridPolicy,
    GroupConstraint,
    Link,
)
from domain.release import parse_release
from formats.grid.branches import branch_warnings, with_bus_ties
from formats.tables import Column, Row, Table, cells, scan_table
from formats.tables.leftovers import Extras
from formats.tables.notes import collected_notes
from formats.tables.table import printable

MAX_NAME_CHARACTERS = 200


def _name(cell: str) -> str:
    if len(cell) > MAX_NAME_CHARACTERS or not cell.isprintable():
        raise ValueError(f"A name is one line of up to {MAX_NAME_CHARACTERS} visible characters.")
    return cells.identifier(cell)


def _figure(
    name: str, *aliases: str, default: float | None = None, unit: str | None = None
) -> Column:
    return Column(name, cells.number, aliases, required=False, default=default, unit=unit)


# What power flow programs write beside the reactance, and a DC power flow does not use.
_EXTRAS = Extras(harmless=("r", "b", "g", "resistance", "conductance", "length", "voltage", "kV"))


TABLES = {
    "branches": [
        Column("branch", _name, ("name",)),
        Column("from_bus", _name, ("from",)),
        Column("to_bus", _name, ("to",)),
        _figure("susceptance", unit="pu"),
        _figure("reactance", unit="pu"),
        _figure("x", unit="pu"),
        Column("forward_mw", cells.number, ("forward", "rating", "rating_mw"), blank_ok=True),
        _figure("reverse_mw", "reverse"),
        _figure("post_forward_mw", "post_forward"),
        _figure("post_reverse_mw", "post_reverse"),
    ],
    "hubs": [
        Column("hub", cells.hub, ("code",)),
        Column("settlement_node", _name),
        Column("node", _name, required=False),
        _figure("weight", default=1.0),
    ],
    "nodes": [Column("node", _name), Column("bus", _name), _figure("weight", default=1.0)],
    "groups": [
        Column("group", _name, ("name", "constraint")),
        Column("limit_mw", cells.number, ("limit",), blank_ok=True),
        Column("branch", _name),
        _figure("weight", "factor", default=1.0),
    ],
    "contingencies": [
        Column("contingency", _name, ("name",), required=False),
        Column("branch", _name),
    ],
    "hvdc": [
        Column("south_node", _name),
        Column("north_node", _name),
        _figure("north_mw", default=Link().north_mw),
        _figure("south_mw", default=Link().south_mw),
    ],
    "policy": [
        Column("scaling", cells.number, blank_ok=True, default=1.0),
        _figure("hvdc_scaling"),
        _figure("hvdc_north_mw", "hvdc_north"),
        _figure("hvdc_south_mw", "hvdc_south"),
        Column("release", parse_release, required=False, default=GridPolicy().release),
        Column(
            "contingencies",
            cells.choice({rule.value: rule for rule in ContingencyRule}),
            required=False,
            default=ContingencyRule.BRANCHES,
        ),
    ],
    "outages": [Column("branch", _name)],
    "unmonitored": [Column("branch", _name)],
}


@dataclass(frozen=True, slots=True)
class Source:
    """Where a table is: a file, or a workbook's sheet."""

    file_name: str
    read: Callable[[], bytes]
    sheet: str | None = None

    def __str__(self) -> str:
        return printable(f"Sheet {self.sheet}" if self.sheet else self.file_name, 200)


def plain_grid(sources: Mapping[str, Source]) -> Grid:
    """What its tables' reader passed over is among the grid's warnings, which are kept with it."""
    with collected_notes(share=True) as notes:
        grid = _grid(sources)
    return replace(grid, warnings=(*(note.message for note in notes), *grid.warnings))


def _grid(sources: Mapping[str, Source]) -> Grid:
    tables = {name: Table(name) for name in TABLES}
    unreadable: list[Fault] = []
    for name, source in sources.items():
        try:
            tables[name] = scan_table(
                source.read(),
                source.file_name,
                TABLES[name],
                sheet=source.sheet,
                max_rows=MAX_BRANCHES * 10,
                empty_ok=name != "hubs",
                extras=_EXTRAS,
            )
        except Refusal as refused:
            unreadable += refused.faults
    refuse_if_any(unreadable + _faults(tables) if unreadable else ())
    reader = _Reader(tables)
    link, policy = reader.link(), reader.policy()
    grid = Grid(
        branches=reader.branches,
        nodes=reader.nodes,
        link=link,
        hubs=reader.hubs(),
        groups=reader.groups(),
        contingencies=reader.contingencies(policy) if "contingencies" in sources else None,
        policy=policy,
        lists_contingencies="contingencies" in sources,
    )
    refuse_if_any(_faults(tables))
    found = *branch_warnings(grid, reader.ties), *_dead_ends(grid)
    return replace(grid, warnings=(*grid.warnings, *found))


def _dead_ends(grid: Grid) -> list[str]:
    """A misspelt bus quietly opens a branch. A real network, with its nodes, has many true ends."""
    uses = Counter(bus for branch in grid.branches for bus in (branch.from_bus, branch.to_bus))
    uses.update(node for hub in grid.hubs for node in hub.auction_nodes)
    uses.update((grid.link.south_node, grid.link.north_node) if grid.link else ())
    return [
        f"Branch {branch.name} carries nothing: only it uses bus {bus}."
        for branch in (() if grid.nodes else grid.branches)
        for bus in (branch.from_bus, branch.to_bus)
        if uses[bus] == 1
    ][:20]


def _faults(tables: dict[str, Table]) -> list[Fault]:
    return [fault for table in tables.values() for fault in table.faults]


class _Names(dict[str, str]):
    """Names match in any letter case, and keep their first spelling."""

    def add(self, name: str) -> str:
        return self.setdefault(name.casefold(), name)


class _Reader:
    def __init__(self, tables: dict[str, Table]) -> None:
        self.tables = tables
        # A row with a bad cell is missing here: what refers to it is not a second fault.
        self.complete = not (tables["branches"].faults or tables["nodes"].faults)
        self.branch_names, self.node_names = _Names(), _Names()
        read = [self._branch(row) for row in tables["branches"]]
        self.ties = [branch.name for branch in read if math.isinf(branch.susceptance)]
        self.branches = with_bus_ties(read)
        self.nodes: dict[str, dict[str, float]] = {}
        for row in tables["nodes"]:
            buses = self.nodes.setdefault(self.node_names.add(row["node"]), {})
            self._weigh("nodes", row, "bus", buses, self.node_names.add(row["bus"]))

    def _branch(self, row: Row) -> Branch:
        table = self.tables["branches"]
        if row["branch"].casefold() in self.branch_names:
            table.fault(row, "branch", f"{row['branch']} is listed twice.")
        ends = self.node_names.add(row["from_bus"]), self.node_names.add(row["to_bus"])
        if ends[0] == ends[1]:
            table.fault(row, "to_bus", "A branch joins two different buses.")
        susceptance, reactance = row["susceptance"], row["reactance"]
        # Power flow programs write r, x and b, where b is line charging and x the reactance.
        if susceptance is None and reactance is None:
            reactance = row["x"]
        if (susceptance is None) == (reactance is None):
            table.fault(row, None, "Give a susceptance or a reactance (x), and not both.")
        elif susceptance == 0:
            message = "A susceptance of 0 carries nothing. For a bus tie, give a reactance of 0."
            table.fault(row, "susceptance", message)
        self._no_negatives("branches", row, *(c for c in row if c.endswith("_mw")))
        forward, post_forward = row["forward_mw"], row["post_forward_mw"]
        reverse = forward if row["reverse_mw"] is None else row["reverse_mw"]
        post_reverse = post_forward if row["post_reverse_mw"] is None else row["post_reverse_mw"]
        if reverse == MAX_LIMIT_MW:  # How a branch that is limited only forward is written.
            reverse, post_reverse = None, None if post_reverse == MAX_LIMIT_MW else post_reverse
        return Branch(
            self.branch_names.add(row["branch"]),
            *ends,
            susceptance or (1 / reactance if reactance else math.inf),
            forward,
            reverse,
            post_forward,
            post_reverse,
        )

    def link(self) -> Link | None:
        if (row := self._single("hvdc")) is None:
            return None
        self._no_negatives("hvdc", row, "north_mw", "south_mw")
        south, north = (self.node_names.add(row[end]) for end in ("south_node", "north_node"))
        return Link(south, north, row["north_mw"], row["south_mw"])

    def hubs(self) -> tuple[GridHub, ...]:
        settled: dict[str, str] = {}
        weights: dict[str, dict[str, float]] = {}
        for row in self.tables["hubs"]:
            hub = row["hub"]
            node = self.node_names.get(row["settlement_node"].casefold(), row["settlement_node"])
            self._agree("hubs", row, "settlement_node", settled, hub, node)
            column = "node" if row["node"] else "settlement_node"
            known = self._known("hubs", row, column, self.node_names, "a node or a bus")
            self._weigh("hubs", row, column, weights.setdefault(hub, {}), known)
        return tuple(
            GridHub(hub, node, {} if weights[hub] == {node: 1.0} else weights[hub])
            for hub, node in settled.items()
        )

    def groups(self) -> tuple[GroupConstraint, ...]:
        names, table = _Names(), self.tables["groups"]
        limits: dict[str, float] = {}
        terms: dict[str, dict[str, float]] = {}
        for row in table:
            group = names.add(row["group"])
            if row["limit_mw"] is not None:
                self._no_negatives("groups", row, "limit_mw")
                self._agree("groups", row, "limit_mw", limits, group, row["limit_mw"])
            branch = self._branch_in("groups", row)
            self._weigh("groups", row, "branch", terms.setdefault(group, {}), branch)
        for group in terms.keys() - limits.keys() if not table.faults else ():
            table.fault(None, "limit_mw", f"Group {group} has no limit.")
        return tuple(GroupConstraint(name, limits.get(name, 0), terms[name]) for name in terms)

    def contingencies(self, policy: GridPolicy) -> tuple[Contingency, ...] | None:
        names = _Names()
        lost: dict[str, list[str]] = {}
        for row in self.tables["contingencies"]:
            branch = self._branch_in("contingencies", row)
            lost.setdefault(names.add(row["contingency"] or branch), []).append(branch)
        listed = tuple(Contingency(name, tuple(dict.fromkeys(out))) for name, out in lost.items())
        return None if listed == Grid(self.branches, ()).contingencies_under(policy) else listed

    def policy(self) -> GridPolicy:
        outages, unmonitored = (
            tuple(dict.fromkeys(self._branch_in(name, row) for row in self.tables[name]))
            for name in ("outages", "unmonitored")
        )
        figures = dict(self._single("policy") or {})
        return GridPolicy(**figures, outages=outages, unmonitored=unmonitored)

    def _single(self, name: str) -> Row | None:
        rows = self.tables[name].rows
        if len(rows) > 1:
            self.tables[name].fault(rows[1], None, "This table has only one row.")
        return rows[0] if rows else None

    def _branch_in(self, table: str, row: Row) -> str:
        return self._known(table, row, "branch", self.branch_names, "in the branches table")

    def _known(self, table: str, row: Row, column: str, names: _Names, what: str) -> str:
        name: str = row[column]
        if self.complete and name.casefold() not in names:
            self.tables[table].fault(row, column, f"{name} is not {what}.")
        return names.get(name.casefold(), name)

    def _weigh(self, table: str, row: Row, column: str, into: dict[str, float], key: str) -> None:
        if key in into:
            self.tables[table].fault(row, column, f"{key} is listed twice for {row.cells[0]}.")
        if table != "groups":
            self._no_negatives(table, row, "weight")
        into[key] = row["weight"]

    def _agree(
        self, table: str, row: Row, column: str, seen: dict[str, Any], key: str, value: object
    ) -> None:
        if seen.setdefault(key, value) != value:
            self.tables[table].fault(row, column, f"An earlier row gives {key} {seen[key]}.")

    def _no_negatives(self, table: str, row: Row, *columns: str) -> None:
        for column in columns:
            if (row[column] or 0) < 0:
                self.tables[table].fault(row, column, f"{row[column]:g} is less than 0.")
