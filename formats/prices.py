"""Reads the Electricity Authority's half-hourly price files (EMI), under each header in use."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, time, timedelta
from functools import cache
from typing import Any

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import NZ, Month, trading_periods_in
from domain.products import Hub
from domain.settlement.prices import HubPrice, Slot
from domain.units import from_cents, round_to_cent, to_cents
from formats.tables import Column, Row, Table, cells, scan_table, write_csv
from formats.tables.leftovers import Extras
from formats.tables.table import printable, quoted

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
_HALF_HOUR = timedelta(minutes=30)
_MODEL_PRICE = "vSPDDollarsPerMegawattHour"
_EXTRAS = Extras(
    harmless=(
        *("region", "island", "publish date time", "price run time", "run time", "market time"),
        *("is proxy price flag", "proxy price flag", "case id"),
    )
)


def _trading_period(cell: str) -> int:
    return cells.integer(re.sub(r"^TP ?", "", cell, flags=re.IGNORECASE))


_COLUMNS = [
    Column("date", cells.date, ("trading date",), required=False, blank_ok=False),
    Column(
        "trading period",
        _trading_period,
        ("TP",),
        required=False,
        blank_ok=False,
        fallbacks=("trading period number", "period"),
    ),
    Column(
        "node",
        cells.upper,
        ("point of connection", "POC"),
        fallbacks=(
            "point of connection code",
            "pnode name",
            "pnode",
            "GXP",
            "GIP/GXP",
            "region ID",
        ),
    ),
    Column(
        "price",
        cells.price,
        ("dollars per megawatt hour", "$/MWh"),
        required=False,
        blank_ok=False,
        fallbacks=("final price",),
    ),
    Column("status", _is_final, ("price status", "price type"), required=False),
    Column(_MODEL_PRICE, cells.decimal, required=False, blank_ok=False, unit="$/MWh"),
    Column(
        "start",
        cells.clock_time,
        ("period start",),
        required=False,
        blank_ok=False,
        fallbacks=("trading period start", "start time", "date time"),
    ),
    Column("end", cells.clock_time, ("period end",), required=False, fallbacks=("end time",)),
]


def read_prices(
    data: bytes | str,
    file_name: str,
    hubs: Iterable[Hub],
    period: Month | None = None,
    *,
    for_valuing: bool = False,
) -> list[HubPrice]:
    """The prices at the hubs' settlement nodes. Other nodes, and months not asked for, are skipped.

    A price is final unless its status says otherwise or, in a file with no status, the name does.
    A model's prices are taken only `for_valuing`, and are rounded to cents as final prices are.
    """
    hubs_at: dict[str, list[str]] = {}
    for hub in hubs:
        hubs_at.setdefault(hub.settlement_node.upper(), []).append(hub.code)
    keep: dict[str, Callable[[Any], bool]] = {"node": hubs_at.__contains__}
    if period:
        days = frozenset([None, *period.days])
        keep["date"] = days.__contains__
        keep["start"] = lambda start: start is None or _local(start).date() in days
    named_final = not _INTERIM_NAME.search(re.split(r"[/\\]", file_name)[-1])
    periods_in = cache(trading_periods_in)
    prices: list[HubPrice] = []
    table = scan_table(data, file_name, _COLUMNS, keep=keep, max_rows=MAX_ROWS, extras=_EXTRAS)
    _check_layout(table, for_valuing)
    with table:
        slots = _Slots(table)
        for row in table:
            day, number, node, price, final, modelled, start, _ = row.cells
            if start is not None:
                if not (slot := slots.of(row)):
                    continue
                day, number = slot
            if not 1 <= number <= periods_in(day):
                message = f"{day} has trading periods 1 to {periods_in(day)}, and no {number}."
                table.fault(row, "trading period", message, ErrorCode.INVALID_TRADING_PERIOD)
            elif final is None and "status" in table.headings:
                table.fault(row, "status", "The cell is blank.", ErrorCode.BLANK_CELL)
            else:
                final = named_final if final is None else final
                cents = to_cents(round_to_cent(modelled) if price is None else price)
                origin = f"{table.name}, row {row.number}"
                prices += (HubPrice(day, number, c, cents, final, origin) for c in hubs_at[node])
    return prices


def _check_layout(table: Table, for_valuing: bool) -> None:
    """The time is a date and a trading period, or a start. The price is final, or a model's."""

    def refuse(column: str, message: str, code: str) -> None:
        place = f"{table.name}, row {table.header_row}"
        raise refusal(code, f"{place}: {message}", "file", table.header_row, column)

    has = table.headings.keys()
    needed = [] if "start" in has else ["date", "trading period"]
    for column in needed if _MODEL_PRICE in has else [*needed, "price"]:
        if column not in has:
            found = printable(", ".join([*table.headings.values(), *table.others]), 200)
            message = f"There is no column {quoted(column)}. The header has: {found}."
            refuse(column, message, ErrorCode.MISSING_COLUMN)
    if _MODEL_PRICE not in has:
        return
    if "price" in has:
        table.note(None, f"column {_MODEL_PRICE} is ignored.", ErrorCode.IGNORED_COLUMN)
    elif for_valuing:
        message = "these are a model's prices, not final ones. Each is rounded to a whole cent."
        table.note(None, message, ErrorCode.INTERIM_PRICE)
    else:
        message = "These are vSPD's prices. They can be used for valuing, but are not final prices."
        refuse(_MODEL_PRICE, message, ErrorCode.INTERIM_PRICE)


