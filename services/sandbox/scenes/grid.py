"""The sandbox's calendar, grid, planned outages and policies."""

from datetime import date

from domain.auction.status import AuctionKind
from domain.documents import DocumentKind
from domain.grid.assets import AssetRule
from domain.grid.model import ContingencyRule
from domain.grid.outages import BlockMatcher
from domain.grid.rules import GridRules, HorizonScaling
from domain.participants import Scope
from domain.periods import Month, nz_time
from formats.grid import read_grid, sample_grid
from services.actor import acting_as
from services.business_days import business_days
from services.calendar.auctions import add_auctions
from services.documents import publish_document
from services.grid import inputs, sources
from services.notices import write_notice
from services.sandbox import story
from services.sandbox.calendar import sandbox_auction

_OPERATOR = acting_as(Scope.OPERATOR)
_OUTAGES = b"""Outage Block,Start,End,Nature,Type,Planning Status
ISL_KIK_1,2027-03-08 07:00,2027-03-19 18:00,RS,continuous,Confirmed
ISL_KIK_2,2027-03-22 07:00,2027-03-28 18:00,RS,continuous,Confirmed
BPE_TKU_1,2027-02-15 07:30,2027-02-17 17:00,RS,daily,Confirmed
OTA_WKM_2,2027-09-06 07:00,2027-09-24 18:00,RS,daily,Confirmed
CYD_TWZ_1,2027-10-04 07:00,2027-10-22 18:00,RS,continuous,Tentative
ISL_FDR_142,2027-03-01 07:00,2027-03-12 18:00,RS,continuous,Confirmed
HAY_POLE_2,2027-10-11 05:00,2027-10-22 22:00,RS,continuous,Confirmed
"""
_POLE_RULES = (
    AssetRule(out=("POLE_2",), hvdc_north_mw=550, hvdc_south_mw=400),
    AssetRule(out=("POLE_3",), hvdc_north_mw=400, hvdc_south_mw=300),
    AssetRule(out=("POLE_2", "POLE_3"), hvdc_north_mw=0, hvdc_south_mw=0),
)
_DOCUMENTS = {
    DocumentKind.ALLOCATION_PLAN: (
        "FTR allocation plan",
        "This sandbox follows the Electricity Authority's FTR Allocation Plan 2016.",
    ),
    DocumentKind.CALENDAR_POLICY: (
        "Policy on the FTR calendar",
        "Auctions run from 12:00 to 16:30 on the second and third Wednesdays of each month.",
    ),
    DocumentKind.GRID_POLICY: (
        "Policy on the FTR grid",
        "Limits are scaled to 90% up to six months ahead, 85% up to a year, and 80% beyond. "
        "Contingencies trip whole circuits, and the link's limits fall while a pole is out.",
    ),
}


def set_up_the_calendar_and_grid(stage: story.Stage) -> None:
    grid = read_grid(stage.grid) if stage.grid else sample_grid()
    network = inputs.check_network(grid, stage.grid.name if stage.grid else "Made-up sample grid")
    scaling = HorizonScaling(0, 0.9), HorizonScaling(7, 0.85), HorizonScaling(13, 0.8)
    rules = GridRules(scaling, contingencies=ContingencyRule.CIRCUITS, asset_rules=_POLE_RULES)
    with stage.market.write(_OPERATOR) as tx:
        inputs.add_network(tx, network)
        inputs.set_grid_policy(tx, rules)
        # On a visitor's own grid, these outages could cut a hub off.
        if BlockMatcher(grid).branches("ISL_KIK_3") and BlockMatcher(grid).branches("OTA_WKM_1"):
            inputs.add_outages(tx, inputs.check_outages(_OUTAGES, "made-up-outages.csv"))
        days, past = business_days(tx), (*story.PUBLISHED_AUCTIONS, story.SUSPENDED_AUCTION)
        months = [Month.of(story.BEGINS) + number for number in range(16)]
        routine = [sandbox_auction(kind, month, days) for month in months for kind in AuctionKind]
        add_auctions(tx, [one for one in routine if one.name in past or one.closes_at > story.NOW])
        for kind, (title, text) in _DOCUMENTS.items():
            content = f"{title} (made up for this sandbox)\n\n{text}\n".encode()
            edition = "2016" if kind is DocumentKind.ALLOCATION_PLAN else "1.0"
            name = f"{kind.lower()}.txt"
            publish_document(tx, kind, title, name, content, edition=edition, summary=text)


def warn_of_an_outage(stage: story.Stage) -> None:
    with stage.market.write(_OPERATOR) as tx:
        if sources.latest_outage_plan(tx) is None:
            return
        body = "This made-up outage of ISL_KIK_1 lowers capacity to and from KIK in March 2027."
        write_notice(tx, "Islington–Kikiwa outage", body, story.OPEN_AUCTION, special=False)


SCENES: story.Script = [
    (nz_time(date(2026, 9, 1), 9, 10), set_up_the_calendar_and_grid),
    (nz_time(date(2027, 1, 11), 10), warn_of_an_outage),
]
