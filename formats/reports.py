"""The monthly report to the Authority: as it is stored, and as a workbook."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cache

from pydantic import TypeAdapter

from domain.periods import nz_text
from domain.reports import Report, total_mw
from domain.settlement.payments import total
from formats.tables import write_workbook

# Each sheet's lines, and then its headings with the fields that they show.
_SHEETS = {
    "Auctions": (
        "auctions",
        {
            "Auction": "auction",
            "Status": "status",
            "Window opened": "opened_at",
            "Results published": "published_at",
            "Periods offered": "periods_offered",
            "Bought (MW)": "bought_mw",
            "Sold (MW)": "sold_mw",
            "Net revenue ($)": "net_revenue",
        },
    ),
    "Awards": (
        "awards",
        {
            "Auction": "auction",
            "FTR period": "period",
            "Participant": "participant",
            "FTRs awarded": "ftrs_awarded",
            "Bought (MW)": "bought_mw",
            "Acquisition cost ($)": "acquisition_cost",
            "Sold (MW)": "sold_mw",
            "Sale proceeds ($)": "sale_proceeds",
        },
    ),
    "Option prices": (
        "option_prices",
        {
            "FTR period": "period",
            "Auction": "auction",
            "BEN-OTA ($/MW/h)": "ben_ota",
            "OTA-BEN ($/MW/h)": "ota_ben",
        },
    ),
    "Assignments": (
        "assignments",
        {
            "Registered": "registered_on",
            "FTR": "ftr_id",
            "FTR period": "period",
            "Type": "type",
            "Source": "source",
            "Sink": "sink",
            "Assignor": "assignor",
            "Assignee": "assignee",
            "Volume (MW)": "volume_mw",
            "Disclosed price ($/MW/h)": "price",
            "Difference to assignor ($)": "difference",
        },
    ),
    "Register": (
        "register",
        {
            "FTR period": "period",
            "Holder": "participant",
            "FTRs": "ftr_count",
            "Options (MW)": "option_mw",
            "Obligations (MW)": "obligation_mw",
            "Acquisition cost ($)": "acquisition_cost",
        },
    ),
    "Settlements": (
        "settlements",
        {
            "FTR period": "period",
            "Rentals amount ($)": "rentals_amount",
            "Account amount ($)": "account_amount",
            "Provisional hedge values ($)": "provisional_hedge_values",
            "Scaling factor": "scaling_factor",
            "Revenue adequate": "revenue_adequate",
            "Revision": "revision",
        },
    ),
    "Suspensions": (
        "suspensions",
        {"Auction": "auction", "Suspended": "suspended_at", "Reason": "reason"},
    ),
    "On offer": (
        "offers",
        {
            "Auction": "auction",
            "FTR period": "period",
            "Release factor": "release_factor",
            "Source": "source",
            "Sink": "sink",
            "Indicative capacity (MW)": "capacity_mw",
        },
    ),
    "Wash-ups": (
        "wash_ups",
        {
            "FTR period": "period",
            "Revision": "revision",
            "Participant": "participant",
            "Previous payments ($)": "previous_amount",
            "Revised payments ($)": "revised_amount",
            "Wash-up ($)": "amount",
        },
    ),
}


@cache
def _adapter() -> TypeAdapter[Report]:
    return TypeAdapter(Report)


def write_report(report: Report) -> bytes:
    return _adapter().dump_json(report)


def read_report(content: bytes) -> Report:
    return _adapter().validate_json(content)


def report_workbook(
    report: Report, revision: int, made_at: datetime, *, made_up: bool, rehearsal: bool = False
) -> bytes:
    summary: list[tuple[str, object]] = [
        ("Month", report.month),
        ("Revision", revision),
        ("Made", nz_text(made_at)),
        ("Auctions", len(report.auctions)),
        ("FTRs awarded", sum(line.ftrs_awarded for line in report.awards)),
        ("Bought at auction (MW)", total_mw(line.bought_mw for line in report.awards)),
        ("Sold at auction (MW)", total_mw(line.sold_mw for line in report.awards)),
        ("Net auction revenue ($)", total(line.net_revenue for line in report.auctions)),
        ("Assignments", len(report.assignments)),
        ("Assigned (MW)", total_mw(line.volume_mw for line in report.assignments)),
        ("Unsettled FTRs at the month's end", sum(line.ftr_count for line in report.register)),
        ("Rentals advised for the month ($)", report.rentals_advised),
    ]
    if rehearsal:
        summary.insert(0, ("Rehearsal", "Made on a copy of the market, and not a real report"))
    elif made_up:
        summary.insert(0, ("Sandbox", "Every figure is made up"))
    sheets: dict[str, tuple[Sequence[str], Iterable[Sequence[object]]]] = {
        "Summary": (["FTR market: monthly report to the Authority", "Value"], summary)
    }
    for name, (lines, columns) in _SHEETS.items():
        rows = [
            [getattr(line, field) for field in columns.values()] for line in getattr(report, lines)
        ]
        sheets[name] = (list(columns), rows)
    sheets["Participants"] = (["Code", "Name"], report.participant_names.items())
    return write_workbook(sheets)
