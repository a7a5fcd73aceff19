"""Files of bids, and of FTRs already held.

Every file that holds bids, be it a portfolio, a list of awards or an export, is written through
`bid_row` or `bid_columns`, and read through `scan_bids`.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from functools import cache
from itertools import repeat
from operator import is_
from typing import Any

from domain.auction.bids import Bid, Holding
from domain.auction.validation import bid_faults, price_paid, product_faults, unknown_hub
from domain.error_codes import ErrorCode
from domain.errors import Refusal
from domain.garbage import collection_paused
from domain.periods import Month
from domain.products import Product, Side
from domain.sharing import columns_of, records_of
from formats.register import HEADINGS as REGISTER_HEADINGS
from formats.tables import (
    Column,
    Extras,
    Row,
    Table,
    cells,
    scan_table,
    write_csv_columns,
    write_xlsx,
)
from formats.tables.entries import Entries
from formats.tables.table import MAX_FAULTS, BadCell, quoted, squeezed
from formats.tables.writers import cell_text

MAX_BIDS = 500_000
BID_HEADINGS = ("participant", "period", "side", "type", "source", "sink", "mw", "price", "ftr_id")
HOLDING_HEADINGS = ("participant", "period", "type", "source", "sink", "mw", "ftr_id")
UNNAMED = "me"
"""The participant in a file that names none."""

_ROWS_AT_ONCE = 2_000
_PERIOD = ("ftr period", "month", "start date")
_MONTHLY = re.compile("period|month(?!ly)", re.IGNORECASE)
_MINIMUM_PRICE = ("min price", "price minimum", "price min")
_NAMES = (
    "participant code",
    "participant id",
    "participant name",
    "company name",
    "account holder",
)
_WHOLE_MONTH = "An FTR is one whole month, all hours."
_BID_EXTRAS = Extras(
    own=("cleared_mw", "clearing_price", "amount", "new_ftr_id", "reason"),
    harmless=("hours in month", "hours in period", "bid id", "tranche id"),
    rule=_WHOLE_MONTH,
)
_HOLDING_EXTRAS = Extras(
    own=("AuctionName", *REGISTER_HEADINGS, "Settled", "Payment"), rule=_WHOLE_MONTH
)
_held_status = cells.choice({name: name for name in ("AWARDED", "ASSIGNED", "SETTLED", "ACTIVE")})


@collection_paused()
def read_bids(
    data: bytes | str,
    file_name: str,
    hubs: Collection[str] | None = None,
    holdings: Sequence[Holding] | None = None,
    participant: str | None = None,
    period: Month | None = None,
) -> list[Bid]:
    """Valid bids in file order, or a Refusal. Hubs and sales are checked if they are given.

    With a `participant` or a `period`, the file may leave that column out, and may name no other.
    """
    found = scan_bids(data, file_name, hubs, participant, period)
    found.report(bid_faults(found.items, hubs, holdings))
    found.check()
    return found.items


def scan_bids(
    data: bytes | str,
    file_name: str,
    hubs: Collection[str] | None = None,
    participant: str | None = None,
    period: Month | None = None,
    max_bids: int = MAX_BIDS,
    participant_name: str = "",
) -> Entries[Bid]:
    """Read what can be read. The caller reports the auction rules' faults, and checks the table."""
    columns = [
        _participant_column(participant, participant_name, "bidder", "trader", "company"),
        _period_column(period),
        Column(
            "side",
            cells.side,
            ("buy/sell", "buy or sell", "b/s", "bid side"),
            required=False,
            blank_ok=False,
            default=Side.BUY,
        ),
        *product_columns(hubs),
        Column("mw", cells.mw, ("volume", "quantity", "volume mw", "quantity mw", "bid mw")),
        Column("price", cells.price, ("bid price",), required=False),
        Column("minimum_price", cells.price, _MINIMUM_PRICE, required=False),
        Column("ftr_id", cells.identifier, ("ftr", "ftr number"), required=False),
        Column("end_date", cells.date, required=False),
    ]
    table = scan_table(data, file_name, columns, max_rows=max_bids, extras=_BID_EXTRAS)
    found = Entries[Bid](table)
    doubted = any(fault.path == ("file", table.header_row) for fault in table.faults)
    if "side" not in table.headings and table.others and not doubted:
        # Taking sell bids for buy bids because of an unknown heading would be costly.
        message = (
            f"There is no column 'side', and the column {quoted(table.others[0])} is not known. "
            "Add a column 'side' that says BUY or SELL."
        )
        table.fault(table.header_row, None, message, ErrorCode.MISSING_COLUMN)
    months = [heading for heading in table.others if _MONTHLY.search(heading)]
    if "period" not in table.headings and months and not doubted:
        # Otherwise several months' bids could all be placed in the one that the upload names.
        message = (
            f"There is no column 'period', and the column {quoted(months[0])} is not known. "
            "Add a column 'period' that gives each bid's month."
        )
        table.fault(table.header_row, None, message, ErrorCode.MISSING_COLUMN)
    if not table.headings.keys() & {"price", "minimum_price"}:
        table.fault(table.header_row, None, "There is no column 'price'.", ErrorCode.MISSING_COLUMN)
        return found
    for row in table if "end_date" in table.headings else ():
        _check_end(table, row)
    product = cache(Product)
    for start in range(0, len(table.rows), _ROWS_AT_ONCE):
        rows = table.rows[start : start + _ROWS_AT_ONCE]
        *terms, prices, minimums, ftr_ids, _ = zip(*[row.cells for row in rows], strict=True)
        # A row that gives a price and no minimum needs no more thought, and most are so.
        if any(map(is_, prices, repeat(None))) or minimums.count(None) < len(rows):
            if not (rows := [priced for row in rows if (priced := _priced(table, row))]):
                continue
            *terms, prices, _, ftr_ids, _ = zip(*(row.cells for row in rows), strict=True)
        who, periods, sides, types, sources, sinks, volumes_mw = terms
        found.items += records_of(
            Bid,
            len(rows),
            participant=who,
            period=periods,
            side=sides,
            product=map(product, types, sources, sinks),
            volume_mw=volumes_mw,
            price=prices,
            ftr_id=ftr_ids,
        )
        found.places += [row.number for row in rows]
    table.rows.clear()
    return found


