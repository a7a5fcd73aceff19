"""The market's calendar and rounding, from its rules."""

from datetime import UTC, date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from zoneinfo import ZoneInfo

CENT = Decimal("0.01")


def to_cent(amount: Decimal) -> Decimal:
    return amount.quantize(CENT, ROUND_HALF_UP)


def _hours_in_day(day: date) -> int:
    start, end = (
        datetime(each.year, each.month, each.day, tzinfo=ZoneInfo("Pacific/Auckland"))
        for each in (day, day + timedelta(days=1))
    )
    return (end.astimezone(UTC) - start.astimezone(UTC)) // timedelta(hours=1)


@cache
def trading_periods(month: str) -> list[tuple[str, int]]:
    """Each half hour of a month such as 2027-04, as its day and its number in the day."""
    first = date.fromisoformat(f"{month}-01")
    days = (first + timedelta(days=count) for count in range(31))
    return [
        (day.isoformat(), number + 1)
        for day in days
        if day.month == first.month
        for number in range(2 * _hours_in_day(day))
    ]


def hours_in(month: str) -> int:
    return len(trading_periods(month)) // 2
