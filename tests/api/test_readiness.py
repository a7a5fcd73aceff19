from dataclasses import replace
from datetime import date

from domain.periods import nz_time
from formats.grid import grid_zip, sample_grid
from services.timetable import run_due
from tests.support.api import codes, file_input
from tests.support.bidding import give_prudentials
from tests.support.builders import OPENS, add_auction, add_companies
from tests.support.clearing import reach
from tests.support.ftrs import an_ftr
from tests.support.grid import give_grid
from tests.support.register import give_ftrs

OBSTACLES = '{ auction(name: "VAR_JAN_2027") { obstacles { code message } } }'
AUCTION = {
    "name": "VAR_JAN_2027",
    "kind": "VARIATION",
    "opensAt": "2027-01-20T12:00:00+13:00",
    "closesAt": "2027-01-20T16:30:00+13:00",
    "periods": [{"period": "2027-04"}],
}
PRICE = {"period": "2027-04", "type": "OPTION", "source": "BEN", "sink": "OTA"}


def obstacles(api):
    return api.as_("operator").ask(OBSTACLES)["obstacles"]


def kinds(api):
    return [obstacle["code"] for obstacle in obstacles(api)]


def test_a_scheduled_auction_names_what_it_lacks_until_it_has_it(api, market):
    api.as_("operator").do("createAuction", AUCTION)
    assert kinds(api) == ["NO_GRID", "NO_TRADING_LIMIT"]
    give_grid(market)
    prices = [PRICE | {"dsp": "1.00", "margin": "1.00"}]
    api.as_("clearing-manager").do("deliverDailySettlementPrices", {"prices": prices})
    assert obstacles(api)[0]["message"].startswith("111 of the 112 products for 2027-04")
    give_prudentials(market, ["TUI"])
    assert kinds(api) == []
    assert codes(api.send(OBSTACLES)) == ["UNAUTHENTICATED"]


def test_figures_are_stale_once_a_whole_business_day_has_passed_without_them(api, market, clock):
    api.as_("operator").do("createAuction", AUCTION)
    give_grid(market)
    clock.now = nz_time(date(2027, 1, 8), 9)
    give_prudentials(market, ["TUI"])
    clock.now = nz_time(date(2027, 1, 11), 23)
    assert kinds(api) == []
    clock.now = nz_time(date(2027, 1, 12), 0)
    assert kinds(api) == ["STALE_FIGURES"] * 2
    clock.now = OPENS
    run_due(market)
    assert kinds(api) == []


def test_ftrs_held_at_a_hub_need_it_on_every_grid_of_their_period(api, market):
    operator, grid = api.as_("operator"), sample_grid()
    no_ota = replace(
        grid,
        hubs=tuple(hub for hub in grid.hubs if hub.code != "OTA"),
        branches=tuple(branch for branch in grid.branches if "OTA" not in branch.name),
    )
    add_companies(market, "TUI")
    give_prudentials(market, ["TUI"])
    operator.do("createAuction", AUCTION)
    give_grid(market, no_ota)
    give_ftrs(market, an_ftr())
    assert kinds(api) == ["HELD_OFF_GRID"]
    give_grid(market)
    assert kinds(api) == []
    model = {"file": file_input(grid_zip(no_ota), "model.zip")}
    assert codes(operator.attempt("uploadNetworkModel", model)) == ["HELD_OFF_GRID"]


def test_an_import_cannot_spoil_an_open_auction_with_a_hub_that_it_lacks(api, market, clock):
    operator = api.as_("operator")
    operator.do("createAuction", AUCTION)
    give_grid(market)
    hub = {"code": "TWZ", "name": "Twizel", "island": "SOUTH", "settlementNode": "TWZ2201"}
    api.as_("authority").do("addHub", hub | {"firstAuctionMonth": "2027-02"})
    clock.now = OPENS
    rows = "FTR_ID,StartDate,CurrentOwner,HedgeType,Source,Sink,MW\n1,01/04/2027,TUI,OPT,TWZ,OTA,1"
    refused = operator.attempt("importRegister", {"file": file_input(rows)})
    assert codes(refused) == ["HELD_OFF_GRID"]


def test_an_auction_is_told_of_a_failed_one_that_its_window_would_wait_for(api, market, clock):
    earlier = add_auction(market, "EXTRA", opens_at=nz_time(date(2027, 1, 6), 12))
    api.as_("operator").do("createAuction", AUCTION)
    reach(market, clock, nz_time(date(2027, 1, 6), 13))
    assert "AUCTION_IN_PROGRESS" not in kinds(api)
    reach(market, clock, nz_time(date(2027, 1, 6), 17))  # With no grid, it fails.
    assert kinds(api)[0] == "AUCTION_IN_PROGRESS"
    assert earlier in obstacles(api)[0]["message"]
