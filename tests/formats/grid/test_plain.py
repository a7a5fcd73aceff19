import io
import zipfile
from dataclasses import replace
from fractions import Fraction

import pytest

from domain.errors import Refusal
from domain.grid.capacity import indicative_capacity
from domain.grid.contingencies import skipped_contingencies
from domain.grid.feasibility import build_rows
from domain.grid.model import ContingencyRule, GridPolicy
from formats.grid import grid_from_bytes, grid_zip, read_grid, sample_grid, write_grid
from tests.support.grids import random_grid, zipped

POLICY = GridPolicy(0.85, 0.7, 900.0, 450.5, ("ISL_KIK1.1",), Fraction(1, 12))
TABLES = {
    "branches.csv": "branch,from_bus,to_bus,reactance,forward_mw\nAB,a,b,0.1,100\nBC,b,c,0.1,50\n",
    "hubs.csv": "hub,settlement_node,node,weight\nA,a,,\nB,b,b,3\nB,b,c,1\n",
}


def read(**tables):
    members = TABLES | {f"{name}.csv": text for name, text in tables.items()}
    return grid_from_bytes(zipped(members), "grid.zip")


@pytest.mark.parametrize("name", ["folder", "grid.zip", "grid.xlsx"])
def test_a_real_case_and_its_policy_survive_conversion(case_2025, tmp_path, name):
    grid = replace(read_grid(case_2025), policy=POLICY)
    write_grid(grid, tmp_path / name)
    assert read_grid(tmp_path / name) == grid


@pytest.mark.parametrize("seed", range(15))
def test_any_grid_read_back_has_the_same_capacities(seed):
    grid = random_grid(seed)
    again = grid_from_bytes(grid_zip(grid), "grid.zip")
    assert indicative_capacity(build_rows(again)) == indicative_capacity(build_rows(grid))
    assert grid_zip(again) == grid_zip(grid_from_bytes(grid_zip(again), "again.zip"))


def test_a_weighted_hub_spreads_its_megawatts():
    (forward, _) = indicative_capacity(build_rows(read()))
    assert forward.mw == 100
    tight = read(groups="group,limit_mw,branch\nSpur,10,bc\n")
    assert indicative_capacity(build_rows(tight))[0].mw == 40


def test_faults_in_several_tables_are_reported_together():
    with pytest.raises(Refusal) as refused:
        read(
            hubs="hub,settlement_node\nA,a\nB,z\n",
            groups="group,limit_mw,branch\nG,10,AB\nG,20,BC\n",
            outages="branch\nXY\n",
        )
    assert str(refused.value).splitlines() == [
        "hubs.csv, row 3, column settlement_node: z is not a node or a bus.",
        "groups.csv, row 3, column limit_mw: An earlier row gives G 10.0.",
        "outages.csv, row 2, column branch: XY is not in the branches table.",
    ]


def test_an_unknown_table_or_column_is_a_warning_and_a_misspelt_column_is_refused():
    grid = read(outage="branch\nAB\n", policy="scaling,author\n0.9,me\n")
    assert grid.warnings[0].startswith("outage.csv is ignored")
    assert grid.warnings[1] == "policy.csv: column author is ignored."
    with pytest.raises(Refusal, match="could be 'hvdc_scaling'"):
        read(policy="scaling,hvdc_scalling\n0.9,0.5\n")


def test_writing_never_replaces_a_file_unasked(tmp_path):
    (tmp_path / "hubs.csv").write_text("mine")
    with pytest.raises(Refusal, match="already exists"):
        write_grid(sample_grid(), tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    write_grid(sample_grid(), tmp_path, overwrite=True)
    assert read_grid(tmp_path) == sample_grid()


def test_a_misspelt_bus_is_a_warning():
    grid = read(branches=TABLES["branches.csv"] + "AC,a,cc,0.1,50\n")
    assert grid.warnings == ("Branch AC carries nothing: only it uses bus cc.",)


def two_hubs(branches, headings="reactance", **tables):
    """A grid, and its capacity from A to B."""
    branches = f"branch,from_bus,to_bus,{headings},forward_mw\n" + branches.replace(" ", "\n")
    grid = read(branches=branches, hubs="hub,settlement_node\nA,a\nB,b\n", **tables)
    return grid, indicative_capacity(build_rows(grid))[0].mw


def test_a_rating_of_zero_closes_the_path_with_a_warning():
    grid, mw = two_hubs("L1,a,b,0.1,100 L2,a,b,0.1,100 L3,a,b,0.1,0")
    assert mw == 0
    assert 'every path over L3. Other tools mean "no limit" by 0' in grid.warnings[0]


def test_zero_reactance_joins_two_buses():
    grid, mw = two_hubs("L1,a,m,0.1,100 TIE,m,b,0,500 L2,a,b,0.1,100")
    assert (mw, grid.warnings[0].endswith("joins two buses: TIE.")) == (100, True)
    assert grid_from_bytes(grid_zip(grid), "again.zip") == grid


def test_a_bus_tie_keeps_its_rating_alone_or_beside_another():
    lines, none = "L1,a,m,0.1,100 L2,a,b,0.1,100 ", "branch\n"
    assert two_hubs(lines + "TIE,m,b,0,500", contingencies=none)[1] == 200
    assert two_hubs(lines + "TIE,m,b,0,40")[1] == 40
    assert two_hubs(lines + "TIE1,m,b,0,30 TIE2,m,b,0,30")[1] == 60


def test_b_beside_r_and_x_is_line_charging():
    rows = "L1,a,b,0.01,0.1,0.02,100 L2,a,b,0.01,0.2,0.05,100 L3,a,b,0.01,0.2,0.05,100"
    assert two_hubs(rows, "r,x,b")[1] == 150


@pytest.mark.parametrize(
    ("headings", "words"), [("b", "Give a susceptance or a reactance"), ("susceptance", "bus tie")]
)
def test_a_branch_with_no_usable_impedance_is_refused(headings, words):
    with pytest.raises(Refusal, match=words):
        two_hubs("L1,a,b,0,100", headings)


def test_a_table_that_spells_out_every_branch_still_has_its_skipped_ones_named():
    grid, _ = two_hubs("L1,a,b,0.1,100", contingencies="branch\nL1\n")
    assert len(skipped_contingencies(grid)) == 1


def test_circuits_and_unmonitored_branches_are_written_only_when_used():
    plain = zipfile.ZipFile(io.BytesIO(grid_zip(sample_grid())))
    assert "unmonitored.csv" not in plain.namelist()
    assert b"contingencies" not in plain.read("policy.csv")
    policy = replace(POLICY, contingencies=ContingencyRule.CIRCUITS, unmonitored=("OTA_WKM1.1",))
    grid = replace(sample_grid(), policy=policy)
    assert grid_from_bytes(grid_zip(grid), "grid.zip") == grid


def test_a_row_of_totals_is_no_branch_though_it_sums_the_buses_numbers():
    branches = "branch,from_bus,to_bus,x,forward_mw\nL1,1.0,2,1,9\nL2,1,2,1,9\nTotal,2,4,2,18\n"
    members = {"branches.csv": branches, "hubs.csv": "hub,settlement_node\nA,1\nB,2"}
    grid = grid_from_bytes(zipped(members), "grid.zip")
    assert [(branch.name, branch.from_bus) for branch in grid.branches] == [
        ("L1", "1"),
        ("L2", "1"),
    ]
    assert grid.warnings == ("branches.csv, row 4: skipped as a row of totals: 'Total'.",)