def _local(moment: datetime) -> datetime:
    return moment.astimezone(NZ) if moment.tzinfo else moment.replace(tzinfo=NZ)


class _Slots:
    """Finds each row's trading date and period from its start time.

    When daylight saving ends, two trading periods start at each of 2:00 and 2:30. A row's trading
    period says which it is. Without one, the order of the rows does.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        self.repeats: Counter[tuple[str, datetime]] = Counter()
        first, last = (table.rows[at]["start"] for at in (0, -1)) if table.rows else (None, None)
        self.newest_first = bool(first and last and _local(first) > _local(last))
        self.starting = cache(_starting)

    def of(self, row: Row) -> Slot | None:
        start, end, number = row["start"], row["end"], row["trading period"]
        slots = self.starting(start)
        if not slots:
            problem = f"No trading period starts at {_local(start):%H:%M:%S on %Y-%m-%d}."
        elif end and not _is_a_half_hour(start, end):
            problem = "The row does not cover one half-hour."
        elif row["date"] not in (None, slots[0][0]):
            problem = f"It is not on the row's trading date, {row['date']}."
        elif number is not None and (slots[0][0], number) not in slots:
            problem = f"It is the start of trading period {slots[0][1]}, not {number}."
        elif number is not None or len(slots) == 1:
            return slots[0][0], number or slots[0][1]
        else:
            self.repeats[row["node"], start] += 1
            return slots[(self.repeats[row["node"], start] + 1 + self.newest_first) % 2]
        self.table.fault(row, "start", problem, ErrorCode.INVALID_TRADING_PERIOD)
        return None


def _starting(start: datetime) -> list[Slot]:
    """The trading periods that start at a time: none, one, or in the repeated hour two."""
    local = _local(start)
    midnight = datetime.combine(local.date(), time(), NZ).astimezone(UTC)
    readings = [local] if start.tzinfo else [local, local.replace(fold=1)]
    slots = []
    for instant in sorted({reading.astimezone(UTC) for reading in readings}):
        before, rest = divmod(instant - midnight, _HALF_HOUR)
        if not rest and instant.astimezone(NZ).time() == local.time():
            slots.append((local.date(), before + 1))
    return slots


def _is_a_half_hour(start: datetime, end: datetime) -> bool:
    """By the clock, or across a change of it. Some reports end a second or a minute early."""
    begins, ends = _local(start), _local(end)
    lengths = [ends.replace(tzinfo=None) - begins.replace(tzinfo=None)] + [
        ends.replace(fold=b).astimezone(UTC) - begins.replace(fold=a).astimezone(UTC)
        for a, b in [(0, 0), (0, 1), (1, 1)]
    ]
    return any(timedelta(minutes=29) <= length <= _HALF_HOUR for length in lengths)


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
