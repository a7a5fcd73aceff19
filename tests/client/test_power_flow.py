"""The audit's power flow and the server's were written apart, and must give the same limits."""

import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from domain.errors import Refusal
from domain.grid.feasibility import build_rows
from domain.grid.model import Branch, ContingencyRule, Grid, GridHub, GridPolicy, GroupConstraint
from formats.grid import grid_zip, read_grid, sample_grid
from ftr_client.audit import power_flow
from ftr_client.audit.evidence import unzipped


def capacities(limit_sets, hubs):
    """Each path's least limit ÷ use, from (shift factors, limits) pairs."""
    paths = np.array([np.eye(hubs)[a] - np.eye(hubs)[b] for a, b in permutations(range(hubs), 2)]).T
    most_use = np.zeros(paths.shape[1])
    for shift, limit_mw in limit_sets:
        most_use = np.maximum(most_use, (shift @ paths / limit_mw[:, None]).max(axis=0, initial=0))
    return most_use


def assert_same(grid):
    rows, own = build_rows(grid), power_flow.Grid(unzipped(grid_zip(grid), "grid"))
    assert tuple(own.hubs) == rows.hubs
    limits = (
        (sign * each.shift, each.limit_mw[:, way])
        for each in own.limits()
        for way, sign in enumerate((1, -1))
    )
    theirs = capacities([(rows.shift, rows.limit_mw)], len(own.hubs))
    assert capacities(limits, len(own.hubs)) == pytest.approx(theirs, abs=1e-9)


def random_grid(chance):
    """Sparse enough that many contingencies strand buses, some of them with a share of a hub."""
    buses = [f"B{number}" for number in range(chance.randint(4, 9))]
    ends = [(bus, chance.choice(buses[:place])) for place, bus in enumerate(buses) if place]
    ends += [tuple(chance.sample(buses, 2)) for _ in range(chance.randint(1, 5))]

    def rating():
        return chance.choice([None, chance.randint(50, 300)])

    branches = tuple(
        Branch(
            f"C{chance.randint(0, 5)}.{place}",
            *pair,
            chance.uniform(1, 20),
            *(rating() for _ in range(4)),
        )
        for place, pair in enumerate(ends)
    )
    names = [branch.name for branch in branches]
    nodes = {
        f"N{n}": {bus: chance.randint(1, 3) for bus in chance.sample(buses, 2)} for n in range(4)
    }
    hubs = tuple(
        GridHub(
            code, "N0", {node: chance.randint(1, 3) for node in chance.sample(sorted(nodes), 2)}
        )
        for code in ("AAA", "BBB", "CCC")
    )
    policy = GridPolicy(
        scaling=0.8,
        outages=tuple(chance.sample(names, chance.randint(0, 1))),
        contingencies=chance.choice(list(ContingencyRule)),
        unmonitored=tuple(chance.sample(names, 1)),
    )
    group = GroupConstraint("G", 120, {name: chance.uniform(-1, 1) for name in names[:3]})
    return Grid(branches, hubs, groups=(group,), nodes=nodes, policy=policy)


def test_the_sample():
    assert_same(sample_grid())


def test_made_up_grids():
    chance, compared = random.Random(13), 0
    for _ in range(150):
        grid = random_grid(chance)
        try:
            build_rows(grid)
        except Refusal:
            continue
        assert_same(grid)
        compared += 1
    assert compared > 100


@pytest.mark.parametrize("rule", ContingencyRule)
def test_the_real_grid(case_2025, rule):
    grid = read_grid(case_2025)
    assert_same(replace(grid, policy=replace(grid.policy, contingencies=rule)))
