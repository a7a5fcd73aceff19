"""New Zealand time: FTR periods, trading periods and business days."""

import calendar
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

NZ = ZoneInfo("Pacific/Auckland")
HALF_HOUR = timedelta(minutes=30)
FIRST_YEAR, LAST_YEAR = 1990, 2100


def nz_time(day: date, hour: int = 0, minute: int = 0) -> datetime:
    """The instant at which New Zealand's clocks show this. In UTC, so that arithmetic is safe."""
    return datetime.combine(day, time(hour, minute), NZ).astimezone(UTC)


def nz_date(instant: datetime) -> date:
    return instant.astimezone(NZ).date()


def nz_text(instant: datetime) -> str:
    """An instant as a message gives it: 20 Jan 2027 16:30 NZDT."""
    return instant.astimezone(NZ).strftime("%d %b %Y %H:%M %Z").lstrip("0")


def trading_periods_in(day: date) -> int:
    """48, or 46 and 50 on the days that daylight saving starts and ends."""
    return (nz_time(day + timedelta(days=1)) - nz_time(day)) // HALF_HOUR


def trading_period_start(day: date, number: int) -> datetime:
    return nz_time(day) + (number - 1) * HALF_HOUR


@dataclass(frozen=True, order=True, slots=True)
class Month:
    """Allocation Plan 2.1: an FTR period is a calendar month. Its text form is 2027-04."""

    year: int
    month: int

    def __post_init__(self) -> None:
        if not 1 <= self.month <= 12:
            raise ValueError(f"there is no month {self.month}")

    @classmethod
    def parse(cls, text: str) -> "Month":
        found = re.fullmatch(r"([0-9]{4})-(0[1-9]|1[0-2])", text)
        if not found or not FIRST_YEAR <= int(found[1]) <= LAST_YEAR:
            raise ValueError(
                f"{text[:40]!r} is not a month such as 2027-04, from {FIRST_YEAR} to {LAST_YEAR}"
            )
        return cls(int(found[1]), int(found[2]))

    @classmethod
    def of(cls, when: date | datetime) -> "Month":
        day = nz_date(when) if isinstance(when, datetime) else when
        return cls(day.year, day.month)

    def __str__(self) -> str:
        return f"{self.year:04}-{self.month:02}"

    def __add__(self, months: int) -> "Month":
        year, month = divmod(self.year * 12 + self.month - 1 + months, 12)
        return Month(year, month + 1)

    def months_after(self, earlier: "Month") -> int:
        return (self.year - earlier.year) * 12 + self.month - earlier.month

    @property
    def first_day(self) -> date:
        return date(self.year, self.month, 1)

    @property
    def last_day(self) -> date:
        return date(self.year, self.month, calendar.monthrange(self.year, self.month)[1])

    @property
    def days(self) -> list[date]:
        return [date(self.year, self.month, day + 1) for day in range(self.last_day.day)]

    @property
    def start(self) -> datetime:
        return nz_time(self.first_day)

    @property
    def end(self) -> datetime:
        """The first instant of the next month."""
        return (self + 1).start

    @property
    def hours(self) -> int:
        """Clock hours: April 2026 has 721."""
        return _hours(self)


@cache
def _hours(month: Month) -> int:
    return (month.end - month.start) // timedelta(hours=1)


@cache
def _holidays(year: int, subdivision: str | None) -> frozenset[date]:
    import holidays  # Slow to import, and most commands never need it.

    return frozenset(holidays.country_holidays("NZ", subdiv=subdivision, years=year))


def is_national_holiday(day: date) -> bool:
    return day in _holidays(day.year, None)


@dataclass(frozen=True, slots=True)
class BusinessDays:
    """Weekdays other than national holidays, Wellington Anniversary Day and declared days."""

    declared: frozenset[date] = frozenset()

    def __contains__(self, day: date) -> bool:
        return not (day.weekday() >= 5 or day in self.declared or day in _holidays(day.year, "WGN"))

    def after(self, day: date, count: int = 1) -> date:
        """The `count`th business day after `day`, or before it if `count` is negative."""
        step = timedelta(days=1 if count > 0 else -1)
        for _ in range(abs(count)):
            day += step
            while day not in self:
                day += step
        return day
