from dataclasses import replace
from fractions import Fraction

import pytest

from domain.errors import Refusal
from domain.grid.capacity import indicative_capacity
from domain.grid.feasibility import build_rows
from domain.grid.model import GridPolicy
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


def test_a_misspelt_table_or_column_is_a_warning():
    grid = read(outage="branch\nAB\n", policy="scaling,hvdc_scalling\n0.9,0.5\n")
    assert grid.warnings[0].startswith("outage.csv is ignored")
    assert grid.warnings[1] == "policy.csv: column hvdc_scalling is ignored."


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
