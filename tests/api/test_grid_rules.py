"""Circuits, asset rules, overselling and misplaced hubs, through the API."""

from dataclasses import replace
from decimal import Decimal

import pytest
from sqlmodel import select

from domain.grid.model import Branch, Contingency, Grid, GridHub
from formats.grid import grid_from_bytes, grid_zip, sample_grid
from services.actor import SYSTEM
from services.grid import publish_grids
from store.tables.clearing import PeriodResultRow
from store.tables.grid import AuctionGridRow, GridPolicyRow
from tests.support.api import codes, file_input
from tests.support.builders import APRIL, CLOSES, OPENS, add_auction
from tests.support.clearing import AUCTION, RESULTS, prepare, reach
from tests.support.grid import give_grid
from tests.support.markets import catch_up
from tests.support.rentals import hours_case, triangle

SECTIONS = Grid(
    (
        Branch("BEN_ISL1.1", "BEN2201", "t1", 20, 300, 300),
        Branch("BEN_ISL1.2", "t1", "ISL2201", 20, 300, 300),
        Branch("BEN_ISL2.1", "BEN2201", "t2", 20, 300, 300),
        Branch("BEN_ISL2.2", "t2", "ISL2201", 20, 300, 300),
        Branch("TTT_T1.T1", "t1", "low", 5, 15, 15),
        Branch("TTT_T2.T2", "t2", "low", 5, 15, 15),
    ),
    (GridHub("BEN", "BEN2201"), GridHub("ISL", "ISL2201")),
)
POLE_OUT = file_input("Outage Block,Start,End\nHAY_POLE_2,2027-04-01 07:00,2027-04-30 07:00\n")
OVERSOLD = "oversold { period limit limitMw heldMw excessMw }"


@pytest.fixture
def operator(api, market):
    add_auction(market)
    return api.as_("operator")


def grid(api, fields):
    query = f'{{ auction(name: "{AUCTION}") {{ periods {{ grid {{ {fields} }} }} }} }}'
    return api.ask(query)["periods"][0]["grid"]


def report(api):
    return api.ask(f"""{{ indicativeCapacityReport(auction: "{AUCTION}", period: "2027-04") {{
        paths {{ source sink mw }} {OVERSOLD} oversoldCount sectionsLostAlone }} }}""")


def capacity_mw(api, source="BEN", sink="ISL"):
    paths = report(api)["paths"]
    return next(Decimal(p["mw"]) for p in paths if (p["source"], p["sink"]) == (source, sink))


def zipped(network):
    return {"file": file_input(grid_zip(network), "grid.zip")}


def obstacles(operator):
    found = operator.ask(f'{{ auction(name: "{AUCTION}") {{ obstacles {{ code }} }} }}')
    return {one["code"] for one in found["obstacles"]}


@pytest.mark.parametrize(
    "policy", [{"contingencies": "CIRCUITS"}, {"unmonitored": ["TTT_T1", "TTT_T2.T2"]}]
)
def test_the_policy_frees_a_path_from_a_supply_transformer(api, operator, market, policy):
    give_grid(market, SECTIONS)
    assert (capacity_mw(api), bool(report(api)["sectionsLostAlone"])) == (150, True)
    shown = operator.do("setGridPolicy", policy, "gridPolicy { contingencies unmonitored }")
    assert shown["gridPolicy"] == {"contingencies": None, "unmonitored": []} | policy
    assert capacity_mw(api) == 300
    published = grid(api, "version contingencies unmonitored downloadUrl")
    downloaded = grid_from_bytes(operator.get(published["downloadUrl"]).content, "grid.zip").policy
    assert (published["version"], published["contingencies"], published["unmonitored"]) == (
        2,
        downloaded.contingencies.name,
        list(downloaded.unmonitored),
    )


def test_a_skipped_contingency_is_named_on_the_model_and_on_the_grid(api, operator):
    listed = replace(SECTIONS, contingencies=(Contingency("Tower", ("BEN_ISL1.1", "BEN_ISL2.1")),))
    model = operator.do("uploadNetworkModel", zipped(listed), "networkModel { warnings }")
    (warning,) = grid(api, "warnings")["warnings"]
    assert warning.startswith("Contingency Tower is skipped")
    assert warning in model["networkModel"]["warnings"]


