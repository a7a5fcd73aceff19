"""Planned outages, as the Planned Outage Co-ordination Process (POCP) exports them."""

from domain.grid.outages import PlannedOutage
from formats.tables import Column, cells, scan_table

MAX_OUTAGES = 50_000

_STATUSES = {
    "confirmed": "CONFIRMED",
    "completed": "CONFIRMED",
    "tentative": "TENTATIVE",
    "cancelled": "CANCELLED",
    "canceled": "CANCELLED",
}
_NATURES = {"REMOVED FROM SERVICE": "RS", "REMOVE FROM SERVICE": "RS", "OPEN": "OPE"}
_COLUMNS = [
    Column("block", cells.upper, ("outage block", "branch", "circuit")),
    Column("start", cells.rough_instant, ("start time", "time start", "from")),
    Column("end", cells.rough_instant, ("end time", "time end", "to")),
    Column(
        "type", cells.choice({"daily": True, "continuous": False}), required=False, default=False
    ),
    Column("nature", cells.upper, required=False, default="RS"),
    Column(
        "status", cells.choice(_STATUSES), ("planning status",), required=False, default="CONFIRMED"
    ),
]


def read_outages(data: bytes | str, file_name: str) -> list[PlannedOutage]:
    with scan_table(data, file_name, _COLUMNS, max_rows=MAX_OUTAGES, empty_ok=True) as table:
        for row in table:
            if row["end"] < row["start"]:
                table.fault(row, "end", "The outage ends before it starts.")
    return [
        PlannedOutage(block, start, end, daily, _NATURES.get(nature, nature), status)
        for block, start, end, daily, nature, status in (row.cells for row in table)
    ]
