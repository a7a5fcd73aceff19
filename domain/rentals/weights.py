"""Code 13.134A: under real-time pricing, a case counts for the seconds that it set the price.

That the rentals take the same weights as the prices is this project's choice.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from domain.periods import (
    FIRST_YEAR,
    HALF_HOUR,
    LAST_YEAR,
    Month,
    nz_date,
    nz_time,
    trading_period_start,
    trading_periods_in,
)
from domain.rentals.coverage import Coverage, Span, joined

PERIOD_SECONDS = 1_800
# The day, kind, year, month, hour and minute of the first interval, in UTC, then a serial.
_NUMBER = re.compile(r"(\d{1,2})(\d{3})(\d{4})(\d\d)(\d\d)(\d\d)\d{3}", re.ASCII)
_DISPATCH, _SHORT_FORECAST = "101", "130"


class Weight(NamedTuple):
    """The seconds for which a case set the price, in the trading period that begins at `start`."""

    start: datetime
    case: str
    seconds: int


def numbered_start(case: str) -> datetime | None:
    """When a case's first interval starts, if its number tells."""
    if not (found := _NUMBER.fullmatch(case)):
        return None
    day, _, year, month, hour, minute = map(int, found.groups())
    try:
        start = datetime(year, month, day, hour, minute, tzinfo=UTC)
    except ValueError:
        return None
    return start if FIRST_YEAR <= year < LAST_YEAR else None


def is_real_time(case: str) -> bool:
    """Whether it is of a kind that is solved again and again for the same time."""
    found = _NUMBER.fullmatch(case)
    return found is not None and found[2] in (_DISPATCH, _SHORT_FORECAST)


def period_start_at(instant: datetime) -> datetime:
    """The start of the trading period that holds an instant."""
    instant = instant.astimezone(UTC)
    return instant.replace(minute=instant.minute // 30 * 30, second=0, microsecond=0)


def period_number(start: datetime) -> int:
    return (start - nz_time(nz_date(start))) // HALF_HOUR + 1


def next_period_numbered(number: int, case_start: datetime) -> datetime | None:
    """The first trading period of that number that a case could serve: on its day or the next."""
    today = nz_date(case_start)
    for day in (today, today + timedelta(days=1)):
        start = trading_period_start(day, number)
        if number <= trading_periods_in(day) and start + HALF_HOUR > case_start:
            return start
    return None


def seconds_by_case(weights: Iterable[Weight]) -> dict[str, dict[datetime, int]]:
    found: dict[str, dict[datetime, int]] = defaultdict(dict)
    for start, case, seconds in weights:
        found[case][start] = seconds
    return dict(found)


def weighted_coverage(
    period: Month, weights: Iterable[Weight], counted: Iterable[Weight]
) -> Coverage:
    """A month is complete when each trading period has its 1,800 seconds, from cases that are in.

    `weights` are those given, and `counted` those that calculated cases have used.
    """
    first, last = period.start, period.end
    wanted = sorted(each for each in weights if first <= each.start < last)
    used = Counter(counted)
    given: Counter[datetime] = Counter()
    for each in wanted:
        given[each.start] += each.seconds
    starts = (first + n * HALF_HOUR for n in range(period.hours * 2))
    short = {start for start in starts if given[start] < PERIOD_SECONDS}
    absent = [each for each in wanted if not used[each]]
    return Coverage(
        period,
        missing=_spans(short | {each.start for each in absent}),
        doubled=_spans({each.start for each in wanted if used[each] > 1}),
        weighted=True,
        short_of_seconds=_spans(short),
        missing_cases=tuple(dict.fromkeys(each.case for each in absent)),
    )


def _spans(starts: Iterable[datetime]) -> tuple[Span, ...]:
    return tuple(joined(Span(start, start + HALF_HOUR) for start in starts))