def test_a_pole_outage_warns_until_a_rule_lowers_the_link(api, operator, market):
    give_grid(market)
    fields = "warnings outagePlan { unmatchedBlocks }"
    delivered = api.as_("grid-owner").do("uploadPlannedOutages", {"file": POLE_OUT}, fields)
    (warning,) = delivered["warnings"]
    assert warning.startswith("HVDC pole 2 is out in 2027-04, but no asset rule for POLE_2")
    assert delivered["outagePlan"]["unmatchedBlocks"] == []
    assert grid(api, "warnings assetsOut") == {"warnings": [warning], "assetsOut": ["POLE_2"]}
    assert "POLE_WITHOUT_RULE" in obstacles(operator)
    rule = {"out": ["POLE_2"], "hvdcNorthMw": 300}
    saved = operator.do(
        "setGridPolicy",
        {"assetRules": [rule]},
        "warnings gridPolicy { assetRules { out hvdcNorthMw } }",
    )
    assert (saved["warnings"], saved["gridPolicy"]["assetRules"]) == ([], [rule])
    assert (capacity_mw(api, "BEN", "HAY"), grid(api, "warnings")["warnings"]) == (300, [])
    assert "POLE_WITHOUT_RULE" not in obstacles(operator)


@pytest.mark.parametrize(
    ("policy", "code", "path"),
    [
        ({"unmonitored": ["ISL_KIK_9"]}, "UNKNOWN_BRANCH", "unmonitored 0"),
        ({"assetRules": [{"out": ["POLE_4"], "scaling": 1}]}, "UNKNOWN_BRANCH", "assetRules 0 out"),
        ({"assetRules": [{"out": [], "scaling": 1}]}, "INVALID_GRID_POLICY", "assetRules 0 out"),
        ({"assetRules": [{"out": ["POLE_2"]}]}, "INVALID_GRID_POLICY", "assetRules 0"),
        (
            {"assetRules": [{"out": ["POLE_2"], "scaling": 85}]},
            "INVALID_GRID_POLICY",
            "assetRules 0 scaling",
        ),
    ],
)
def test_a_rule_that_could_do_nothing_is_refused(operator, market, policy, code, path):
    give_grid(market)
    (error,) = operator.attempt("setGridPolicy", policy)["errors"]
    assert (error["code"], error["path"]) == (code, path.split())


def test_a_grid_stored_without_the_later_settings_gets_no_new_version(api, operator, market):
    give_grid(market)
    operator.do("setGridPolicy", {})
    later = {"contingencies", "unmonitored", "asset_rules", "notes"}
    with market.write(SYSTEM) as tx:
        row, policy = (
            tx.session.exec(select(one)).one() for one in (AuctionGridRow, GridPolicyRow)
        )
        row.policy = {name: value for name, value in row.policy.items() if name not in later}
        policy.rules = {name: value for name, value in policy.rules.items() if name not in later}
    with market.write(SYSTEM) as tx:
        assert publish_grids(tx) == 0
    assert grid(api, "contingencies warnings") == {"contingencies": "BRANCHES", "warnings": []}


def test_an_auction_published_under_the_first_rules_keeps_the_capacity_it_offered(
    api, market, clock
):
    prepare(market, (APRIL,))
    tee = Contingency("Tee", ("BEN_ISL1.1", "BEN_ISL1.2"))
    give_grid(market, replace(SECTIONS, branches=SECTIONS.branches[:4], contingencies=(tee,)))
    for instant in (OPENS, CLOSES, RESULTS):
        reach(market, clock, instant)
    assert capacity_mw(api) == 300
    with market.write(SYSTEM) as tx:
        tx.session.exec(select(PeriodResultRow)).one().rules_edition = None
    assert capacity_mw(api) == 600


