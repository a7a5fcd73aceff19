"""Planned outages, as the Planned Outage Co-ordination Process (POCP) exports them."""

from dataclasses import replace

from domain.error_codes import ErrorCode
from domain.errors import Refusal
from domain.grid.outages import PlannedOutage
from formats.tables import Column, Table, cells, scan_table
from formats.tables.leftovers import Extras
from formats.tables.notes import as_stored

MAX_OUTAGES = 50_000

_STATUSES = {
    "confirmed": "CONFIRMED",
    "completed": "CONFIRMED",
    "tentative": "TENTATIVE",
    "cancelled": "CANCELLED",
    "canceled": "CANCELLED",
}
_NATURES = {
    "RS": ("removal from service", "removed from service", "remove from service", "out of service"),
    "OPE": ("open", "opened"),
    "CLO": ("close", "closed"),
    "PSO": ("protection",),
    "SCA": ("SCADA",),
    "OTH": ("other",),
}
_known_nature = cells.choice(
    {spelling: code for code, words in _NATURES.items() for spelling in (code, *words)}
    | {f"{code} {word}": code for code, words in _NATURES.items() for word in words}
    | {f"{word} {code}": code for code, words in _NATURES.items() for word in words},
    "RS (removal from service) or OPE (open), which stop flow, or CLO, PSO, SCA or OTH",
)
_BLANK_MEANS = {"type": "continuous", "nature": "RS", "status": "confirmed"}
_EXTRAS = Extras(
    harmless=(
        *("id", "org id", "last modified", "modified at", "duration", "owner", "GIP", "GIP/GXP"),
        *("GIP/GXPs", "category", "MW loss", "MW remaining", "MV remaining", "recall time"),
    )
)


_COLUMNS = [
    Column("block", cells.upper, ("outage block", "branch", "circuit")),
    Column(
        "start",
        cells.rough_instant,
        ("start time", "time start", "from"),
        fallbacks=("outage start", "planned start", "start date time", "start date"),
    ),
    Column(
        "end",
        cells.rough_instant,
        ("end time", "time end", "to"),
        fallbacks=("outage end", "planned end", "end date time", "end date", "finish"),
    ),
    Column(
        "type",
        cells.choice({"daily": True, "continuous": False}),
        required=False,
        fallbacks=("time type", "outage type"),
    ),
    Column("nature", _known_nature, required=False, fallbacks=("outage nature",)),
    Column(
        "status",
        cells.choice(_STATUSES),
        ("planning status",),
        required=False,
        fallbacks=("outage status",),
    ),
]


def _any_nature(cell: str) -> str:
    try:
        return _known_nature(cell)
    except ValueError:
        return cell.upper()


def read_stored_outages(data: bytes, file_name: str) -> list[PlannedOutage]:
    """A market's own copy. One that an earlier release took is read as then, if it must be."""
    with as_stored():
        try:
            return read_outages(data, file_name)
        except Refusal:
            columns = [
                replace(c, fallbacks=(), parse=_any_nature if c.name == "nature" else c.parse)
                for c in _COLUMNS
            ]
            return _read(data, file_name, columns)


def read_outages(data: bytes | str, file_name: str) -> list[PlannedOutage]:
    return _read(data, file_name, _COLUMNS)


def _read(data: bytes | str, file_name: str, columns: list[Column]) -> list[PlannedOutage]:
    with scan_table(
        data, file_name, columns, max_rows=MAX_OUTAGES, empty_ok=True, extras=_EXTRAS
    ) as table:
        for row in table:
            if row["end"] < row["start"]:
                table.fault(row, "end", "The outage ends before it starts.")
    _note_blanks(table)
    return [
        PlannedOutage(block, start, end, bool(daily), nature or "RS", status or "CONFIRMED")
        for block, start, end, daily, nature, status in (row.cells for row in table)
    ]


def _note_blanks(table: Table) -> None:
    for column, meaning in _BLANK_MEANS.items():
        if column in table.headings and (rows := [r.number for r in table if r[column] is None]):
            more = f", as in {len(rows) - 1:,} more rows," if len(rows) > 1 else ""
            message = f"the {column} is blank{more} and is taken to be {meaning}."
            table.note(rows[0], message, ErrorCode.BLANK_CELL)
