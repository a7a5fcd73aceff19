"""Small grids priced by a dispatch LP, where the answer is known."""

import random
from dataclasses import replace
from decimal import Decimal as D

import pytest

from domain.grid.model import GroupConstraint
from domain.products import DEFAULT_HUBS
from domain.rentals.amounts import Amounts
from domain.rentals.derivation import derive_patterns
from domain.rentals.lines import LineTable
from formats.grid import sample_grid
from services.sandbox.made_up_cases.dispatch import Offer, dispatch
from services.sandbox.made_up_cases.month import OFFERS, PEAK_LOAD_MW
from tests.support.rentals import calculated, case_of, priced, triangle, wkm_to_ota


def amounts(solved, patterns, **options):
    (working,) = calculated(case_of(solved, **options), patterns)
    return working.result().amounts


@pytest.mark.parametrize(
    ("sizes_mw", "dollars"),
    [((150,), 3000), ((900,), 3000), ((90,), 1800), ((30, 90, -500), 1800), ((-90,), 0)],
)
def test_a_binding_line_earns_its_shadow_price_on_the_assigned_capacity(sizes_mw, dollars):
    assert amounts(priced(), wkm_to_ota(*sizes_mw)) == Amounts(ac_line=D(dollars))


def test_a_line_that_binds_in_reverse_uses_its_reverse_rating():
    grid = triangle()
    backward = replace(grid.branches[0], from_bus="OTA2201", to_bus="WKM2201", forward_mw=400)
    solved = priced(replace(grid, branches=(backward, *grid.branches[1:])))
    assert amounts(solved, wkm_to_ota(900)) == Amounts(ac_line=D(3000))


def test_five_minutes_earn_a_sixth_of_a_half_hour():
    assert amounts(priced(), wkm_to_ota(150), minutes=5) == Amounts(ac_line=D(500))


@pytest.mark.parametrize(("size_mw", "dollars"), [(60, 1200), (900, 2400), (-60, 0)])
def test_a_binding_constraint_earns_by_its_signed_weights(size_mw, dollars):
    # Each MW uses ⅔ + ½ × ⅓ = ⅚ of it, so 120 MW get through and its price is 40 ÷ ⅚ = $48.
    group = GroupConstraint("STABILITY", 100, {"WKM_OTA.1": 1, "OTA_HAY.1": -0.5})
    solved = priced(triangle(500, groups=(group,)))
    assert amounts(solved, wkm_to_ota(size_mw)) == Amounts(branch_constraint=D(dollars))


def test_each_interval_has_the_shift_factors_of_its_own_topology():
    grid = triangle()
    radial = priced(replace(grid, branches=grid.branches[:2]))
    found = calculated(case_of(priced(), radial, priced()), wkm_to_ota(60))
    # With the loop open, all 60 MW take the direct line, whose price is then the whole $40.
    assert [each.loading_mw[0] for each in found] == pytest.approx([40, 60, 40])
    assert [each.interval.shadow_price[0] for each in found] == [60, 40, 60]


@pytest.mark.parametrize("seed", range(6))
def test_on_a_meshed_grid_the_parts_are_a_share_of_the_excess_and_their_lines_add_up(seed):
    chance, grid = random.Random(seed), sample_grid()
    offers = [
        Offer(f"{station}2201", mw, price * chance.uniform(0.5, 2))
        for station, tranches in OFFERS.items()
        for mw, price in tranches
    ]
    load_mw = {f"{at}2201": mw * chance.uniform(0.5, 1) for at, mw in PEAK_LOAD_MW.items()}
    content = case_of(dispatch(grid, offers, load_mw))
    whole = derive_patterns(grid, DEFAULT_HUBS)
    halved = tuple(tuple(mw / 2 for mw in row) for row in whole.injection_mw)
    (working,) = calculated(content, whole)
    (smaller,) = calculated(content, replace(whole, injection_mw=halved))
    result = working.result()
    assert result.warnings == ()
    assert 0 < smaller.result().amounts.total < result.amounts.total
    assert result.amounts.total - result.amounts.hvdc <= result.ac_surplus * D("1.004")
    lines = working.line_table().lines()
    for part, amount in result.amounts.by_part().items():
        assert sum(line.amount for line in lines if line.part == part) == amount
    assert LineTable.unpacked(working.line_table().packed()).lines() == lines


def test_with_everything_assigned_the_parts_are_all_that_loads_overpay():
    solved = priced(loss_ratio=0.1)
    found = amounts(solved, wkm_to_ota(5000))
    assert found.ac_line > 0 < found.ac_loss
    assert float(found.total) == pytest.approx(solved.excess_per_hour / 2, abs=0.3)
