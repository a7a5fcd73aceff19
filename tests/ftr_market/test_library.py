"""The five functions, on markets that can be worked by hand."""

import json
import re
import subprocess
import sys
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

import ftr_market
from domain.grid.model import ContingencyRule
from formats.grid import write_grid
from ftr_market import Month, Refusal
from tests.support.clearing import break_the_optimiser
from tests.support.command import ROOT, environment, ftr
from tests.support.prices import price_file
from tests.support.rentals import hours_case, wkm_to_ota

NORTH = {"period": "2027-04", "type": "OPT", "source": "BEN", "sink": "HAY"}
BIDS = [
    NORTH | {"participant": "TUI", "mw": 150, "price": 10},
    NORTH | {"participant": "TUI", "mw": 5, "price": 1, "period": "2027-05"},
    NORTH | {"participant": "KEA", "mw": 20, "price": 20},
]
TRIANGLE = {
    "branches": [
        {"branch": "AB.1", "from": "A", "to": "B", "reactance": 0.1, "rating": 100},
        {"branch": "AC.1", "from": "A", "to": "C", "reactance": 0.1, "rating": 500},
        {"branch": "CB.1", "from": "C", "to": "B", "reactance": 0.1, "rating": 500},
    ],
    "hubs": pd.DataFrame({"hub": ["WKM", "OTA"], "settlement_node": ["A", "B"]}),
}


@pytest.fixture(scope="module")
def grid():
    return ftr_market.read_grid("sample", hvdc_north=100)


def path_mw(found, source="BEN", sink="HAY"):
    return found.to_pandas().set_index(["source", "sink"]).mw[source, sink]


def test_the_example_prints_what_its_page_shows(capsys):
    page = (ROOT / "docs/library.md").read_text()
    code, shown = re.findall(r"^```(?:python|text)\n(.*?)^```", page, re.S | re.M)
    assert len(code.splitlines()) <= 10
    exec(code, {})
    assert capsys.readouterr().out == shown


def test_awards_keep_the_order_of_the_bids_across_months(grid):
    found = ftr_market.clear(grid, BIDS, explain=True, solver="GLPK")
    awards = [(row["cleared_mw"], row["clearing_price"]) for row in found.awards]
    assert awards == [(80, 10), (5, 0), (20, 10)]
    assert all(row["reason"] for row in found.awards)
    assert found.value_per_hour == {"2027-04": 1200, "2027-05": 5}
    assert len(found.prices) == 2 * 112
    ((period, shadow_price),) = found.binding.to_pandas()[["period", "shadow_price"]].values
    assert (period, shadow_price) == ("2027-04", 10)
    assert found.to_pandas().cleared_mw.dtype == float
    assert repr(found.to_pandas(exact=True).cleared_mw[0]) == "Decimal('80.0')"


def test_the_command_gives_what_the_function_gives(grid, tmp_path):
    pd.DataFrame(BIDS).to_csv(tmp_path / "bids.csv", index=False)
    done = ftr("clear", "sample", tmp_path / "bids.csv", "--hvdc-north", "100", "--format", "json")
    printed = [a for period in json.loads(done.stdout)["periods"] for a in period["awards"]]
    found = ftr_market.clear(grid, tmp_path / "bids.csv").to_pandas()
    columns = ["period", "participant", "cleared_mw", "clearing_price"]
    assert sorted(pd.DataFrame(printed)[columns].values.tolist()) == sorted(
        found[columns].values.tolist()
    )


def test_held_ftrs_use_room_and_can_be_sold(grid):
    held = [NORTH | {"participant": "WEKA", "mw": 70}]
    assert path_mw(ftr_market.capacity(grid, held=held)) == 30
    assert path_mw(ftr_market.capacity(grid, held=held, period=date(2027, 5, 1))) == 100
    assert path_mw(ftr_market.capacity(grid, held=[])) == 100
    sale = NORTH | {"participant": "WEKA", "side": "SELL", "mw": 50, "minimum_price": 4}
    bids = pd.DataFrame([BIDS[0] | {"side": "BUY"}, sale])
    assert ftr_market.clear(grid, bids, held=held).to_pandas().cleared_mw.tolist() == [80, 50]


def test_oversold_limits_are_reported_and_logged(grid, caplog):
    held = [NORTH | {"mw": 130}]
    for found in (ftr_market.capacity(grid, held=held), ftr_market.clear(grid, BIDS, held=held)):
        assert found.oversold.to_pandas().excess_mw.tolist() == [30]
    assert caplog.text.count("oversold by 30 MW") == 2
    assert "excess_mw" in ftr_market.capacity(grid).oversold.to_pandas()


def test_a_result_that_fails_its_check_is_never_returned(grid, monkeypatch):
    break_the_optimiser(monkeypatch)
    with pytest.raises(ftr_market.ClearingError, match="2027-04 did not clear"):
        ftr_market.clear(grid, BIDS)


