"""A market case as an auction grid."""

from dataclasses import replace
from datetime import datetime

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.grid.model import Branch, Grid, GridHub, GroupConstraint, Link
from domain.grid.topology import live_buses
from domain.products import DEFAULT_HUBS
from formats.cases.case import Case
from formats.cases.network import CaseNetwork, read_network
from formats.cases.stamps import stamp_of, stamp_text


def grid_of_case(case: Case, interval: datetime | None = None) -> Grid:
    """The network of one interval, the first by default, with those of the eight hubs it has."""
    network = read_network(case, _choose(case, interval))
    open_circuits = [branch.name for branch in network.branches if not branch.susceptance]
    network = replace(network, branches=[one for one in network.branches if one.susceptance])
    name = network.bus_names
    branches = tuple(
        Branch(b.name, name[b.from_bus], name[b.to_bus], b.susceptance, b.forward_mw, b.reverse_mw)
        for b in network.branches
    )
    nodes = {
        node: {name[bus]: factor for bus, factor in buses.items()}
        for node, buses in network.nodes.items()
    }
    link = Link()
    live: set[str] = set()
    for end in (link.south_node, link.north_node):
        if not (island := live_buses(branches, nodes.get(end, {}))):
            message = f"{case.name}: {end}, an end of the HVDC link, is absent or dead."
            raise refusal(ErrorCode.INVALID_CASE, message)
        live |= island
    nodes = {node: buses for node, buses in nodes.items() if not live.isdisjoint(buses)}
    hubs = [GridHub(hub.code, hub.settlement_node) for hub in DEFAULT_HUBS]
    warnings = [
        f"Hub {hub.code} is left out: its node {hub.settlement_node} is absent or dead in the case."
        for hub in hubs
        if hub.settlement_node not in nodes
    ]
    warnings += [
        f"Branch {branch.name} is in service with a rating of 0 MW."
        for branch in branches
        if 0 in (branch.forward_mw, branch.reverse_mw)
    ]
    warnings += [f"Branch {one} is left out: its susceptance is 0." for one in open_circuits]
    warnings += [
        f"Branch {branch.name} has no limit: it is not in BRANCHPARAM."
        for branch in network.branches
        if not branch.listed
    ]
    groups = _groups(network, warnings)
    present = tuple(hub for hub in hubs if hub.settlement_node in nodes)
    return Grid(branches, present, link, groups, nodes=nodes, warnings=tuple(warnings))


def _choose(case: Case, interval: datetime | None) -> datetime:
    if interval is None:
        return case.intervals[0]
    local = stamp_of(interval)
    if local not in case.intervals:
        first, last = stamp_text(case.intervals[0]), stamp_text(case.intervals[-1])
        raise refusal(
            ErrorCode.UNKNOWN_INTERVAL,
            f"{case.name} has no interval {stamp_text(local)}. Its first is {first}, "
            f"and its last {last}.",
            "interval",
        )
    return local


def _groups(network: CaseNetwork, warnings: list[str]) -> tuple[GroupConstraint, ...]:
    """AC terms only: the link has limits of its own."""
    names = {branch.key: branch.name for branch in network.branches}
    groups = []
    for constraint in network.constraints:
        terms = {names[key]: weight for key, weight in constraint.terms.items() if key in names}
        sides = [("", 1, constraint.upper_mw), (" (lower limit)", -1, constraint.lower_mw)]
        for suffix, sign, limit_mw in sides if terms else ():
            name = constraint.name + suffix
            if limit_mw is not None and sign * limit_mw < 0:
                warnings.append(f"Group constraint {name} is left out: zero flow violates it.")
            elif limit_mw is not None:
                signed = {branch: sign * weight for branch, weight in terms.items()}
                groups.append(GroupConstraint(name, abs(limit_mw), signed))
    return tuple(groups)
