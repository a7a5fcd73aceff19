import csv
import re
from dataclasses import replace

import numpy as np
import pytest

from domain.errors import Refusal
from domain.periods import NZ
from domain.products import DEFAULT_HUBS
from domain.rentals.calculation import Calculation, PatternFlows
from formats.cases.archive import open_archive
from formats.cases.stamps import stamp_text
from formats.rentals.cases import calculate_case, survey_case
from formats.rentals.patterns import read_patterns
from tests.support.rentals import calculated, edited, members_of, zip_of


@pytest.fixture(scope="module")
def patterns(real_data):
    content = (real_data / "data/injection-patterns-2016.csv").read_bytes()
    return read_patterns(content, "patterns.csv", DEFAULT_HUBS)


@pytest.fixture(scope="module")
def workings(real_data, patterns):
    return {
        (path.name, stamp_text(each.interval.start.astimezone(NZ))): each
        for path in (real_data / "data/cases").iterdir()
        for each in calculate_case(open_archive(path), patterns, DEFAULT_HUBS)
    }


def test_every_interval_has_the_expected_rentals(real_data, workings):
    with (real_data / "expected/rentals.csv").open() as file:
        expected = {(row.pop("case"), row.pop("interval")): row for row in csv.DictReader(file)}
    assert expected.keys() <= workings.keys() and len(expected) == 17
    for key, row in expected.items():
        result = workings[key].result()
        found = result.amounts.by_part() | {"whole_ac_surplus": result.ac_surplus}
        wanted = {name: pytest.approx(float(cell), abs=0.02) for name, cell in row.items()}
        assert {name: float(amount) for name, amount in found.items()} == wanted, key
        assert result.warnings == ()


def test_block_flows_times_factors_are_the_reported_losses_on_every_branch(workings):
    for working in workings.values():
        assert np.count_nonzero(working.interval.variable_loss_mw) > 500
        assert working.loss_error_mw().max() < 0.0002


def test_with_all_capacity_assigned_the_ac_parts_are_the_whole_ac_surplus(workings, patterns):
    for working in workings.values():
        flows = PatternFlows(working.interval.network, patterns)
        flows.forward_mw = flows.reverse_mw = working.interval.capacity_mw
        result = Calculation(working.interval, flows).result()
        ac_parts = replace(result.amounts, hvdc=0).total
        assert float(ac_parts) == pytest.approx(float(result.ac_surplus), rel=0.004)


def test_a_survey_finds_the_intervals_that_are_calculated(case_2025, workings):
    starts = [each.interval.start for key, each in workings.items() if key[0] == case_2025.name]
    assert [span.start for span in survey_case(open_archive(case_2025))] == starts


def test_the_quick_reader_and_the_record_reader_agree_on_every_line(real_data, patterns):
    content = (real_data / "data/cases/MSS_21012023030850151_0X.ZIP").read_bytes()
    wide = {
        name: data.decode("latin-1").encode("utf-16") for name, data in members_of(content).items()
    }
    (quick,), (plain,) = calculated(content, patterns), calculated(zip_of(wide), patterns)
    assert quick.line_table().lines() == plain.line_table().lines()


@pytest.fixture(scope="module")
def dispatch(real_data):
    """One interval, with the link flowing south."""
    members = members_of((real_data / "data/cases/MSS_21012023030850151_0X.ZIP").read_bytes())
    return zip_of(members)


def only_result(content, patterns):
    (working,) = calculated(content, patterns)
    return working.result()


def test_a_branch_with_no_rating_takes_the_one_in_the_solution(dispatch, patterns):
    rows = rb"D,MSSDATA,BRANCHLIMIT,.*,(ABY,MXT1|OTA,OTA_WKM1),.*\n"
    found = only_result(edited(dispatch, ".MSSMOD", lambda d: re.sub(rows, b"", d)), patterns)
    assert found.amounts == only_result(dispatch, patterns).amounts
    (warning,) = found.warnings
    assert "OTA_WKM1.1 has no BRANCHLIMIT" in warning


def test_a_solution_may_leave_out_a_link_but_not_hide_its_flow(dispatch, patterns):
    row = rb"D,SOLUTION,BRANCH,.*,BEN_HAY1.1,.*\n"
    found = only_result(edited(dispatch, ".SPDSOLVED", lambda d: re.sub(row, b"", d)), patterns)
    assert found.amounts == only_result(dispatch, patterns).amounts
    assert "HVDC link BEN_HAY1.1 is not in the solution" in found.warnings[0]
    renamed = edited(dispatch, ".SPDSOLVED", lambda d: d.replace(b"HAY_BEN1.1", b"POLE3"))
    with pytest.raises(Refusal, match=r"lacks the HVDC link HAY_BEN1\.1"):
        only_result(renamed, patterns)


@pytest.mark.parametrize("monitored", [b"EDN     EDN_INV       1", b"EDN_INV.1"])
def test_each_constraint_has_the_weights_that_give_its_solved_value(case_2025, patterns, monitored):
    """None binds in the real case, so each AC one is given a price, and its value as its limit."""

    def bind(row):
        cells = row[0].split(b",")
        cells[16], cells[18] = cells[7], b"10"
        return b",".join(cells).replace(b"EDN     EDN_INV       1", monitored)

    def bind_all(data):
        return re.sub(
            rb"D,SOLUTION,CONSTRAINT,[^,]*,[^,]*,(?!DC|BEN_HAY|HAY_BEN)[^,]*,BrCnst.*", bind, data
        )

    content = edited(case_2025.read_bytes(), ".SPDSOLVED", bind_all)
    lines = [
        line
        for working in calculated(content, patterns)
        for line in working.line_table().lines()
        if line.part == "branch_constraint"
    ]
    assert len(lines) > 250
    assert {line.element for line in lines if abs(line.flow_mw - line.limit_mw) > 0.005} == set()
    # The solver added this one, and the .MSSMOD file has no factors for it.
    assert "EDN_INV.1__NMA_GOR_TMH1.2__NMA_TMH1__EDN__LN" in {line.element for line in lines}
