"""Rounding as a bidder meets it, on made-up grids."""

from dataclasses import replace

from domain.grid.model import Branch, GridPolicy, GroupConstraint
from formats.grid import sample_grid
from tests.api.test_clearing import DOWNLOADS, nodes, rows
from tests.support.bidding import give_prudentials, submit, tranche
from tests.support.builders import APRIL, OPENS, add_auction, add_companies
from tests.support.clearing import AUCTION, COMPANIES, RESULTS, northward, prepare, reach
from tests.support.grid import give_grid

AWARDS = """{ awards(auction: "VAR_JAN_2027") { edges { node {
  participant clearedMw outcome adjustment reason
} } } }"""
EDITION = '{ auction(name: "VAR_JAN_2027") { periods { result { rulesEdition } } } }'


def coarse_grid():
    """Spurs from Haywards, with a limit on 7 × OTA's flow + 4 × WKM's that has no room."""
    grid = sample_grid()
    spurs = tuple(
        Branch(hub.code, hub.settlement_node, "HAY2201", 10, 500, 500)
        for hub in grid.hubs
        if hub.code != "HAY"
    )
    groups = tuple(
        GroupConstraint(name=name, limit_mw=0, terms={"OTA": 7 * way, "WKM": 4 * way})
        for name, way in (("OUT", 1), ("IN", -1))
    )
    return replace(grid, branches=spurs, link=None, groups=groups, policy=GridPolicy())


def test_equal_bids_in_many_portfolios_are_truncated_together(api, market, clock):
    prepare(market)
    reach(market, clock, OPENS)
    submit(market, "TUI", AUCTION, APRIL, [northward("119", "5")])
    for _ in range(10):
        submit(market, "KEA", AUCTION, APRIL, [northward("0.1", "5")])
    reach(market, clock, RESULTS)
    won = [award["clearedMw"] for award in nodes(api.as_("bidder", "KEA").ask(AWARDS))]
    assert sorted(won) == ["0.0"] * 2 + ["0.1"] * 8


def test_a_cut_award_says_so(api, market, clock):
    add_companies(market, *COMPANIES)
    give_prudentials(market, COMPANIES)
    add_auction(market)
    give_grid(market, coarse_grid())
    reach(market, clock, OPENS)
    for code, mw, price, source, sink in [
        ("KEA", "0.5", "90", "OTA", "HAY"),
        ("WEKA", "0.1", "80", "OTA", "HAY"),
        ("TUI", "2", "-1", "HAY", "WKM"),
    ]:
        submit(market, code, AUCTION, APRIL, [tranche(mw, price, "BUY", "OBL", source, sink)])
    reach(market, clock, RESULTS)

    awards = {code: nodes(api.as_("bidder", code).ask(AWARDS))[0] for code in COMPANIES}
    assert {code: (each["clearedMw"], each["adjustment"]) for code, each in awards.items()} == {
        "KEA": ("0.5", None),
        "TUI": ("0.9", "MOVED"),
        "WEKA": ("0.0", "CUT"),
    }
    assert "cut by 0.1 MW so that the rounded awards fit the grid" in awards["WEKA"]["reason"]
    (downloaded,) = rows(api.as_("bidder", "WEKA").get(f"{DOWNLOADS}/awards.csv"))
    assert downloaded["reason"] == awards["WEKA"]["reason"]
    assert api.ask(EDITION)["periods"] == [{"result": {"rulesEdition": 2}}]
