"""Time blocks, and the daily deadlines."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal
from domain.periods import NZ, nz_date, nz_time, trading_period_start, trading_periods_in

DAY = timedelta(days=1)
MINUTES_A_DAY = 24 * 60
# Daylight saving skips or repeats these times, so a block that began at one could vanish.
_UNSAFE_MINUTES = (120, 150)


@lru_cache(maxsize=1024)
def clock_minutes(day: date) -> tuple[int, ...]:
    """What the clock shows as each of a day's trading periods starts, in minutes past midnight."""
    numbers = range(1, trading_periods_in(day) + 1)
    starts = (trading_period_start(day, number).astimezone(NZ) for number in numbers)
    return tuple(start.hour * 60 + start.minute for start in starts)


@dataclass(frozen=True, order=True, slots=True)
class TimeBlock:
    """A stretch of the day by the clock. Its text form is 00:00-08:00."""

    start_minute: int
    end_minute: int

    @classmethod
    def parse(cls, text: str, *path: str | int) -> "TimeBlock":
        clock = r"([0-9]{1,2}):([03]0)"
        if found := re.fullmatch(rf"{clock} ?[-–] ?{clock}", text.strip()):
            start, end = (int(found[at]) * 60 + int(found[at + 1]) for at in (1, 3))
            if start < end <= MINUTES_A_DAY:
                return cls(start, end)
        message = f"{text[:40]!r} is not a time block such as 08:00-24:00, on the half-hour."
        raise refusal(ErrorCode.INVALID_BLOCK, message, *path)

    def __str__(self) -> str:
        return "-".join(f"{m // 60:02}:{m % 60:02}" for m in (self.start_minute, self.end_minute))

    def trading_periods(self, day: date) -> list[int]:
        return [
            number
            for number, minute in enumerate(clock_minutes(day), 1)
            if self.start_minute <= minute < self.end_minute
        ]

    def hours(self, day: date) -> Decimal:
        """00:00-08:00 has 7 hours when daylight saving starts, and 9 when it ends."""
        return Decimal(len(self.trading_periods(day))) / 2

    def starts_at(self, day: date) -> datetime:
        return trading_period_start(day, self.trading_periods(day)[0])


DEFAULT_BLOCKS = (TimeBlock(0, 8 * 60), TimeBlock(8 * 60, MINUTES_A_DAY))


def block_faults(blocks: Sequence[TimeBlock], *path: str | int) -> list[Fault]:
    """The blocks cover the day once, in order."""
    if (
        not blocks
        or (blocks[0].start_minute, blocks[-1].end_minute) != (0, MINUTES_A_DAY)
        or any(first.end_minute != second.start_minute for first, second in pairwise(blocks))
    ):
        message = "Time blocks must run from 00:00 to 24:00 in order, with no gap or overlap."
        return [Fault(ErrorCode.INVALID_BLOCK, message, path)]
    return [
        Fault(
            ErrorCode.INVALID_BLOCK,
            f"{block} starts at a time that daylight saving skips or repeats.",
            (*path, index),
        )
        for index, block in enumerate(blocks)
        if block.start_minute in _UNSAFE_MINUTES
    ]


def load_due_at(trading_day: date) -> datetime:
    """Part I, VI 2.5: 11:00 two days before the auction, which is held the day before trading."""
    return nz_time(trading_day - 3 * DAY, 11)


def notice_due_at(trading_day: date) -> datetime:
    """Part I, VI 2.7: 11:00 on the day before the auction."""
    return nz_time(trading_day - 2 * DAY, 11)


def bids_close_at(trading_day: date) -> datetime:
    """Part I, VI 2.7: 09:00 on the day of the auction."""
    return nz_time(trading_day - DAY, 9)


def results_due_at(trading_day: date) -> datetime:
    """Part I, VI 2.14: 11:00 on the day of the auction."""
    return nz_time(trading_day - DAY, 11)


def first_open_day(now: datetime) -> date:
    """The earliest trading day whose bidding has not closed."""
    tomorrow = nz_date(now) + DAY
    return tomorrow if now < bids_close_at(tomorrow) else tomorrow + DAY


def seal_of(trading_day: date) -> str:
    """Names the auction in events that stay hidden until it closes. These sort by day."""
    return f"must-run:{trading_day}"
