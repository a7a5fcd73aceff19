import json
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from domain.periods import Month, nz_time
from formats.grid import grid_from_bytes, grid_zip, sample_grid
from tests.support import clearing
from tests.support.api import codes, counting_statements, file_input
from tests.support.bidding import give_prudentials, submit, tranche
from tests.support.builders import APRIL, CLOSES, OPENS, add_auction, add_companies
from tests.support.clearing import AUCTION, MAY, RESULTS, reach
from tests.support.command import ftr
from tests.support.grid import give_grid

GRID = "version scaling hvdcScaling hvdcNorthMw outages hubs networkModelId downloadUrl"
OUTAGES = """Outage Block,Start,End
ISL_KIK_1,2027-04-05 07:00,2027-04-20 18:00
OTA_WKM_1,2027-04-05 07:00,2027-04-05 18:00
ISL_FDR_142,2027-04-05 07:00,2027-04-20 18:00
"""


@pytest.fixture
def operator(api):
    return api.as_("operator")


def grids(api, auction=AUCTION, fields=GRID):
    query = f'{{ auction(name: "{auction}") {{ periods {{ grid {{ {fields} }} }} }} }}'
    return [period["grid"] for period in api.ask(query)["periods"]]


def capacity(api, auction=AUCTION, period="2027-04"):
    query = f"""{{ indicativeCapacity(auction: "{auction}", period: "{period}") {{
        source sink mw limitedBy }} }}"""
    return {(one["source"], one["sink"]): one for one in api.ask(query)}


def model(grid=None, **more):
    return {"file": file_input(grid_zip(grid or sample_grid()), "model.zip"), **more}


def test_a_model_serves_the_periods_that_it_covers(api, market):
    add_auction(market, periods=(APRIL, MAY))
    owner = api.as_("grid-owner")
    assert grids(api) == [None, None]
    owner.do("uploadNetworkModel", model(lastPeriod="2027-04"))
    assert [grid and grid["version"] for grid in grids(api)] == [1, None]
    owner.do("uploadNetworkModel", model())
    assert [grid["version"] for grid in grids(api)] == [1, 1]
    weaker = replace(sample_grid(), link=replace(sample_grid().link, north_mw=500))
    owner.do("uploadNetworkModel", model(weaker, firstPeriod="2027-05"))
    assert [(one["version"], one["hvdcNorthMw"]) for one in grids(api)] == [(1, 1000), (2, 500)]
    newest = owner.ask("{ networkModels { nodes { firstPeriod downloadUrl } } }")["nodes"][0]
    assert newest["firstPeriod"] == "2027-05"
    assert grid_from_bytes(owner.get(newest["downloadUrl"]).content, "x").link.north_mw == 500


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ({"file": file_input("not a grid")}, "INVALID_GRID"),
        (model(firstPeriod="2027-05", lastPeriod="2027-04"), "INVALID_PERIOD"),
        (model(interval="2027-01-01T00:00:00+13:00"), "UNKNOWN_INTERVAL"),
    ],
)
def test_a_faulty_model_is_refused(operator, given, code):
    assert codes(operator.attempt("uploadNetworkModel", given)) == [code]


def test_scaling_follows_the_horizon_unless_a_period_is_adjusted(api, operator, market):
    add_auction(market, periods=(Month(2027, 2), APRIL, MAY))
    give_grid(market)
    policy = {
        "horizons": [
            {"fromMonths": 3, "scaling": 0.8, "hvdcScaling": 0.5},
            {"fromMonths": 0, "scaling": 0.9},
        ],
        "hvdcNorthMw": 400,
        "adjustments": [{"period": "2027-05", "hvdcNorthMw": 100, "outages": ["ISL_KIK_2"]}],
    }
    shown = "gridPolicy { version adjustments { period outages } }"
    assert operator.do("setGridPolicy", policy, shown)["gridPolicy"] == {
        "version": 1,
        "adjustments": [{"period": "2027-05", "outages": ["ISL_KIK_2"]}],
    }
    found = grids(api)
    figures = [(one["scaling"], one["hvdcScaling"], one["hvdcNorthMw"]) for one in found]
    assert figures == [(0.9, 0.9, 400), (0.8, 0.5, 400), (0.8, 0.5, 100)]
    assert [bool(one["outages"]) for one in found] == [False, False, True]
    north = capacity(api, period="2027-05")["BEN", "HAY"]
    assert (north["mw"], north["limitedBy"]) == ("50.00", "HVDC north")
    assert api.ask("{ gridPolicy(version: 0) { setAt horizons { scaling } } }") == {
        "setAt": None,
        "horizons": [],
    }


