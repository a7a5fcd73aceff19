"""What makes a grid and its policy well formed."""

from collections import Counter
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from itertools import islice

from domain.error_codes import ErrorCode
from domain.errors import Fault, refuse_if_any
from domain.grid.model import Grid, GridPolicy, Weights

MAX_BRANCHES = 10_000
MAX_HUBS = 40
MAX_GROUPS = 5_000
MAX_BRANCHES_LOST_TOGETHER = 20
MAX_LIMIT_MW = 1e9
MAX_SCALING = 2.0
MAX_FAULTS = 100


def check_grid(grid: Grid, policy: GridPolicy) -> None:
    refuse_if_any(_size_faults(grid))
    refuse_if_any([*islice(_grid_faults(grid, policy), MAX_FAULTS), *policy_faults(policy)])


def policy_faults(policy: GridPolicy) -> list[Fault]:
    figures = [
        ("scaling", "scaling factor", policy.scaling, MAX_SCALING),
        ("hvdcScaling", "HVDC scaling factor", policy.hvdc_scaling, MAX_SCALING),
        ("hvdcNorthMw", "HVDC limit north", policy.hvdc_north_mw, MAX_LIMIT_MW),
        ("hvdcSouthMw", "HVDC limit south", policy.hvdc_south_mw, MAX_LIMIT_MW),
        ("release", "release factor", policy.release, 1),
    ]
    return [
        Fault(
            ErrorCode.INVALID_GRID_POLICY,
            f"The {what} is {str(value)[:40]}, and must be from 0 to {most:,.0f}.",
            (key,),
        )
        for key, what, value, most in figures
        if value is not None and not 0 <= value <= most
    ]


def _size_faults(grid: Grid) -> Iterator[Fault]:
    for what, count, least, most in [
        ("branches", len(grid.branches), 0, MAX_BRANCHES),
        ("hubs", len(grid.hubs), 2, MAX_HUBS),
        ("group constraints", len(grid.groups), 0, MAX_GROUPS),
        ("contingencies", len(grid.contingencies or ()), 0, MAX_BRANCHES),
    ]:
        if not least <= count <= most:
            yield _fault(f"A grid has from {least} to {most:,} {what}, and this one has {count:,}")


def _grid_faults(grid: Grid, policy: GridPolicy) -> Iterator[Fault]:
    branches = {branch.name for branch in grid.branches}
    yield from _repeats("Branch", (branch.name for branch in grid.branches))
    yield from _repeats("Hub", grid.hub_codes)
    yield from _repeats("Group constraint", (group.name for group in grid.groups))
    yield from _repeats("Contingency", (lost.name for lost in grid.contingencies or ()))
    for branch in grid.branches:
        if branch.from_bus == branch.to_bus:
            yield _fault(f"Branch {branch.name} joins bus {branch.to_bus} to itself")
        if not 1e-9 <= abs(branch.susceptance) <= 1e12:
            yield _fault(
                f"Branch {branch.name} has a susceptance of {branch.susceptance:g}, "
                "and its size must be from 1e-9 to 1e12"
            )
        ratings = branch.forward_mw, branch.reverse_mw
        for rating in (*ratings, branch.post_forward_mw, branch.post_reverse_mw):
            if rating is not None and not 0 <= rating <= MAX_LIMIT_MW:
                yield _bad_limit(f"Branch {branch.name}", rating)
    for group in grid.groups:
        if not 0 <= group.limit_mw <= MAX_LIMIT_MW:
            yield _bad_limit(f"Group constraint {group.name}", group.limit_mw)
        if not all(abs(weight) <= 1e6 for weight in group.terms.values()):
            yield _fault(f"Group constraint {group.name} has a weight beyond ±1,000,000")
        yield from _unknown(f"Group constraint {group.name}", group.terms, branches)
    for lost in grid.contingencies_under(policy):
        if len(lost.branches) > MAX_BRANCHES_LOST_TOGETHER:
            yield _fault(
                f"Contingency {lost.name} has more than {MAX_BRANCHES_LOST_TOGETHER} branches"
            )
    for lost in grid.contingencies or ():
        yield from _unknown(f"Contingency {lost.name}", lost.branches, branches)
    yield from _unknown("An outage", policy.outages, branches)
    yield from _unknown("The list of unmonitored branches", policy.unmonitored, branches)
    for hub in grid.hubs:
        yield from _weight_faults(f"Hub {hub.code}", hub.auction_nodes)
    for node, buses in grid.nodes.items():
        yield from _weight_faults(f"Node {node}", buses)
    for limit in (grid.link.north_mw, grid.link.south_mw) if grid.link else ():
        if not 0 <= limit <= MAX_LIMIT_MW:
            yield _bad_limit("The HVDC link", limit)


def _repeats(what: str, names: Iterable[str]) -> Iterator[Fault]:
    for name, count in Counter(names).items():
        if count > 1:
            yield _fault(f"{what} {name} is listed {count} times")


def _unknown(owner: str, names: Iterable[str], branches: set[str]) -> Iterator[Fault]:
    for name in names:
        if name not in branches:
            near = get_close_matches(name[:60], branches, 1, 0.8)
            hint = f" (the nearest is {near[0]})" if near else ""
            yield _fault(f"{owner} names branch {name[:60]}, which is not in the grid{hint}")


def _weight_faults(owner: str, weights: Weights) -> Iterator[Fault]:
    if not (all(0 <= one <= 1e9 for one in weights.values()) and sum(weights.values()) > 0):
        yield _fault(f"{owner} needs weights of zero or more, one of them positive")


def _bad_limit(owner: str, limit_mw: float) -> Fault:
    return _fault(f"{owner} has a limit of {limit_mw:g} MW, which is not from 0 to 1e9")


def _fault(message: str) -> Fault:
    return Fault(ErrorCode.INVALID_GRID, f"{message}.")