def _check_end(table: Table, row: Row) -> None:
    month = row["period"]
    if row["end_date"] not in (None, month.last_day):
        table.fault(row, "end_date", f"{_WHOLE_MONTH} An FTR for {month} ends on {month.last_day}.")


def _priced(table: Table, row: Row) -> Row | None:
    """The row with the price that its bidder pays, or None once its fault is reported."""
    *terms, price, minimum, ftr_id, end = row.cells
    try:
        row.cells = (*terms, price_paid(row["side"], price, minimum), None, ftr_id, end)
    except Refusal as refused:
        for fault in refused.faults:
            table.fault(row, str(fault.path[0]), fault.message, fault.code)
        if len(table.unread) < MAX_FAULTS:
            table.unread[row.number] = {name: cell_text(v) for name, v in row.items()}
        return None
    return row


def read_holdings(
    data: bytes | str, file_name: str, hubs: Collection[str] | None = None
) -> list[Holding]:
    """FTRs held, oldest first, from a plain list or the register's download."""
    columns = [
        _participant_column(None, "", "current owner", "owner", "holder", "company"),
        _period_column(None),
        *product_columns(hubs),
        Column("mw", cells.mw_or_zero, ("volume", "quantity", "volume mw", "quantity mw")),
        Column("ftr_id", cells.identifier, ("ftr", "ftr number"), required=False),
        Column("end_date", cells.date, required=False),
        Column("date_acquired", cells.date, required=False, default=date.min),
        Column("status", _held_status, required=False),
    ]
    dated = []
    first_rows: dict[str, int] = {}
    with scan_table(data, file_name, columns, empty_ok=True, extras=_HOLDING_EXTRAS) as table:
        for row in table:
            who, month, ftr_type, source, sink, volume_mw, ftr_id, _, acquired, _ = row.cells
            product = Product(ftr_type, source, sink)
            for fault in product_faults(product, hubs):
                table.fault(row, str(fault.path[0]), fault.message, fault.code)
            _check_end(table, row)
            if ftr_id and first_rows.setdefault(ftr_id, row.number) != row.number:
                message = f"FTR {quoted(ftr_id)} is also in row {first_rows[ftr_id]}."
                table.fault(row, "ftr_id", message, ErrorCode.DUPLICATE_FTR)
            dated.append((acquired, Holding(who, month, product, volume_mw, ftr_id)))
    return [holding for _, holding in sorted(dated, key=lambda pair: pair[0])]