def test_a_grid_can_be_given_as_tables_and_varied(tmp_path):
    def mw(source, **policy):
        return path_mw(ftr_market.capacity(ftr_market.read_grid(source, **policy)), "WKM", "OTA")

    triangle = ftr_market.read_grid(TRIANGLE)
    write_grid(triangle, tmp_path / "grid.zip")
    assert mw(triangle) == mw(tmp_path / "grid.zip") == mw(str(tmp_path / "grid.zip")) == 100
    assert mw(TRIANGLE | {"contingencies": []}) == 150
    assert mw(triangle, scaling=0.5, release=1 - 0.9) == 5
    assert mw(triangle, unmonitored="AB.1") == mw(triangle, outages=["AB.1"]) == 500
    by_circuit = ftr_market.read_grid(triangle, contingencies="circuits")
    assert by_circuit.policy == replace(triangle.policy, contingencies=ContingencyRule.CIRCUITS)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("sample", {"scaling": "half"}, "`scaling` takes a number, not 'half'"),
        ("sample", {"scaling": float("nan")}, "scaling.* is nan"),
        ("sample", {"release": 2}, "`release`: '2' is not a release factor"),
        ("sample", {"contingencies": "all"}, "`contingencies` is branches or circuits"),
        ("sample", {"outages": "NO_SUCH"}, "Outage NO_SUCH matches no branch"),
        (TRIANGLE, {"interval": "2025-02-26 12:00"}, "Only a market case has intervals"),
        (TRIANGLE | {"lines": []}, {}, "so not 'lines'"),
        ({"hubs": TRIANGLE["hubs"]}, {}, "The grid has no branches"),
        (TRIANGLE | {"outages": [{"branch": "X"}]}, {}, "^outages, row 0, column branch: X is not"),
        (pd.DataFrame(), {}, "a dict of tables or a Grid, not DataFrame"),
    ],
)
def test_a_bad_grid_or_policy_is_named(source, options, message):
    with pytest.raises(Refusal, match=message):
        ftr_market.read_grid(source, **options)


def test_rentals_take_patterns_in_any_form(tmp_path):
    (tmp_path / "first.zip").write_bytes(hours_case(0, 2))
    (tmp_path / "second.zip").write_bytes(hours_case(2, 1))
    frame = pd.DataFrame({"WKM": [75.0], "OTA": [-75.0], "BEN": [float("nan")]})
    for cases, patterns in ((str(tmp_path), frame), (tmp_path.glob("*.zip"), wkm_to_ota(75))):
        found = ftr_market.rentals(cases, patterns=patterns)
        assert (found.total, found.final, len(found.lines)) == (9000, False, 0)
    intervals = found.to_pandas()
    assert intervals.total.tolist() == [3000] * 3
    assert intervals.start[2] == pd.Timestamp("2026-12-01 02:00", tz="Pacific/Auckland")
    one = ftr_market.rentals(tmp_path, patterns=frame, interval=intervals.start[2])
    assert one.lines.to_pandas().amount.sum() == one.total == 3000
    with pytest.raises(Refusal, match="2026-12 is not final"):
        ftr_market.rentals(tmp_path, patterns=frame, period="2026-12")
    with pytest.raises(Refusal, match=r"^patterns, row 0: Pattern 1 is not balanced"):
        ftr_market.rentals(tmp_path, patterns=frame.assign(OTA=-70))
    with pytest.raises(Refusal, match="at least one market case"):
        ftr_market.rentals([])


def test_hedge_values_take_a_file_a_frame_or_several(tmp_path):
    file = tmp_path / "prices.csv"
    file.write_text(price_file(Month(2026, 9), {"BEN2201": 50, "OTA2201": "60.01"}))
    frame = pd.read_csv(file)
    dated = frame.assign(**{c: pd.to_datetime(frame[c]) for c in frame.filter(regex="[Dd]ate")})
    for prices in (str(file), dated, frame.to_dict("records"), [frame[:99], frame[99:], file]):
        found = ftr_market.hedge_values(prices, hubs=["BEN", "OTA"])
        assert found.values[0]["dollars_per_mw"] == Decimal("7197.19")
    assert (found.period, found.trading_periods) == (Month(2026, 9), 1438)
    assert found.to_pandas().dollars_per_mw.tolist() == [7197.19, 7197.19, 0, -7197.19]
    with pytest.raises(Refusal, match="is missing on 2026-09-01, trading period 1"):
        ftr_market.hedge_values(frame[1:])
    with pytest.raises(Refusal, match=r"conflict.*prices\[0\], row 7\b.*prices\[1\], row 7\b"):
        ftr_market.hedge_values([frame, frame[7:8].replace({50: 51, 60.01: 61})])


def test_pandas_is_needed_only_for_to_pandas_and_no_server_is_imported():
    program = f"""
import sys
sys.modules["pandas"] = None
import ftr_market
assert not {{"pyomo", "scipy"}} & sys.modules.keys()
found = ftr_market.clear("sample", {BIDS})
assert not {{"sqlalchemy", "starlette", "typer"}} & sys.modules.keys()
print(found.awards[2]["cleared_mw"])
found.to_pandas()
"""
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, check=False)
    assert done.stdout == "20.0\n", done.stderr
    assert "to_pandas() needs pandas" in done.stderr


def test_the_command_gives_the_librarys_version():
    assert ftr("--version").stdout == f"ftr {ftr_market.__version__}\n"
