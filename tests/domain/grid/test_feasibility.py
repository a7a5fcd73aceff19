import pickle
import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

from domain.errors import Refusal
from domain.grid.capacity import indicative_capacity
from domain.grid.feasibility import build_rows
from domain.grid.model import Contingency, GridHub, GridPolicy, GroupConstraint, Link
from domain.products import FtrType, Product
from formats.grid import read_grid, sample_grid
from tests.support.grids import grid_of, line, random_grid

TRIANGLE = (line("A_B1"), line("A_C1"), line("C_B1"))


def paths(grid, policy=None, **more):
    found = indicative_capacity(build_rows(grid, policy), **more)
    return {path.source + path.sink: (path.mw, str(path.limited_by)) for path in found}


def dense_flows(grid, branches, injected_mw):
    """Flows by a pseudo-inverse, which copes with a network in several parts."""
    buses = sorted({bus for one in grid.branches for bus in (one.from_bus, one.to_bus)})
    incidence = np.array([[(b.from_bus == n) - (b.to_bus == n) for n in buses] for b in branches])
    weighted = incidence * np.array([[one.susceptance] for one in branches])
    inverse = np.linalg.pinv(incidence.T @ weighted, 1e-10)
    flows = weighted @ inverse @ [injected_mw.get(bus, 0) for bus in buses]
    return dict(zip(branches, flows, strict=True))


def injections(grid, branches, hub_mw, north):
    """Each hub's MW over those of its nodes that reach the link. None if a hub has none."""
    live, ends = {"S0", "N0"}, [{one.from_bus, one.to_bus} for one in branches]
    for _ in branches:
        live = live.union(*(pair for pair in ends if pair & live))
    injected = {"S0": -north, "N0": north}
    for hub, mw in zip(grid.hubs, hub_mw, strict=True):
        nodes = {node: weight for node, weight in hub.auction_nodes.items() if node in live}
        if not nodes:
            return None
        for node, weight in nodes.items():
            injected[node] = injected.get(node, 0) + mw * weight / sum(nodes.values())
    return injected


def worst_loading(grid, hub_mw):
    """The highest flow / limit, solving the whole network again for every contingency."""
    north = sum(mw for hub, mw in zip(grid.hubs, hub_mw, strict=True) if hub.code[1] == "S")
    intact = dense_flows(grid, grid.branches, injections(grid, grid.branches, hub_mw, north))
    pairs = [(north, grid.link.north_mw), (-north, grid.link.south_mw)]
    for group in grid.groups:
        total = sum(group.terms.get(one.name, 0) * mw for one, mw in intact.items())
        pairs.append((total, group.limit_mw))
    for one, mw in intact.items():
        pairs += [(mw, one.forward_mw), (-mw, one.reverse_mw)]
    for lost in grid.listed_contingencies():
        left = [one for one in grid.branches if one.name not in lost.branches]
        injected = injections(grid, left, hub_mw, north)
        for one, mw in dense_flows(grid, left, injected).items() if injected else ():
            pairs.append((mw, one.post_forward_mw or one.forward_mw))
            pairs.append((-mw, one.post_reverse_mw or one.reverse_mw))
    return max(mw / limit for mw, limit in pairs if limit)


@pytest.mark.parametrize("seed", range(90))
def test_rows_agree_with_solving_every_contingency_afresh(seed):
    grid = random_grid(seed)
    if seed >= 40:  # Large contingencies, most of which strand something.
        chance, names = random.Random(seed), [branch.name for branch in grid.branches]
        lost = (Contingency(f"C{n}", tuple(chance.sample(names, 2 + n % 4))) for n in range(12))
        grid = replace(grid, contingencies=tuple(lost))
    rows = build_rows(grid)
    for hub_mw in np.random.default_rng(seed).uniform(-100, 100, (4, 4)):
        hub_mw -= hub_mw.mean()
        ours = (rows.shift @ hub_mw / rows.limit_mw).max()
        assert ours == pytest.approx(worst_loading(grid, hub_mw), abs=1e-8)


def test_two_thirds_of_a_triangles_flow_takes_the_direct_line():
    assert paths(grid_of(*TRIANGLE, contingencies=()))["AB"] == (150, "A_B1 forward")


def test_a_contingency_uses_the_post_contingency_rating():
    grid = grid_of(line("A_B1", post_forward_mw=130), line("A_B2", post_forward_mw=120))
    assert paths(grid)["AB"] == (120, "A_B2 forward after the loss of A_B1")
    assert paths(grid)["BA"][0] == 100


def test_a_contingency_that_separates_hubs_is_left_out():
    assert paths(grid_of(line("A_B1")))["AB"] == (100, "A_B1 forward")
    both = (Contingency("Tower", ("A_B1", "A_B2")),)
    assert paths(grid_of(line("A_B1"), line("A_B2"), contingencies=both))["AB"][0] == 200


def test_a_group_constraint_limits_one_direction():
    grid = grid_of(line("A_B1"), groups=(GroupConstraint("Export", 60, {"A_B1": 2}),))
    assert paths(grid) == {"AB": (30, "Export forward"), "BA": (100, "A_B1 reverse")}