def imported(operator, number, mw, start="01/04/2027", **more):
    content = (
        "FTR_ID,StartDate,CurrentOwner,HedgeType,Source,Sink,MW,AcquisitionCost\n"
        f"{number},{start},KEA,OPT,BEN,HAY,{mw},1\n"
    )
    fields = f"report {{ warnings uncheckedPeriods {OVERSOLD} }}"
    return operator.do("importRegister", {"file": file_input(content), **more}, fields)["report"]


def test_an_import_and_indicative_capacity_report_what_is_oversold(api, operator, market):
    assert imported(operator, 1, 700, dryRun=True)["uncheckedPeriods"] == ["2027-04"]
    give_grid(market)
    assert imported(operator, 1, 700) == {"warnings": [], "uncheckedPeriods": [], "oversold": []}
    assert report(api)["oversoldCount"] == 0
    trial = imported(operator, 2, 660, dryRun=True)
    assert trial["warnings"][0].startswith("2027-04: HVDC north is oversold by 360 MW")
    assert imported(operator, 2, 660) == trial
    over = {"limit": "HVDC north", "limitMw": "1000.00", "heldMw": "1360.00", "excessMw": "360.00"}
    assert report(api)["oversold"] == trial["oversold"] == [{"period": "2027-04", **over}]


def test_an_import_is_tested_for_a_period_that_no_auction_offers(operator, market):
    give_grid(market)
    operator.do("setGridPolicy", {"hvdcNorthMw": 500})
    (over,) = imported(operator, 1, 700, "01/08/2028")["oversold"]
    assert (over["period"], over["excessMw"]) == ("2028-08", "200.00")


@pytest.mark.parametrize("mutation", ["uploadNetworkModel", "uploadNormalGrid"])
def test_a_grid_that_settles_a_hub_at_another_node_is_refused(operator, mutation):
    hubs = (GridHub("OTA", "HLY2201"), *sample_grid().hubs[1:])
    (error,) = operator.attempt(mutation, zipped(replace(sample_grid(), hubs=hubs)))["errors"]
    assert "settles hub OTA at HLY2201, but the market settles it at OTA2201" in error["message"]
    weighted = (GridHub("OTA", "OTA2201", {"HLY2201": 1.0}), *hubs[1:])
    operator.do(mutation, zipped(replace(sample_grid(), hubs=weighted)))


def test_patterns_that_inject_at_another_node_are_refused(operator):
    spread = file_input("WKM2201,OTA2201,OTA2202\n100,-50,-50\n")
    assert "UNKNOWN_HUB" in codes(operator.attempt("uploadInjectionPatterns", {"file": spread}))


def test_a_new_hub_must_be_where_the_model_has_it(api, operator, market):
    give_grid(market, replace(sample_grid(), hubs=(*sample_grid().hubs, GridHub("CYD", "ROX2201"))))
    hub = {"code": "CYD", "name": "Clyde", "island": "SOUTH", "firstAuctionMonth": "2027-02"}
    refused = api.as_("authority").attempt("addHub", hub | {"settlementNode": "CYD2201"})
    assert codes(refused) == ["INVALID_GRID"]


def test_hubs_that_the_patterns_lack_are_flagged_before_the_advice(api, operator, market):
    def month():
        return api.ask('{ rentals(period: "2026-12") { missingHubs advice { number } } }')

    operator.do("uploadNormalGrid", zipped(triangle()))
    assert month() == {"missingHubs": ["RDF", "KIK", "ISL", "BEN", "INV"], "advice": None}
    given = {"file": file_input("WKM,OTA,HAY\n150,-150,0\n")}
    supplied = operator.do("uploadInjectionPatterns", given, "patternSet { warnings }")
    assert "No pattern injects at hub HAY." in supplied["patternSet"]["warnings"]
    case = {"file": file_input(hours_case(0, 1), "case.zip")}
    api.as_("pricing-manager").do("uploadMarketCase", case)
    catch_up(market)
    assert month() == {"missingHubs": ["RDF", "HAY", "KIK", "ISL", "BEN", "INV"], "advice": None}
