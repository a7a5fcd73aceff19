"""Allocation Plan 4.5 and 4.6: limits and scaling follow which poles and assets are out."""

from datetime import date
from fractions import Fraction

import pytest

from domain.grid.assets import AssetRule
from domain.grid.outages import (
    OutageRule,
    PlannedOutage,
    assets_out,
    poles_of,
    relevant_branches,
    review_outages,
)
from domain.grid.rules import GridRules, HorizonScaling, PeriodAdjustment, period_policy
from domain.periods import Month, nz_time
from formats.grid import read_grid, sample_grid
from formats.grid.outages import read_outages

APRIL = Month(2027, 4)
POLE_2 = AssetRule(out=("POLE_2",), hvdc_north_mw=550, hvdc_south_mw=400)
POLE_3 = AssetRule(out=("hay pole 3",), hvdc_north_mw=400)
BOTH = AssetRule(out=("POLE_2", "POLE_3"), hvdc_north_mw=0, hvdc_south_mw=0)


def out(block, first_day=1, last_day=10):
    days = (nz_time(date(2027, 4, day), 12) for day in (first_day, last_day))
    return PlannedOutage(block, *days)


def made(outages, *asset_rules, **more):
    grid, rules = sample_grid(), GridRules(asset_rules=asset_rules, **more)
    branches = relevant_branches(review_outages(grid, outages, APRIL, rules.outage_rule))
    others = assets_out(grid, outages, APRIL, rules.outage_rule)
    return period_policy(grid, rules, Month(2027, 1), APRIL, branches, Fraction(1), others)


def limits(found):
    return found.policy.hvdc_north_mw, found.policy.hvdc_south_mw, found.poles_without_rule


@pytest.mark.parametrize(
    ("outages", "north_mw", "south_mw"),
    [
        ([], 1000, 600),
        ([out("HAY_POLE_2")], 550, 400),
        ([out("BEN_HAY_1")], 400, 600),
        ([out("HAY_POLE_2", 1, 4)], 1000, 600),
        ([out("HAY_POLE_2", 1, 4), out("BEN_POLE_2", 1, 4)], 1000, 600),
        ([out("HAY_POLE_2", 1, 4), out("BEN_POLE_2", 11, 14)], 550, 400),
        ([out("HAY_POLE_2"), out("HAY_POLE_3", 9, 20)], 400, 400),
        ([out("HAY_POLE_2"), out("HAY_POLE_3")], 0, 0),
        ([out("BEN_BIPOLE")], 0, 0),
    ],
)
def test_the_reserve_limits_follow_the_poles(outages, north_mw, south_mw):
    assert limits(made(outages, POLE_2, POLE_3, BOTH)) == (north_mw, south_mw, ())


def test_a_pole_outage_that_meets_no_rule_is_flagged():
    assert limits(made([out("HAY_POLE_3")], POLE_2)) == (1000, 600, ("POLE_3",))
    assert made([out("HAY_BIPOLE")], POLE_2, POLE_3).poles_without_rule == ("BIPOLE",)


def test_a_periods_adjustment_overrides_the_rules_and_can_take_a_pole_out():
    special = (PeriodAdjustment(APRIL, hvdc_north_mw=700),)
    assert limits(made([out("HAY_POLE_2")], POLE_2, adjustments=special)) == (700, 400, ())
    assert limits(made([out("HAY_POLE_2")], adjustments=special)) == (700, 600, ())
    named = (PeriodAdjustment(APRIL, outages=("POLE_2",)),)
    assert limits(made([], POLE_2, adjustments=named)) == (550, 400, ())


def test_an_ignored_block_stops_no_pole():
    ignoring = OutageRule(ignored_blocks=("HAY_POLE_2",))
    assert limits(made([out("HAY_POLE_2")], POLE_2, outage_rule=ignoring)) == (1000, 600, ())


def test_scaling_follows_major_assets_and_a_rule_never_raises_it():
    rule = AssetRule(out=("ISL_KIK_2", "HAY_SC_1"), scaling=0.7, hvdc_scaling=0.9)
    assert made([out("ISL_KIK_2")], rule).policy.scaling == 1
    both = [out("KIK_ISL_2"), out("HAY_SC_1")]
    found = made(both, rule)
    assert (found.policy.scaling, found.assets_out) == (0.7, ("HAY_SC_1", "ISL_KIK_2"))
    low = made(both, rule, horizons=(HorizonScaling(0, 0.6),)).policy
    assert (low.scaling, low.hvdc_scaling) == (0.6, 0.6)


@pytest.mark.parametrize("block", ["HAY_POLE_2_FILTER", "BEN_HAY_3", "TWZ_POLE_2", "BEN_T2"])
def test_other_blocks_are_not_poles(block):
    assert poles_of(block) == ()


def test_the_real_outages_of_february_2021_took_each_pole_out_for_89_hours(real_data, case_2025):
    file = real_data / "data/planned-outages-2021.csv"
    grid, outages = read_grid(case_2025), read_outages(file.read_bytes(), file.name)
    for hours, poles in [(90, set()), (89, {"POLE_2", "POLE_3"})]:
        found = assets_out(grid, outages, Month(2021, 2), OutageRule(hours))
        assert found & {"POLE_2", "POLE_3", "BIPOLE"} == poles