def test_the_link_is_scaled_with_the_ac_grid_unless_it_has_its_own_factor():
    grid = grid_of(link=Link("A", "B"))
    assert paths(grid) == {"AB": (1000, "HVDC north"), "BA": (600, "HVDC south")}
    assert paths(grid, GridPolicy(scaling=0.5))["AB"][0] == 500
    assert paths(grid, GridPolicy(0.5, hvdc_scaling=0.9, hvdc_south_mw=100))["BA"][0] == 90


def test_a_path_that_nothing_limits_has_no_figure():
    assert paths(grid_of(line("A_B1", None)))["AB"][0] is None


def test_an_obligation_frees_room_the_other_way_and_an_option_does_not():
    grid = grid_of(line("A_B1"))
    for ftr_type, back_mw in [(FtrType.OPTION, 25), (FtrType.OBLIGATION, 35)]:
        found = paths(grid, held_mw={Product(ftr_type, "A", "B"): Decimal(40)}, release=0.25)
        assert (found["AB"][0], found["BA"][0]) == (15, back_mw)


def test_an_oversold_line_closes_only_the_paths_that_use_it(case_2025):
    held = {Product(FtrType.OPTION, "KIK", "ISL"): Decimal(400)}
    found = paths(read_grid(case_2025), held_mw=held)
    assert found["KIKISL"][0] == 0
    assert found["OTAWKM"][0] == Decimal("1233.05")


def test_hubs_beyond_a_spur_have_exactly_the_same_factors_on_the_mesh():
    mesh = [
        line(f"{a}_{b}1", 100, random.Random(a + b).random()) for a, b in permutations("ABC", 2)
    ]
    rows = build_rows(grid_of(*mesh, line("B_D1", None, 0.37), hubs="ABD"))
    assert (rows.shift[:, 1] == rows.shift[:, 2]).all()


def test_an_outage_that_cuts_a_hub_off_names_both():
    outages = ("ISL_KIK1.1", "ISL_KIK2.2", "ISL_KIK3.2", "OTA_WKM1.1")
    with pytest.raises(Refusal) as refused:
        build_rows(sample_grid(), GridPolicy(outages=outages))
    assert str(refused.value) == (
        "The outage of ISL_KIK1.1, ISL_KIK2.2, ISL_KIK3.2 cuts off hub KIK (node KIK2201)."
    )


def test_cutting_off_the_links_own_hub_blames_that_hub_and_not_the_others():
    with pytest.raises(Refusal, match="cuts off hub HAY") as refused:
        build_rows(sample_grid(), GridPolicy(outages=("BPE_HAY1.1", "BPE_HAY2.1", "HAY_LTN1.1")))
    assert "OTA" not in str(refused.value)


def test_a_nodes_dead_bus_leaves_its_share_to_the_live_ones():
    grid = grid_of(line("A_C1"), line("C_D1"), line("A_E1"), nodes={"B": {"C": 1, "D": 3}})
    assert paths(grid, GridPolicy(outages=("C_D1",)))["AB"] == (100, "A_C1 forward")


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        (grid_of(line("A_B1"), line("A_B1")), "A_B1 is listed 2 times"),
        (grid_of(line("A_B1"), line("A_B2", 100, -10)), "no power flow solution"),
        (grid_of(line("A_B1"), line("A_B2"), line("A_B3", 9, -10)), "after the loss of A_B1"),
        (grid_of(line("A_C1"), line("B_D1")), "No AC path joins all the nodes of hub B"),
        (grid_of(line("A_C1")), "Node B of hub B is not"),
        (grid_of(line("A_B1"), link=Link("A", "B")), "join the two ends"),
        (grid_of(line("A_B1", float("nan"))), "limit of nan"),
        (grid_of(line("A_B1"), policy=GridPolicy(outages=("A_B11",))), "nearest is A_B1"),
        (grid_of(line("A_B1"), policy=GridPolicy(scaling=85)), "scaling factor is 85"),
        (grid_of(line("A_B1"), policy=GridPolicy(release=Fraction(2))), "release factor is 2"),
        (replace(grid_of(line("A_B1")), hubs=(GridHub("A", "A"),)), "from 2 to 40 hubs"),
    ],
)
def test_a_grid_that_makes_no_sense_is_refused(grid, words):
    with pytest.raises(Refusal, match=words):
        build_rows(grid)


def test_a_hub_is_not_weighted_onto_the_other_island():
    grid = sample_grid()
    hubs = [replace(h, nodes={"OTA2201": 1.0}) if h.code == "KIK" else h for h in grid.hubs]
    with pytest.raises(Refusal, match="Hub KIK is settled at KIK2201, but its weighted nodes"):
        build_rows(replace(grid, hubs=tuple(hubs)))


def test_rows_keep_their_labels_between_processes():
    rows = build_rows(sample_grid())
    copy = pickle.loads(pickle.dumps(rows))
    labels = [copy.label(row) for row in range(len(copy.limit_mw))]
    assert labels[-1] == rows.label(len(labels) - 1)
    assert len(set(labels)) == len(labels)


def test_every_kind_of_row_limits_some_path_of_the_sample_grid():
    kinds = {path.limited_by.kind for path in indicative_capacity(build_rows(sample_grid()))}
    assert kinds >= {"CONTINGENCY", "GROUP", "HVDC"}
