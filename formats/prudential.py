"""The Clearing Manager's files: trading limits, and daily settlement prices with margins."""

from collections.abc import Collection, Mapping

from domain.error_codes import ErrorCode
from domain.products import Product
from domain.prudential import DailyPrice, TradingLimit
from formats.bids import product_columns
from formats.tables import Column, cells, scan_table
from formats.tables.entries import Entries

MAX_LIMITS = 2_000
MAX_DAILY_PRICES = 100_000


def scan_limits(
    data: bytes | str, file_name: str, codes_by_name: Mapping[str, str]
) -> Entries[TradingLimit]:
    """A company may be given by its code, or by a name in `codes_by_name` (in lower case)."""
    columns = [
        Column(
            "participant",
            lambda cell: codes_by_name.get(cell.casefold(), cell.upper()),
            ("code", "company", "participant code"),
        ),
        Column("trading_limit", cells.dollars, ("limit", "prudential trading limit")),
        # Required, so that a misspelt heading cannot clear every breach.
        Column(
            "in_breach", cells.boolean, ("breach", "breach status"), blank_ok=True, default=False
        ),
        Column("name", cells.text, ("company name", "participant name"), required=False),
    ]
    table = scan_table(data, file_name, columns, max_rows=MAX_LIMITS)
    found = Entries(table, [TradingLimit(*row.cells) for row in table], [r.number for r in table])
    all_dollars = sum(limit.limit_dollars for limit in found.items)
    for limit, row in zip(found.items, found.places, strict=True):
        # The reader skips a last row of totals. Any code is a possible company, so elsewhere only
        # the arithmetic gives one away.
        if limit.code in ("TOTAL", "TOTALS", "SUM") and 2 * limit.limit_dollars == all_dollars:
            message = "This row is the total of the others, not a company. Remove it."
            table.fault(row, "participant", message, ErrorCode.INVALID_CODE)
    return found


def scan_daily_prices(
    data: bytes | str, file_name: str, hubs: Collection[str]
) -> Entries[DailyPrice]:
    columns = [
        Column("period", cells.month, ("ftr period", "month")),
        *product_columns(hubs),
        Column("dsp", cells.price, ("daily settlement price", "settlement price", "price")),
        Column("margin", cells.price, ("maximum initial margin", "initial margin")),
    ]
    table = scan_table(data, file_name, columns, max_rows=MAX_DAILY_PRICES)
    prices = [
        DailyPrice(period, Product(ftr_type, source, sink), dsp, margin)
        for period, ftr_type, source, sink, dsp, margin in (row.cells for row in table)
    ]
    return Entries(table, prices, [row.number for row in table])
