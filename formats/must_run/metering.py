"""Metered figures: the grid's load, purchasers' purchases and generators' sales."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from domain.error_codes import ErrorCode
from domain.must_run.quantity import DayOfLoad
from domain.periods import Month, trading_periods_in
from domain.quantities import quantity_faults
from domain.units import MAX_MW
from formats.tables import Column, Row, Table, cells, scan_table
from formats.tables.numbers import Number
from formats.tables.table import BadCell, quoted

MAX_LOAD_ROWS = 50 * 800
MAX_MWH = Decimal(10) ** 9
_UNIT = re.compile(r"(?<![a-z])[kmg]wh?(?![a-z])", re.IGNORECASE)


def _quantity(unit: str, most: Decimal) -> Number[Decimal]:
    def finish(value: Decimal) -> Decimal:
        if faults := quantity_faults(value, unit, most=most):
            raise BadCell(faults[0].message, faults[0].code)
        return abs(value)

    return Number(finish, units="MW" if unit == "MW" else "", unit=unit)


_MW = _quantity("MW", MAX_MW)
_DATE = Column("date", cells.date, aliases=("trading date", "trading day", "day"))
_PERIOD = Column("trading_period", cells.integer, aliases=("period", "tp", "trading period number"))
_MWH = Column("mwh", _quantity("MWh", MAX_MWH), aliases=("energy", "quantity"))
_NODE = Column("node", cells.upper, aliases=("gxp", "gip", "point of connection"), required=False)


@dataclass(frozen=True, slots=True)
class DeliveredLoad:
    demand: DayOfLoad
    off_market: DayOfLoad | None


def read_load(data: bytes | str, file_name: str) -> list[DeliveredLoad]:
    """Whole days of total demand, with or without the part that was traded outside the market."""
    columns = [
        _DATE,
        _PERIOD,
        Column("demand_mw", _MW, aliases=("demand", "load", "load mw", "total demand", "mw")),
        Column("off_market_mw", _MW, aliases=("off market", "outside mw"), required=False),
    ]
    with scan_table(data, file_name, columns, max_rows=MAX_LOAD_ROWS) as table:
        days = _whole_days(table)
        netted = "off_market_mw" in table.headings
        for row in table if netted else ():
            if row["off_market_mw"] is None:
                message = "The cell is blank. Write 0 if nothing was traded outside the market."
                table.fault(row, "off_market_mw", message, ErrorCode.BLANK_CELL)
            elif row["off_market_mw"] > row["demand_mw"]:
                table.fault(row, "off_market_mw", "It is more than the total demand.")
    return [
        DeliveredLoad(
            DayOfLoad(day, [row["demand_mw"] for row in rows]),
            DayOfLoad(day, [row["off_market_mw"] for row in rows]) if netted else None,
        )
        for day, rows in days.items()
    ]


def read_off_market(data: bytes | str, file_name: str) -> list[DayOfLoad]:
    """Whole days of electricity bought or sold by persons other than traders."""
    columns = [_DATE, _PERIOD, Column("off_market_mw", _MW, aliases=("off market", "mw"))]
    with scan_table(data, file_name, columns, max_rows=MAX_LOAD_ROWS) as table:
        days = _whole_days(table)
    return [DayOfLoad(day, [row["off_market_mw"] for row in rows]) for day, rows in days.items()]


def read_purchases(
    data: bytes | str, file_name: str, month: Month, purchasers: Collection[str]
) -> dict[tuple[date, int], dict[str, Decimal]]:
    """MWh by trading period and purchaser, summed over grid exit points."""
    who = Column("purchaser", cells.upper, aliases=("participant",))
    totals: dict[tuple[date, int], dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    with scan_table(data, file_name, [who, _DATE, _PERIOD, _NODE, _MWH]) as table:
        for row in _reconciled(table, "purchaser", purchasers, month):
            totals[row["date"], row["trading_period"]][row["purchaser"]] += row["mwh"]
    return {period: dict(bought) for period, bought in totals.items()}


def read_sales(
    data: bytes | str, file_name: str, month: Month, generators: Collection[str]
) -> dict[str, Decimal]:
    """Each generator's MWh in a month, summed over whatever days, periods and nodes are given."""
    columns = [
        Column("generator", cells.upper, aliases=("participant",)),
        *(Column(each.name, each.parse, each.aliases, required=False) for each in (_DATE, _PERIOD)),
        _NODE,
        _MWH,
    ]
    totals: dict[str, Decimal] = defaultdict(Decimal)
    with scan_table(data, file_name, columns) as table:
        for row in _reconciled(table, "generator", generators, month):
            totals[row["generator"]] += row["mwh"]
    return dict(totals)


def _reconciled(table: Table, who: str, known: Collection[str], month: Month) -> Iterator[Row]:
    _check_units(table, "MWh")
    for row in _distinct(table, who, "date", "trading_period", "node"):
        if row[who] not in known:
            message = f"{quoted(row[who])} is not the code of a {who}."
            table.fault(row, who, message, ErrorCode.UNKNOWN_PARTICIPANT)
        elif row["date"] and Month.of(row["date"]) != month:
            table.fault(row, "date", f"{row['date']} is not in {month}.", ErrorCode.WRONG_PERIOD)
        else:
            yield row


def _check_units(table: Table, unit: str) -> None:
    """Headings match whatever their units, but a half-hour's MWh is only half of its MW."""
    for column, heading in table.headings.items():
        if (named := _UNIT.search(heading)) and named[0].lower() != unit.lower():
            message = f"The figures must be in {unit}, not {named[0]}."
            table.fault(table.header_row, column, message, ErrorCode.WRONG_UNIT)


def _distinct(table: Table, *key: str) -> Iterator[Row]:
    """The rows that name a real trading period, and do not repeat an earlier row's key."""
    lengths = {day: trading_periods_in(day) for day in {row["date"] for row in table} if day}
    first_seen: dict[tuple[object, ...], int] = {}
    for row in table:
        day, number = row["date"], row["trading_period"]
        earlier = first_seen.setdefault(tuple(row[column] for column in key), row.number)
        if day and number is not None and not 1 <= number <= lengths[day]:
            message = f"{day} has trading periods 1 to {lengths[day]}, and no {number}."
            table.fault(row, "trading_period", message, ErrorCode.INVALID_TRADING_PERIOD)
        elif earlier != row.number:
            same = ", ".join(column for column in key if column in table.headings)
            table.fault(row, None, f"Row {earlier} has the same {same}.", ErrorCode.DUPLICATE)
        else:
            yield row


def _whole_days(table: Table) -> dict[date, list[Row]]:
    # A row with a bad cell has been left out, and would be reported again as a gap.
    unreadable = bool(table.faults)
    _check_units(table, "MW")
    found: dict[date, dict[int, Row]] = defaultdict(dict)
    for row in _distinct(table, "date", "trading_period"):
        found[row["date"]][row["trading_period"]] = row
    for day, rows in found.items():
        gaps = [str(n) for n in range(1, trading_periods_in(day) + 1) if n not in rows]
        if gaps and not unreadable:
            message = f"{day} has no figure for trading period {', '.join(gaps)}."
            table.fault(
                None, None, f"{message} A gap is never taken as zero.", ErrorCode.MISSING_LOAD
            )
    return {day: [rows[n] for n in sorted(rows)] for day, rows in sorted(found.items())}
