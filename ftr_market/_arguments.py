"""Arguments that several functions share.

A message puts an argument's name in backticks, which the command line respells as its flag.
"""

import logging
from collections.abc import Iterable
from datetime import date
from enum import StrEnum
from typing import Any, TypeAlias, TypeVar

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import Month
from formats.tables import cells
from formats.tables.table import quoted
from formats.tables.writers import cell_text

E = TypeVar("E", bound=StrEnum)

MonthLike: TypeAlias = Month | date | str
"""Such as "2027-04", "Apr-27", or the month's first day."""

log = logging.getLogger("ftr_market")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        log.warning("Warning: %s", warning)


def member_of(kind: type[E], value: str, name: str) -> E:
    for member in kind:
        if member.casefold() == str(value).casefold():
            return member
    message = f"`{name}` is {' or '.join(kind)}, not {quoted(str(value))}."
    raise refusal(ErrorCode.INVALID_OPTION, message, name)


def month_of(period: MonthLike, code: ErrorCode = ErrorCode.INVALID_PERIOD) -> Month:
    try:
        return cells.month(cell_text(period))
    except ValueError as error:
        raise refusal(code, f"`period`: {error}", "period") from None


def listed(given: object) -> list[Any]:
    """One item stands for a list of one, so that text is never taken letter by letter."""
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        return list(given)
    return [] if given is None else [given]
