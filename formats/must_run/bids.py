"""Must-run bids: a whole block's book for `ftr must-run clear`, or one generator's upload."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from domain.error_codes import ErrorCode
from domain.errors import Refusal
from domain.must_run.blocks import TimeBlock
from domain.must_run.clearing import Bid, bid_faults
from formats.tables import Column, Row, Table, cells, scan_table
from formats.tables.table import BadCell, quoted

MAX_BOOK_ROWS = 100_000
MAX_UPLOAD_ROWS = 5_000
_TIME_ALONE = re.compile(r"[0-9]{1,2}:[0-9]{2}")
# Only the order of the times matters, so those without a date may stand on any one day.
_ANY_DAY = "2000-01-03"

_MW = Column("mw", cells.mw, aliases=("quantity", "volume"))
_PRICE = Column("price", cells.price, aliases=("bid price",))


def _received(cell: str) -> tuple[datetime, bool]:
    """The instant, and whether the cell gave a date."""
    if not _TIME_ALONE.match(cell):
        return cells.instant(cell), True
    try:
        return cells.instant(f"{_ANY_DAY} {cell}"), False
    except BadCell:
        raise BadCell(
            f"{quoted(cell)} is not a time such as 08:30:15.", ErrorCode.INVALID_DATE
        ) from None


def _check_positive(table: Table, row: Row) -> None:
    for fault in bid_faults(row["mw"], row["price"]):
        table.fault(row, str(fault.path[0]), fault.message, fault.code)


def read_book(data: bytes | str, file_name: str, bid_limit: int) -> list[Bid]:
    """Every generator's bids for one time block, in file order."""
    columns = [
        Column(
            "generator",
            cells.identifier,
            ("participant", "bidder"),
            fallbacks=("generator name", "participant name"),
        ),
        _MW,
        _PRICE,
        Column("received", _received, aliases=("received at", "time", "timestamp")),
    ]
    made: Counter[str] = Counter()
    with scan_table(data, file_name, columns, max_rows=MAX_BOOK_ROWS, empty_ok=True) as table:
        dated = any(row["received"][1] for row in table)
        for row in table:
            _check_positive(table, row)
            if dated and not row["received"][1]:
                table.fault(row, "received", "Other rows have a date, so this one needs one too.")
            generator = row["generator"].casefold()
            made[generator] += 1
            if made[generator] == bid_limit + 1:
                message = f"{quoted(row['generator'])} has more than {bid_limit} bids in the block."
                table.fault(row, "generator", message, ErrorCode.TOO_MANY_BIDS)
    return [Bid(row["generator"], row["mw"], row["price"], row["received"][0]) for row in table]


def read_own_bids(
    data: bytes | str, file_name: str, blocks: Sequence[TimeBlock]
) -> list[tuple[TimeBlock, Decimal, Decimal, bool]]:
    """One generator's bids for a day: each one's block, MW, price and whether it is standing."""

    def block(cell: str) -> TimeBlock:
        try:
            if (parsed := TimeBlock.parse(cell)) in blocks:
                return parsed
        except Refusal:
            pass
        names = ", ".join(map(str, blocks))
        raise BadCell(
            f"{quoted(cell)} is not one of the day's blocks: {names}.", ErrorCode.INVALID_BLOCK
        )

    columns = [
        Column("block", block, aliases=("time block",)),
        _MW,
        _PRICE,
        Column("standing", cells.boolean, required=False, default=False),
    ]
    with scan_table(data, file_name, columns, max_rows=MAX_UPLOAD_ROWS) as table:
        for row in table:
            _check_positive(table, row)
    return [row.cells for row in table]
