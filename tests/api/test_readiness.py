from datetime import date

from domain.periods import nz_time
from services.timetable import run_due
from tests.support.api import codes
from tests.support.bidding import give_prudentials
from tests.support.builders import OPENS
from tests.support.grid import give_grid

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