def test_hub_weights_change_capacity_and_reach_the_download(api, operator, market):
    add_auction(market)
    give_grid(market)
    before = capacity(api)["BEN", "KIK"]["mw"]
    weights = [{"hub": "KIK", "node": node, "weight": 1} for node in ("KIK2201", "ISL2201")]
    operator.do("setGridPolicy", {"hubWeights": weights})
    assert Decimal(capacity(api)["BEN", "KIK"]["mw"]) > Decimal(before)
    grid = grid_from_bytes(operator.get(grids(api)[0]["downloadUrl"]).content, "grid.zip")
    assert next(hub for hub in grid.hubs if hub.code == "KIK").nodes == {"KIK2201": 1, "ISL2201": 1}


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ({"horizons": [{"fromMonths": 0, "scaling": 85}]}, "from 0 to 2"),
        ({"horizons": [{"fromMonths": 0, "scaling": 1}] * 2}, "listed twice"),
        ({"hvdcSouthMw": -1}, "HVDC limit south"),
        ({"hubWeights": [{"hub": "XYZ", "node": "KIK2201", "weight": 1}]}, "no hub XYZ"),
        ({"hubWeights": [{"hub": "KIK", "node": "NOWHERE", "weight": 1}]}, "NOWHERE"),
        ({"adjustments": [{"period": "2027-04", "outages": ["NO_SUCH"]}]}, "NO_SUCH"),
    ],
)
def test_a_faulty_policy_is_refused_and_changes_nothing(api, operator, market, policy, words):
    add_auction(market)
    give_grid(market)
    (error,) = operator.attempt("setGridPolicy", policy)["errors"]
    assert words in error["message"]
    assert api.ask("{ gridPolicy { version } }") == {"version": 0}
    assert grids(api)[0]["version"] == 1


def test_relevant_outages_are_removed_and_unmatched_blocks_listed(api, market):
    add_auction(market, periods=(APRIL, MAY))
    give_grid(market)
    owner, before = api.as_("grid-owner"), capacity(api)["ISL", "KIK"]["mw"]
    shown = "outagePlan { outageCount unmatchedBlocks downloadUrl }"
    plan = owner.do("uploadPlannedOutages", {"file": file_input(OUTAGES)}, shown)["outagePlan"]
    assert (plan["outageCount"], plan["unmatchedBlocks"]) == (3, ["ISL_FDR_142"])
    assert owner.get(plan["downloadUrl"]).text == OUTAGES
    review = owner.ask('{ plannedOutages(period: "2027-04") { nodes { block verdict } } }')
    assert {one["block"]: one["verdict"] for one in review["nodes"]} == {
        "ISL_KIK_1": "RELEVANT",
        "OTA_WKM_1": "TOO_SHORT",
        "ISL_FDR_142": "UNMATCHED",
    }
    april, may = grids(api)
    assert april["outages"] and all(name.startswith("ISL_KIK1.") for name in april["outages"])
    assert (april["version"], may["version"]) == (2, 1)
    assert Decimal(capacity(api)["ISL", "KIK"]["mw"]) < Decimal(before)


def test_outages_that_cut_a_hub_off_are_refused_until_one_is_ignored(operator, market):
    add_auction(market)
    give_grid(market)
    ends = [b.name for b in sample_grid().branches if "KIK" in b.from_bus + b.to_bus]
    rows = "".join(f"{name},2027-04-01 00:00,2027-04-30 00:00\n" for name in ends)
    upload = {"file": file_input("Outage Block,Start,End\n" + rows)}
    message = operator.attempt("uploadPlannedOutages", upload)["errors"][0]["message"]
    assert all(words in message for words in (AUCTION, "2027-04", "KIK", "ISL_KIK1"))
    operator.do("setGridPolicy", {"ignoredBlocks": ends})
    operator.do("uploadPlannedOutages", upload)


def test_a_grid_is_fixed_once_its_window_opens_and_old_versions_stay(api, operator, market, clock):
    add_auction(market)
    give_grid(market)
    reach(market, clock, nz_time(date(2027, 1, 19), 9))
    operator.do("setGridPolicy", {"hvdcNorthMw": 300})
    assert "new FTR grid" in api.ask("{ notices { nodes { title } } }")["nodes"][0]["title"]
    clock.now = OPENS  # The timetable has not opened it yet.
    operator.do("setGridPolicy", {"hvdcNorthMw": 200})
    query = "{ auctions { nodes { periods { gridVersions { downloadUrl } } } } }"
    versions = api.ask(query)["nodes"][0]["periods"][0]["gridVersions"]
    files = [operator.get(one["downloadUrl"] + "&format=xlsx").content for one in versions]
    assert [grid_from_bytes(one, "x").policy.hvdc_north_mw for one in files] == [1000, 300]
    assert api.get(versions[0]["downloadUrl"]).status_code in (401, 403)
    assert operator.get(f"/downloads/grids/{AUCTION}/2027-04?version=3").status_code == 404


def test_capacity_is_net_of_holdings_but_not_of_an_auctions_own_awards(api, market, clock):
    later = add_auction(
        market, "VAR_FEB_2027", opens_at=nz_time(date(2027, 2, 17), 12), release="0.5"
    )
    clearing.prepare(market)
    assert capacity(api, later)["BEN", "HAY"]["mw"] == "50.00"
    reach(market, clock, OPENS)
    submit(market, "KEA", AUCTION, APRIL, [clearing.northward("30", "5")])
    reach(market, clock, CLOSES)
    reach(market, clock, RESULTS)
    assert capacity(api, later)["BEN", "HAY"]["mw"] == "35.00"
    assert capacity(api)["BEN", "HAY"]["mw"] == "100.00"


