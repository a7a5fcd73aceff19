from dataclasses import replace

import numpy as np
import pytest

from domain.errors import Refusal
from domain.grid.capacity import indicative_capacity
from domain.grid.contingencies import branch_losses, sections_lost_alone, skipped_contingencies
from domain.grid.feasibility import build_rows
from domain.grid.model import Contingency, ContingencyRule, GridHub, GridPolicy, GroupConstraint
from domain.grid.network import Network
from domain.grid.topology import topology_of
from formats.grid import read_grid, sample_grid
from tests.support.grids import grid_of, line

CIRCUITS = GridPolicy(contingencies=ContingencyRule.CIRCUITS)
TEE = grid_of(
    line("A_T1", susceptance=20),
    line("T_B1", susceptance=20),
    line("A_B2"),
    contingencies=(Contingency("Tee", ("A_T1", "T_B1")),),
)


def paths(grid, policy=None, **more):
    found = indicative_capacity(build_rows(grid, policy, **more))
    return {(path.source, path.sink): path for path in found}


def test_a_contingency_that_strands_a_bus_counts():
    path = paths(TEE)["A", "B"]
    assert (path.mw, str(path.limited_by)) == (100, "A_B2 forward after the loss of Tee")
    assert skipped_contingencies(TEE) == []


def test_a_replay_can_skip_it_as_its_auction_did():
    assert paths(TEE, skip_stranding=True)["A", "B"].mw == 200


def test_a_stranded_node_leaves_its_share_to_the_rest_of_its_hub():
    grid = replace(TEE, hubs=(GridHub("A", "A"), GridHub("B", "B", {"B": 99, "T": 1})))
    assert paths(grid)["A", "B"].mw == 100


def test_losing_a_spur_brings_in_a_lower_post_contingency_rating():
    grid = grid_of(line("A_B1", post_forward_mw=60), line("B_S1"))
    assert str(paths(grid)["A", "B"].limited_by) == "A_B1 forward after the loss of B_S1"


def test_each_listed_contingency_that_separates_hubs_is_named():
    listed = Contingency("Tower", ("A_B1", "A_B2")), Contingency("Spur", ("B_C1",))
    grid = grid_of(line("A_B1"), line("A_B2"), line("B_C1"), hubs="ABC")
    assert skipped_contingencies(grid) == []
    warnings = skipped_contingencies(replace(grid, contingencies=listed))
    assert [warning.split()[1] for warning in warnings] == ["Tower", "Spur"]


def test_a_circuit_that_an_outage_leaves_as_the_only_way_is_named():
    policy = replace(CIRCUITS, outages=("ISL_KIK1.1", "ISL_KIK3.1"))
    (warning,) = skipped_contingencies(sample_grid(), policy)
    assert warning.startswith("Contingency ISL_KIK2 is skipped")


def test_listed_contingencies_are_widened_to_their_circuits():
    listed = (
        Contingency("ISL_KIK2.1", ("ISL_KIK2.1",)),
        Contingency("ISL_KIK2.2", ("ISL_KIK2.2",)),
        Contingency("Tower", ("ISL_KIK1.1", "ISL_KIK3.2")),
    )
    assert replace(sample_grid(), contingencies=listed).contingencies_under(CIRCUITS) == (
        Contingency("ISL_KIK2", ("ISL_KIK2.1", "ISL_KIK2.2")),
        Contingency("Tower", ("ISL_KIK1.1", "ISL_KIK3.1", "ISL_KIK3.2")),
    )


def test_a_circuit_of_too_many_branches_is_refused():
    with pytest.raises(Refusal, match="Contingency A_B has more than 20 branches"):
        build_rows(grid_of(*(line(f"A_B.{n}") for n in range(21))), CIRCUITS)


def test_an_unmonitored_branch_limits_nothing_but_still_carries_flow_and_trips():
    grid, policy = grid_of(line("A_B1", 10), line("A_B2")), GridPolicy(unmonitored=("A_B1",))
    assert str(paths(grid, policy)["A", "B"].limited_by) == "A_B2 forward after the loss of A_B1"
    grouped = replace(grid, groups=(GroupConstraint("G", 20, {"A_B1": 1}),))
    assert paths(grouped, policy)["A", "B"].mw == 40
    with pytest.raises(Refusal, match="unmonitored branches names branch A_B3"):
        build_rows(grid, GridPolicy(unmonitored=("A_B3",)))


def test_whole_circuits_raise_the_real_grids_capacity(case_2025):
    grid = read_grid(case_2025)
    sections, circuits = paths(grid), paths(grid, CIRCUITS)
    for path, before, after in [(("ISL", "KIK"), 367.4, 508.5), (("WKM", "OTA"), 1236.9, 1407.5)]:
        assert float(sections[path].mw) == pytest.approx(before, abs=0.051)
        assert float(circuits[path].mw) == pytest.approx(after, abs=0.051)
    assert "ISL_KIK3.2" in sections_lost_alone(grid, [p.limited_by for p in sections.values()])
    whole = replace(grid, policy=CIRCUITS)
    assert sections_lost_alone(whole, [p.limited_by for p in circuits.values()]) == []


def test_none_of_the_real_grids_circuits_is_lost_for_stranding_a_bus(case_2025):
    grid = replace(read_grid(case_2025), policy=CIRCUITS)
    rows, whole = build_rows(grid), topology_of(grid, ())
    susceptance = np.array([branch.susceptance for branch in whole.branches])
    network = Network(whole.bus_count, whole.from_bus, whole.to_bus, susceptance, whole.references)
    flows = np.abs(network.shift_factors(whole.injections))
    used = [one for one in branch_losses(grid, CIRCUITS, whole) if flows[one.lost].max() > 1e-7]
    assert (len(used), sum(one.strands for one in used)) == (284, 62)
    counted = {rows.label(row).contingency for row in range(len(rows.limit_mw))}
    assert counted >= {one.name for one in used}
    assert skipped_contingencies(grid) == []
