from dataclasses import replace

import numpy as np
import pytest

from domain.errors import Refusal
from domain.grid.model import GridPolicy, GroupConstraint
from domain.products import DEFAULT_HUBS, Island
from domain.rentals.derivation import derive_patterns
from domain.rentals.patterns import pattern_faults
from formats.grid import read_grid, sample_grid
from tests.support.rentals import triangle


def between_two_hubs(grid):
    return derive_patterns(replace(grid, hubs=grid.hubs[:2]), DEFAULT_HUBS).injection_mw


def test_patterns_reach_the_ratings_without_contingencies_or_scaling():
    grid = replace(triangle(), policy=GridPolicy(scaling=0.5))
    assert between_two_hubs(grid) == ((-150, 150), (150, -150))


def test_a_group_constraint_limits_the_patterns_in_its_own_direction():
    group = GroupConstraint("STABILITY", 40, {"WKM_OTA.1": 1})
    assert between_two_hubs(triangle(groups=(group,))) == ((-60, 60), (150, -150))


def test_a_grid_with_no_ratings_gives_no_patterns():
    grid = triangle()
    free = tuple(replace(each, forward_mw=None, reverse_mw=None) for each in grid.branches)
    with pytest.raises(Refusal, match="no rating limits the flow between two North Island hubs"):
        derive_patterns(replace(grid, branches=free), DEFAULT_HUBS)


def test_a_hub_on_the_wrong_island_gives_no_patterns():
    hubs = [replace(hub, island=Island.NORTH) if hub.code == "INV" else hub for hub in DEFAULT_HUBS]
    with pytest.raises(Refusal, match="hub INV, in the South Island, not the North"):
        derive_patterns(sample_grid(), hubs)


def test_the_real_grid_gives_the_limit_in_the_authoritys_own_patterns(case_2025):
    found = derive_patterns(read_grid(case_2025), DEFAULT_HUBS)
    assert pattern_faults(found, found.hubs) == []
    pair = [hub for hub in DEFAULT_HUBS if hub.code in ("BEN", "ISL")]
    found = derive_patterns(read_grid(case_2025), pair)
    sent_mw = np.array(found.injection_mw)[:, found.hubs.index("BEN")]
    assert sent_mw.max() == pytest.approx(1330, abs=0.5)