def bid_row(bid: Bid) -> tuple[object, ...]:
    """A bid's values, under BID_HEADINGS."""
    product = bid.product
    path = (product.type, product.source, product.sink)
    return (bid.participant, bid.period, bid.side, *path, bid.volume_mw, bid.price, bid.ftr_id)


def bid_columns(bids: Sequence[Bid]) -> list[list[Any]]:
    """What `bid_row` gives for each bid, as a column for each of BID_HEADINGS."""
    path = ("product.type", "product.source", "product.sink")
    return columns_of(bids, "participant", "period", "side", *path, "volume_mw", "price", "ftr_id")


def holding_row(holding: Holding) -> tuple[object, ...]:
    """A holding's values, under HOLDING_HEADINGS."""
    product = holding.product
    path = (product.type, product.source, product.sink)
    return (holding.participant, holding.period, *path, holding.volume_mw, holding.ftr_id)


def write_bids(bids: Iterable[Bid], *, xlsx: bool = False) -> bytes:
    if xlsx:
        return write_xlsx(BID_HEADINGS, map(bid_row, bids), "Bids")
    return write_csv_columns(BID_HEADINGS, bid_columns(list(bids)))


def product_columns(hubs: Collection[str] | None) -> list[Column]:
    """The columns type, source and sink."""

    def hub(cell: str) -> str:
        code = cell.upper() if hubs and cell.upper() in hubs else cells.hub(cell)
        if hubs is not None and code not in hubs:
            raise BadCell(unknown_hub(code, hubs), ErrorCode.UNKNOWN_HUB)
        return code

    return [
        Column("type", cells.ftr_type, ("hedge type", "ftr type", "product type")),
        Column("source", hub, ("source hub", "from", "from hub")),
        Column("sink", hub, ("sink hub", "to", "to hub")),
    ]


def _participant_column(participant: str | None, name: str, *aliases: str) -> Column:
    if participant is None:
        return Column(
            "participant",
            cells.identifier,
            aliases,
            required=False,
            blank_ok=False,
            default=UNNAMED,
            fallbacks=_NAMES,
        )
    parse = _only(
        participant,
        lambda cell: (
            participant if name and squeezed(cell) == squeezed(name) else cells.identifier(cell)
        ),
        ErrorCode.WRONG_PARTICIPANT,
    )
    return Column(
        "participant", parse, aliases, required=False, default=participant, fallbacks=_NAMES
    )


def _period_column(period: Month | None) -> Column:
    if period is None:
        return Column("period", cells.month, _PERIOD)
    parse = _only(period, cells.month, ErrorCode.WRONG_PERIOD)
    return Column("period", parse, _PERIOD, required=False, default=period)


def _only(value: object, parse: Callable[[str], object], code: str) -> Callable[[str], object]:
    def parse_only(cell: str) -> object:
        if str(parse(cell)).casefold() != str(value).casefold():
            raise BadCell(f"These bids are for {value}, not {quoted(cell)}.", code)
        return value

    return parse_only
