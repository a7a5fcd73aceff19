from datetime import date

import pytest

from domain.grid.model import Branch
from domain.grid.outages import (
    BlockMatcher,
    OutageRule,
    PlannedOutage,
    relevant_branches,
    review_outages,
)
from domain.periods import Month, nz_time
from formats.grid import read_grid, sample_grid
from formats.grid.outages import read_outages
from tests.support.grids import grid_of


def out(block, first, last, **more):
    """From 07:00 on one day of April 2027 to 19:00 on another."""
    start, end = nz_time(date(2027, 4, first), 7), nz_time(date(2027, 4, last), 19)
    return PlannedOutage(block, start, end, **more)


def review(*outages, **rule):
    found = review_outages(sample_grid(), outages, Month(2027, 4), OutageRule(**rule))
    return {one.block: (one.hours, one.verdict) for one in found}


@pytest.mark.parametrize(
    ("block", "branches"),
    [
        ("ISL_KIK_1", ["ISL_KIK1.1"]),
        ("kik_isl_2", ["ISL_KIK2.1", "ISL_KIK2.2"]),
        ("CUL_KIK_2", ["ISL_KIK2.2"]),
        ("ISL_KIK2.1", ["ISL_KIK2.1"]),
        ("ISL_KIK_11", []),
        ("ISL_KIK_1_PROT1", []),
        ("ISL_FDR_142", []),
    ],
)
def test_a_block_matches_its_circuits_sections_and_nothing_else(block, branches):
    assert list(BlockMatcher(sample_grid()).branches(block)) == branches


@pytest.mark.parametrize(
    ("block", "branches"),
    [
        ("AAA_BBB_2", ["AAA_BBB.1"]),
        ("AAA_MID_CCC_1", ["AAA_CCC1.1", "AAA_CCC1.2"]),
        ("AAA_BBB_CCC_2", ["AAA_BBB.1", "BBB_CCC2.1"]),
        ("DDD_AAA_3", ["AAA_DDD_EEE3.1", "AAA_DDD_EEE3.2"]),
        ("AAA_T5", ["AAA_T5A.T5A", "AAA_T5B.T5B"]),
        ("AAA_T5A", ["AAA_T5A.T5A"]),
        ("AAA_T", []),
        ("AAA_CCC_2", []),
        ("AAA_DDD_1", []),
        ("AAA_ZZZ_CCC_1", []),
    ],
)
def test_a_block_matches_a_circuit_that_the_market_names_otherwise(block, branches):
    ends = {
        "AAA_BBB.1": "AAA BBB",
        "AAA_CCC1.1": "AAA MID",
        "AAA_CCC1.2": "MID CCC",
        "BBB_CCC2.1": "BBB CCC",
        "AAA_DDD_EEE3.1": "AAA TEE",
        "AAA_DDD_EEE3.2": "DDD TEE",
        "AAA_DDD_EEE3.3": "EEE TEE",
        "AAA_T5A.T5A": "AAA AAA_33",
        "AAA_T5B.T5B": "AAA AAA_33",
    }
    grid = grid_of(*(Branch(name, *buses.split(), 1) for name, buses in ends.items()))
    assert list(BlockMatcher(grid).branches(block)) == branches


def test_a_daily_outage_counts_only_its_daily_hours():
    assert review(out("ISL_KIK_1", 10, 15), out("OTA_WKM_1", 10, 15, daily=True)) == {
        "ISL_KIK_1": (132, "RELEVANT"),
        "OTA_WKM_1": (72, "TOO_SHORT"),
    }


def test_an_overnight_daily_outage_follows_the_clock_when_daylight_saving_ends():
    start, end = nz_time(date(2027, 3, 30), 22), nz_time(date(2027, 4, 5), 5)
    assert review(PlannedOutage("ISL_KIK_1", start, end, daily=True))["ISL_KIK_1"][0] == 5 + 28 + 1


def test_a_blocks_outages_add_up_and_shared_time_counts_once():
    outages = out("ISL_KIK_1", 10, 12), out("ISL_KIK_1", 11, 12), out("ISL_KIK_1", 20, 22)
    assert review(*outages) == {"ISL_KIK_1": (120, "RELEVANT")}


def test_parallel_circuits_are_removed_together_only_if_they_are_out_together():
    first = out("ISL_KIK_1", 5, 15)
    assert review(first, out("ISL_KIK_2", 16, 22))["ISL_KIK_2"][1] == "PARALLEL"
    assert review(first, out("ISL_KIK_2", 15, 22))["ISL_KIK_2"][1] == "RELEVANT"


def test_only_confirmed_removals_count_unless_the_rule_says_otherwise():
    tentative = out("ISL_KIK_1", 5, 25, status="TENTATIVE")
    assert review(tentative, out("OTA_WKM_1", 5, 25, nature="PSO")) == {}
    assert review(tentative, include_tentative=True)["ISL_KIK_1"][1] == "RELEVANT"
    ignoring = review(out("ISL_KIK_1", 5, 25), ignored_blocks=("isl_kik_1",))
    assert ignoring["ISL_KIK_1"][1] == "IGNORED"


def test_the_real_outages_match_the_real_grid(real_data, case_2025):
    outages = read_outages((real_data / "data/planned-outages-2021.csv").read_bytes(), "pocp.csv")
    grid = read_grid(case_2025)
    found = review_outages(grid, outages, Month(2021, 3), OutageRule())
    assert len(outages) == 5235
    assert {"NSY_ROX.1", "PAK_WKM1.2", "PEN_T10.M10"} <= set(relevant_branches(found))
    assert "HEN_FDR_2132" in [one.block for one in found if one.verdict == "UNMATCHED"]
    assert BlockMatcher(grid).branches("ABY_TIM_1") == ("TIM_TKA.2",)
    assert set(BlockMatcher(grid).branches("CYD_CML_TWZ_1")) == {"CYD_TWZ1.1", "CYD_TWZ1.2"}
