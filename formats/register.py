"""The register's download, in and out, in the columns of New Zealand's existing FTR register."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

from domain.error_codes import ErrorCode
from domain.products import Product
from domain.register.ftrs import MAX_FTR_ID, Ftr, FtrStatus
from domain.text import unfit_character
from formats.tables import Column, Row, Table, cells, csv_chunks, scan_table
from formats.tables.table import BadCell, quoted

MAX_NAME_CHARACTERS = 64

# The existing register had this third status until November 2020. Here it is a separate flag.
_SETTLED = "SETTLED"
_status = cells.choice({name: name for name in (*FtrStatus.__members__, _SETTLED)})


def _name(cell: str) -> str:
    if len(cell) > MAX_NAME_CHARACTERS:
        raise ValueError(f"{quoted(cell)} has more than {MAX_NAME_CHARACTERS} characters.")
    # A spreadsheet saves the year 2018 as 2018.0, but an edition can really be named 2.0.
    name = " ".join((cells.identifier(cell) if cell[:4].isdigit() else cell).split())
    if unfit := unfit_character(name):
        raise BadCell(f"{quoted(cell)} has {unfit}.", ErrorCode.INVALID_TEXT)
    return name


def _code(cell: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][-A-Za-z0-9 _.]*", cell):
        raise ValueError(f"{quoted(cell)} is not a code made of A to Z, digits, '_' and '-'.")
    return _name(cell).upper()


def _owner_code(cell: str) -> str:
    cell = cells.identifier(cell)
    if not re.fullmatch(r"[A-Za-z0-9][-A-Za-z0-9_]{0,31}", cell):
        raise BadCell(
            f"{quoted(cell)} is neither a participant's name nor a code such as TUI. "
            "Register that participant first, or give it a code.",
            ErrorCode.UNKNOWN_PARTICIPANT,
        )
    return cell.upper()


_COLUMNS = [
    Column("FTR_ID", cells.integer, ("id", "FTR", "FTR number")),
    Column("AuctionName", _code, ("auction",), required=False),
    Column("StartDate", cells.month, ("period", "FTR period")),
    Column("EndDate", cells.date, required=False),
    Column("CurrentOwner", _owner_code, ("owner", "holder", "current holder")),
    Column("PreviousOwner", _owner_code, ("previous holder",), required=False),
    Column("FirstOwner", _owner_code, ("first holder",), required=False),
    Column("HedgeType", cells.ftr_type, ("type", "FTR type")),
    Column("Source", cells.hub),
    Column("Sink", cells.hub),
    Column("MW", cells.mw_or_zero, ("volume",)),
    Column("Price", cells.price, ("clearing price",), required=False),
    Column("AcquisitionCost", cells.dollars, required=False),
    Column("OriginalAcquisitionCost", cells.dollars, required=False),
    Column("DateAcquired", cells.date, required=False),
    Column("Status", _status, required=False),
    Column("AllocationPlan", _name, required=False),
]
HEADINGS = tuple(column.name for column in _COLUMNS)
# A download has these only if it is asked for them.
_SETTLEMENT_COLUMNS = [
    Column("Settled", cells.boolean, required=False),
    Column("Payment", cells.dollars, required=False),
]
SETTLEMENT_HEADINGS = tuple(column.name for column in _SETTLEMENT_COLUMNS)


@dataclass(frozen=True, slots=True)
class Blank:
    """A column that the file has, and the rows that leave it blank."""

    column: str
    rows: list[int]


@dataclass(frozen=True, slots=True)
class RegisterFile:
    ftrs: list[Ftr]
    rows: dict[int, int]
    """The row of each FTR, by its number."""
    blanks: list[Blank]
    missing_columns: list[str]
    ignored_columns: list[str]


def read_register(
    data: bytes | str,
    file_name: str,
    *,
    hubs: Collection[str] | None = None,
    owners: Mapping[str, str] | None = None,
) -> RegisterFile:
    """Read a download, or refuse it with all of its faults. What is blank stays None.

    `owners` gives the code for each name that an owner may go by.
    """
    codes = {name.casefold(): code for name, code in (owners or {}).items()}

    def owner(cell: str) -> str:
        return codes.get(cell.casefold()) or _owner_code(cell)

    columns = [replace(c, parse=owner) if c.parse is _owner_code else c for c in _COLUMNS]
    ftrs = []
    rows: dict[int, int] = {}
    with scan_table(data, file_name, [*columns, *_SETTLEMENT_COLUMNS]) as table:
        for row in table:
            ftr = _ftr(row)
            ftrs.append(ftr)
            if (first := rows.setdefault(ftr.id, row.number)) != row.number:
                table.fault(
                    row, "FTR_ID", f"FTR {ftr.id} is also on row {first}.", ErrorCode.DUPLICATE_FTR
                )
            for objection in _objections(ftr, row["EndDate"], hubs):
                table.fault(row, *objection)
            if row["Settled"] is False and ftr.settled:
                message = "The FTR is said not to be settled, but its Status is SETTLED."
                table.fault(row, "Settled", message, ErrorCode.INVALID_STATUS)
            if row["Payment"] is not None and not ftr.settled:
                message = "The FTR has a payment, but is not marked as settled."
                table.fault(row, "Payment", message, ErrorCode.INVALID_STATUS)
    missing = [name for name in HEADINGS if name not in table.headings]
    # The register holds only the payments that this market made.
    unused = [table.headings["Payment"]] if "Payment" in table.headings else []
    return RegisterFile(ftrs, rows, _blanks(table), missing, [*table.others, *unused])


def _ftr(row: Row) -> Ftr:
    assigned = row["Status"] == FtrStatus.ASSIGNED or (
        row["Status"] != FtrStatus.AWARDED and row["PreviousOwner"] is not None
    )
    return Ftr(
        id=row["FTR_ID"],
        period=row["StartDate"],
        product=Product(row["HedgeType"], row["Source"], row["Sink"]),
        holder=row["CurrentOwner"],
        previous_holder=row["PreviousOwner"],
        first_holder=row["FirstOwner"],
        volume_mw=row["MW"],
        price=row["Price"],
        acquisition_cost=row["AcquisitionCost"],
        original_acquisition_cost=row["OriginalAcquisitionCost"],
        auction=row["AuctionName"],
        acquired_on=row["DateAcquired"],
        status=FtrStatus.ASSIGNED if assigned else FtrStatus.AWARDED,
        allocation_plan=row["AllocationPlan"],
        settled=row["Status"] == _SETTLED or bool(row["Settled"]),
    )


def _objections(
    ftr: Ftr, end: date | None, hubs: Collection[str] | None
) -> Iterator[tuple[str, str, str]]:
    if not 1 <= ftr.id <= MAX_FTR_ID:
        yield (
            "FTR_ID",
            "An FTR's number is above 0 and has at most 15 digits.",
            ErrorCode.INVALID_NUMBER,
        )
    if end not in (None, ftr.period.last_day):
        message = (
            f"An FTR covers one calendar month, so one that starts on {_day(ftr.period.first_day)} "
            f"ends on {_day(ftr.period.last_day)}, not {_day(end)}."
        )
        yield "EndDate", message, ErrorCode.INVALID_PERIOD
    for column, hub in (("Source", ftr.product.source), ("Sink", ftr.product.sink)):
        if hubs is not None and hub not in hubs:
            yield (
                column,
                f"There is no hub {hub}. The hubs are {', '.join(hubs)}.",
                ErrorCode.UNKNOWN_HUB,
            )
    if ftr.product.source == ftr.product.sink:
        yield "Sink", f"The source and the sink are both {ftr.product.sink}.", ErrorCode.SAME_HUB


def _blanks(table: Table) -> list[Blank]:
    blanks = []
    for place, name in enumerate(HEADINGS):
        rows = [row for row in table if row.cells[place] is None] if name in table.headings else []
        if name == "PreviousOwner":  # Only an assigned FTR has one to give.
            rows = [row for row in rows if row["Status"] == FtrStatus.ASSIGNED]
        if rows:
            blanks.append(Blank(name, [row.number for row in rows]))
    return blanks


def register_csv(ftrs: Iterable[Ftr], *, settlement: bool = False) -> Iterator[bytes]:
    """Functional Specification PP-010: the download, a piece at a time."""
    return csv_chunks(*register_table(ftrs, settlement=settlement))


def register_table(
    ftrs: Iterable[Ftr], *, settlement: bool = False
) -> tuple[tuple[str, ...], Iterator[tuple[object, ...]]]:
    """The download's headings and rows. `settlement` adds SETTLEMENT_HEADINGS."""
    if not settlement:
        return HEADINGS, map(register_row, ftrs)
    rows = ((*register_row(ftr), ftr.settled, ftr.payment) for ftr in ftrs)
    return (*HEADINGS, *SETTLEMENT_HEADINGS), rows


def register_row(ftr: Ftr) -> tuple[object, ...]:
    """An FTR's cells, under HEADINGS."""
    return (
        ftr.id,
        ftr.auction,
        _day(ftr.period.first_day),
        _day(ftr.period.last_day),
        ftr.holder,
        ftr.previous_holder,
        ftr.first_holder,
        ftr.product.type,
        ftr.product.source,
        ftr.product.sink,
        ftr.volume_mw,
        ftr.price,
        ftr.acquisition_cost,
        ftr.original_acquisition_cost,
        _day(ftr.acquired_on),
        ftr.status,
        ftr.allocation_plan,
    )


def _day(day: date | None) -> str | None:
    return None if day is None else f"{day.day:02}/{day.month:02}/{day.year}"