def test_a_new_hub_joins_the_grids_from_its_first_month(api, operator, market):
    add_auction(market)
    later = add_auction(market, "VAR_FEB_2027", opens_at=nz_time(date(2027, 2, 17), 12))
    give_grid(market)
    hub = {"code": "twz", "name": "Twizel", "island": "SOUTH", "settlementNode": "TWZ2201"}
    authority = api.as_("authority")
    assert codes(authority.attempt("addHub", hub | {"firstAuctionMonth": "2026-12"})) == [
        "INVALID_MONTH"
    ]
    misplaced = hub | {"island": "NORTH", "firstAuctionMonth": "2027-02"}
    assert codes(authority.attempt("addHub", misplaced)) == ["WRONG_ISLAND"]
    authority.do("addHub", hub | {"firstAuctionMonth": "2027-02"})
    assert "TWZ" not in grids(api)[0]["hubs"]
    assert Decimal(capacity(api, later)["TWZ", "OTA"]["mw"]) > 0


def test_an_auction_moved_to_another_month_takes_its_hubs_and_horizons(api, operator, market):
    add_auction(market)
    give_grid(market)
    hub = {"code": "TWZ", "name": "Twizel", "island": "SOUTH", "settlementNode": "TWZ2201"}
    api.as_("authority").do("addHub", hub | {"firstAuctionMonth": "2027-02"})
    horizons = [{"fromMonths": 0, "scaling": 0.9}, {"fromMonths": 3, "scaling": 0.8}]
    operator.do("setGridPolicy", {"horizons": horizons})
    window = {"opensAt": "2027-02-03T12:00:00+13:00", "closesAt": "2027-02-03T16:30:00+13:00"}
    operator.do("rescheduleAuction", {"auction": AUCTION, **window})
    (grid,) = grids(api)
    assert (grid["scaling"], "TWZ" in grid["hubs"]) == (0.9, True)


def test_a_years_grids_are_listed_in_a_few_statements(api, operator, market):
    give_grid(market)
    operator.do("generateCalendar", {"year": 2027})
    with counting_statements(market) as statements:
        found = api.ask("{ auctions { nodes { periods { grid { version } } } } }")["nodes"]
    assert [one["grid"] for auction in found for one in auction["periods"]] == [
        {"version": 1}
    ] * 144
    assert len(statements) < 12


def test_ftr_clear_on_the_downloads_gives_the_servers_result(api, market, clock, tmp_path):
    add_companies(market, "KEA")
    give_prudentials(market, ["KEA"])
    add_auction(market, release="0.083333")
    give_grid(market)
    api.as_("operator").do("setGridPolicy", {"horizons": [{"fromMonths": 0, "scaling": 0.9}]})
    reach(market, clock, OPENS)
    paths = [("BEN", "HAY"), ("ISL", "KIK"), ("INV", "BEN"), ("WKM", "OTA"), ("OTA", "ISL")]
    bids = [tranche("900", n + 3, source=a, sink=b) for n, (a, b) in enumerate(paths)]
    portfolio, kea = submit(market, "KEA", AUCTION, APRIL, bids), api.as_("bidder", "KEA")
    (tmp_path / "grid.zip").write_bytes(kea.get(grids(api)[0]["downloadUrl"]).content)
    (tmp_path / "bids.csv").write_bytes(kea.get(f"/downloads/portfolios/{portfolio}").content)
    reach(market, clock, CLOSES)
    reach(market, clock, RESULTS)

    run = ftr("clear", tmp_path / "grid.zip", tmp_path / "bids.csv", "--format", "json")
    (period,) = json.loads(run.stdout, parse_float=Decimal)["periods"]
    at_home = {(a["source"], a["sink"]): Decimal(a["cleared_mw"]) for a in period["awards"]}
    held = api.ask("{ register { nodes { source sink mw } } }")["nodes"]
    assert {(one["source"], one["sink"]): Decimal(one["mw"]) for one in held} == at_home
    assert all(0 < mw < 900 for mw in at_home.values())


def test_a_real_case_and_real_outages_make_a_years_grids(api, market, clock, real_data, case_2025):
    clock.now = nz_time(date(2020, 12, 1), 9)
    owner = api.as_("grid-owner")
    owner.do("uploadNetworkModel", {"file": file_input(case_2025.read_bytes(), case_2025.name)})
    api.as_("operator").do("generateCalendar", {"year": 2021})
    outages = file_input((real_data / "data/planned-outages-2021.csv").read_bytes())
    plan = owner.do("uploadPlannedOutages", {"file": outages}, "outagePlan { unmatchedBlocks }")
    assert plan["outagePlan"]["unmatchedBlocks"]
    assert any(grid["outages"] for grid in grids(api, "VAR_JAN_2021"))
    assert all(
        Decimal(path["mw"]) > 0 for path in capacity(api, "VAR_JAN_2021", "2021-03").values()
    )
