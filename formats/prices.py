"""Reads the Electricity Authority's half-hourly price files (EMI), under each header in use."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from domain.error_codes import ErrorCode
from domain.periods import Month, trading_periods_in
from domain.products import Hub
from domain.settlement.prices import HubPrice
from domain.units import from_cents, to_cents
from formats.tables import Column, cells, scan_table, write_csv

# A month at every node is some 370,000 rows.
MAX_ROWS = 2_000_000

# EMI's daily interim files differ from the final ones in their names alone. A browser may add
# " (1)" to the name of a download.
_INTERIM_NAME = re.compile(r"prices_i(?![a-z0-9])|interim|provisional", re.IGNORECASE)

_is_final = cells.choice(
    dict.fromkeys(["final", "F"], True)
    | dict.fromkeys(["interim", "provisional", "I", "P", "T", "V"], False),
    "Final, Interim or Provisional",
)
_COLUMNS = [
    Column("date", cells.date, ("trading date",)),
    Column("trading period", cells.integer, ("TP",)),
    Column("node", cells.upper, ("point of connection", "POC")),
    Column("price", cells.price, ("dollars per megawatt hour", "$/MWh")),
    Column("status", _is_final, ("price status", "price type"), required=False),
]


def read_prices(
    data: bytes | str, file_name: str, hubs: Iterable[Hub], period: Month | None = None
) -> list[HubPrice]:
    """The prices at the hubs' settlement nodes. Other nodes, and months not asked for, are skipped.

    A price is final unless its status says otherwise or, in a file with no status, the name does.
    """
    hubs_at: dict[str, list[str]] = {}
    for hub in hubs:
        hubs_at.setdefault(hub.settlement_node.upper(), []).append(hub.code)
    keep: dict[str, Callable[[Any], bool]] = {"node": hubs_at.__contains__}
    if period:
        keep["date"] = frozenset(period.days).__contains__
    named_final = not _INTERIM_NAME.search(re.split(r"[/\\]", file_name)[-1])
    periods_in = cache(trading_periods_in)
    prices: list[HubPrice] = []
    with scan_table(data, file_name, _COLUMNS, keep=keep, max_rows=MAX_ROWS) as table:
        for row in table:
            day, number, node, price, final = row.cells
            if not 1 <= number <= periods_in(day):
                message = f"{day} has trading periods 1 to {periods_in(day)}, and no {number}."
                table.fault(row, "trading period", message, ErrorCode.INVALID_TRADING_PERIOD)
            elif final is None and "status" in table.headings:
                table.fault(row, "status", "The cell is blank.", ErrorCode.BLANK_CELL)
            else:
                final = named_final if final is None else final
                origin = f"{table.name}, row {row.number}"
                prices += (
                    HubPrice(day, number, code, to_cents(price), final, origin)
                    for code in hubs_at[node]
                )
    return prices


def write_prices(prices: Iterable[HubPrice], hubs: Iterable[Hub]) -> bytes:
    """Under the one EMI header that has a status."""
    nodes = {hub.code: hub.settlement_node for hub in hubs}
    return write_csv(
        ["Point of connection", "Trading date", "Trading period", "$/MWh", "Price status"],
        (
            (
                nodes[price.hub],
                price.day,
                price.trading_period,
                from_cents(price.price_cents),
                "Final" if price.final else "Interim",
            )
            for price in sorted(prices, key=lambda p: (p.day, p.trading_period, p.hub))
        ),
    )
