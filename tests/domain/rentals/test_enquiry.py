"""Each mistake that the Authority's 2014 enquiry into FTR rentals found, by its paragraph."""

from dataclasses import replace
from decimal import Decimal as D

import numpy as np
import pytest

from domain.grid.model import Branch, GridHub
from domain.products import DEFAULT_HUBS
from domain.rentals.calculation import calculate
from domain.rentals.derivation import derive_patterns
from domain.rentals.patterns import Patterns
from domain.rentals.solved import AcNetwork, BindingConstraint, Link, SolvedInterval
from tests.support.rentals import NOON, calculated, case_of, priced, triangle, wkm_to_ota

FACTORS = (0.01, 0.03, 0.06)


def worked(pattern_flows_mw, flow_mw, capacity_mw=1000.0, **more):
    """Each branch has three loss blocks, $100 at both ends, and these flows under the patterns."""
    shift = np.array(pattern_flows_mw, dtype=float)
    count, hubs = len(shift), tuple(map(str, range(shift.shape[1])))
    network = AcNetwork(
        tuple(f"line {n}" for n in range(count)),
        hubs,
        shift,
        np.tile([[0.3101], [0.6899]], count),
        np.tile(np.array(FACTORS)[:, np.newaxis] / capacity_mw, count),
    )
    price, none = np.full(count, 100.0), np.zeros(count)
    flows, ratings = np.array(flow_mw, dtype=float), np.full(count, capacity_mw)
    interval = SolvedInterval(NOON, 30, network, flows, ratings, price, price, none, none, **more)
    patterns = Patterns(hubs, hubs, tuple(map(tuple, np.eye(len(hubs)))))
    return next(calculate([interval], patterns))


def hvdc(*links):
    return worked([[0]], [0], links=links).result().amounts.hvdc


def test_2_2_the_hvdc_link_pays_for_its_variable_losses_only():
    link = Link(
        "BEN_HAY1.1", 500, loss_mw=22, fixed_loss_mw=2, sending_price=50, receiving_price=60
    )
    assert hvdc(link) == (60 * (500 - 20) - 50 * 500) / 2 == 1900


def test_2_2_an_idle_link_costs_nothing_for_its_fixed_loss():
    busy = Link("BEN_HAY1.1", 500, 22, 2, 50, 60)
    assert hvdc(busy, Link("HAY_BEN1.1", 0, 2, 2, 60, 50), Link("OUT", 0, 0, 2, 60, 50)) == 1900


def test_2_1_the_floor_of_zero_applies_to_the_links_together():
    gaining, losing = Link("A", 100, 0, 0, 50, 60), Link("B", 100, 0, 0, 50, 46)
    assert (hvdc(gaining), hvdc(losing), hvdc(gaining, losing)) == (500, 0, 300)


TABLE_6_FLOWS_MW = [[-75.706, 69.152], [122.377, -111.782]]


def constraint_line(pattern_flows_mw, weights):
    binding = BindingConstraint("ATI_OHK.1__THI_WKM1.1", dict(enumerate(weights)), 440, 110.30)
    working = worked(pattern_flows_mw, [-211.329, 271.374], constraints=(binding,))
    (line,) = (each for each in working.line_table().lines() if each.part == "branch_constraint")
    assert line.amount == working.result().amounts.branch_constraint
    return line


def test_table_6_comes_out_from_the_weights_as_printed():
    line = constraint_line(TABLE_6_FLOWS_MW, [-1.205, 0.683])
    assert round(line.loading_mw, 2) == 174.81
    assert line.amount == D("9640.73")
    assert line.flow_mw == pytest.approx(440, abs=0.001)


def test_3_2_dropping_the_weights_signs_gives_the_mistaken_figure():
    # The table's own column of the flows that the FTR Manager applied, under equation (4).
    line = constraint_line([[69.099], [-111.853]], [1.205, 0.683])
    assert (round(line.loading_mw, 3), line.amount) == (6.869, D("378.81"))


def test_4_1_a_hub_injects_at_its_settlement_node_alone():
    ties = (
        Branch("OTA_TIE3.1", "OTA2201", "OTA2202", 50, 20, 20),
        Branch("OTA_TIE4.1", "OTA2201", "OTA2203", 50, 20, 20),
    )
    plain = triangle(more=ties)
    spread = GridHub("OTA", "OTA2201", {"OTA2201": 1, "OTA2202": 1, "OTA2203": 1})
    grid = replace(plain, hubs=(spread, *plain.hubs[1:]))
    (working,) = calculated(case_of(priced(grid)), wkm_to_ota(90, -90))
    loading_mw = dict(zip(working.interval.network.branches, working.loading_mw, strict=True))
    assert loading_mw["WKM_OTA.1"] == pytest.approx(60)
    assert [loading_mw[tie.name] for tie in ties] == pytest.approx([0, 0])
    assert derive_patterns(grid, DEFAULT_HUBS) == derive_patterns(triangle(), DEFAULT_HUBS)


def test_4_2_a_branch_is_loaded_in_the_direction_of_its_scheduled_flow():
    assert worked([[70, -40], [70, -40]], [10, -10]).loading_mw.tolist() == [70, 40]


@pytest.mark.parametrize(
    ("capacity_mw", "flow_mw", "block"),
    [
        pytest.param(100.0, 31.01, 1, id="5.3 exactly at point A"),
        pytest.param(100.0, 68.99, 2, id="5.3 exactly at point B"),
        pytest.param(100.0, 100.0, 2, id="the last block has no end"),
        pytest.param(69.81, 21.648081, 1, id="5.4 at point A, unrounded"),
        pytest.param(69.81, 21.648, 0, id="5.5 rounded to below point A"),
        pytest.param(69.88, 21.6697, 0, id="5.6 just below point A, unrounded"),
        pytest.param(69.88, 21.670, 1, id="5.6 rounded to beyond point A"),
    ],
)
@pytest.mark.parametrize("way", [1, -1])
def test_5_the_marginal_block_is_the_first_that_is_not_full(capacity_mw, flow_mw, block, way):
    working = worked([[1000, -1000]], [way * flow_mw], capacity_mw)
    assert working.blocks.marginal_factor(working.sent_mw) == pytest.approx([FACTORS[block]])
    sizes_mw = (0.3101 * capacity_mw, 0.3798 * capacity_mw)
    by_hand = sum(sizes_mw[j] * 100 * (FACTORS[block] - FACTORS[j]) / 2 for j in range(block))
    assert float(working.result().amounts.ac_loss) == pytest.approx(by_hand, abs=0.005)


def test_5_1_only_the_assigned_part_of_each_block_earns():
    # 31.01 MW of the first block and 8.99 MW of the second, with the third at the margin.
    exact = 100 * (31.01 * 0.05 + 8.99 * 0.03) / 2
    assert float(worked([[40]], [80], 100.0).result().amounts.ac_loss) == pytest.approx(exact)
