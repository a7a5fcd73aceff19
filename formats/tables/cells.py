"""The kinds of cell. Each takes trimmed text that is not blank, and raises ValueError."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import TypeVar

from domain import units
from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.products import DEFAULT_HUBS, FtrType, Side
from formats.tables import dates
from formats.tables.numbers import Number
from formats.tables.table import BadCell, quoted, squeezed

T = TypeVar("T")

_LARGEST = Decimal(10) ** 15
_SAVED_AS_FLOAT = re.compile(r"^([0-9]+)[.,]0{1,2}$")
_HUB_NAMES = {
    squeezed(name): hub.code for hub in DEFAULT_HUBS for name in (hub.name, hub.settlement_node)
}


def text(cell: str) -> str:
    return cell


def identifier(cell: str) -> str:
    """Text that is often a whole number, which some tools save as 1007.0."""
    return _SAVED_AS_FLOAT.sub(r"\1", cell)


def upper(cell: str) -> str:
    """A code or a name whose letter case means nothing."""
    return identifier(cell).upper()


def hub(cell: str) -> str:
    """A hub's code, in capitals. Whether the market has that hub is the caller's to check."""
    code = _HUB_NAMES.get(squeezed(cell), cell.upper())
    if not re.fullmatch(r"[A-Z0-9][A-Z0-9_.-]{0,31}", code):
        raise BadCell(f"{quoted(cell)} is not a hub code such as OTA.", ErrorCode.UNKNOWN_HUB)
    return code


def choice(options: Mapping[str, T], wanted: str | None = None) -> Callable[[str], T]:
    """One of some spellings, in any case and spacing. `wanted` replaces their list in a fault."""
    by_spelling = {squeezed(spelling): value for spelling, value in options.items()}

    def parse(cell: str) -> T:
        key = squeezed(cell)
        if key not in by_spelling or cell.startswith("-"):
            raise ValueError(f"{quoted(cell)} is not {wanted or 'one of ' + ', '.join(options)}.")
        return by_spelling[key]

    vars(parse)["spellings"] = by_spelling  # By which such a column is known under any heading.
    return parse


def _bounded(value: Decimal) -> Decimal:
    if value.copy_abs() > _LARGEST:
        raise BadCell(f"{value:.3E} is too large a number.", ErrorCode.INVALID_NUMBER)
    return value if value else value.copy_abs()


def _whole(value: Decimal) -> int:
    if _bounded(value) != int(value):
        raise BadCell(f"{value} is not a whole number.", ErrorCode.INVALID_NUMBER)
    return int(value)


def _exact(check: Callable[[Decimal], list[Fault]], step: Decimal) -> Callable[[Decimal], Decimal]:
    def finish(value: Decimal) -> Decimal:
        if faults := check(value):
            raise BadCell(faults[0].message, faults[0].code)
        return value.quantize(step) + 0

    return finish


decimal = Number(_bounded)
number = Number(lambda value: float(_bounded(value)))
integer = Number(_whole, units="", often_large=True)
mw = Number(_exact(units.volume_faults, units.TENTH), units="MW", unit="MW")
mw_or_zero = Number(
    _exact(lambda value: units.volume_faults(value, zero_ok=True), units.TENTH),
    units="MW",
    unit="MW",
)
price = Number(_exact(units.price_faults, units.CENT), units="$", unit="$/MWh")
dollars = Number(_exact(units.amount_faults, units.CENT), units="$", often_large=True, unit="$")

month = dates.parse_month
date = dates.parse_date
instant = dates.parse_instant
rough_instant = dates.parse_rough_instant
clock_time = dates.parse_clock_time

boolean = choice(
    dict.fromkeys(["yes", "y", "true", "t", "1"], True)
    | dict.fromkeys(["no", "n", "false", "f", "0"], False),
    "yes or no",
)
ftr_type = choice(
    dict.fromkeys(["OPT", "option", "options", "option FTR"], FtrType.OPTION)
    | dict.fromkeys(["OBL", "obligation", "obligations", "obligation FTR"], FtrType.OBLIGATION),
    "OPT (option) or OBL (obligation)",
)
side = choice({"buy": Side.BUY, "b": Side.BUY, "sell": Side.SELL, "s": Side.SELL}, "BUY or SELL")
