"""The local clock times that name a case's intervals, such as 26-FEB-2025 11:30.

When daylight saving ends, the clock shows an hour twice, and a case writes the second with a
semicolon: 02;30. A stamp carries a fixed offset, so that the two differ and sort in time order.
"""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from functools import lru_cache
from itertools import product

from domain.periods import FIRST_YEAR, LAST_YEAR, NZ

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_STAMP = re.compile(
    r"(\d{1,2})-([A-Z]{3})-(\d{4})[ _](\d{1,2})([:;_])(\d{2})", re.IGNORECASE | re.ASCII
)
_SAVED_DAYS = ("%d/%m/%Y", "%d/%m/%y", "%d-%b-%y", "%Y-%m-%d")


def stamp_of(time: datetime) -> datetime:
    """A time with no zone is New Zealand's."""
    local = time.astimezone(NZ) if time.tzinfo else time.replace(tzinfo=NZ)
    return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()), fold=0)


def comes_twice(stamp: datetime) -> bool:
    first, second = (stamp.replace(tzinfo=NZ, fold=fold).timestamp() for fold in (0, 1))
    return first < second


def is_second(stamp: datetime) -> bool:
    """Whether it is in the second showing of the hour that comes twice."""
    return stamp.tzinfo is not None and stamp.astimezone(NZ).fold == 1


@lru_cache(maxsize=4096)
def find_stamp(text: str) -> datetime | None:
    """The stamp in a cell or a member's name."""
    found = _STAMP.search(text)
    if not found or not FIRST_YEAR <= int(found[3]) <= LAST_YEAR:
        return None
    day, month, year, hour, mark, minute = found.groups()
    try:
        number = _MONTHS.index(month.upper()) + 1
        clock = datetime(int(year), number, int(day), int(hour), int(minute))  # noqa: DTZ001
    except ValueError:
        return None
    return stamp_of(clock.replace(fold=int(mark == ";")))


@lru_cache(maxsize=4096)
def cell_stamp(cell: str) -> datetime | None:
    """A spreadsheet that saves a member writes its times again, day first in New Zealand."""
    if stamp := find_stamp(cell):
        return stamp
    for day, clock in product(_SAVED_DAYS, ("%H:%M", "%H:%M:%S")):
        with suppress(ValueError):
            saved = datetime.strptime(cell, f"{day} {clock}")  # noqa: DTZ007
            return stamp_of(saved) if FIRST_YEAR <= saved.year <= LAST_YEAR else None
    return None


def stamp_text(stamp: datetime) -> str:
    mark = ";" if is_second(stamp) else ":"
    return f"{stamp.day:02}-{_MONTHS[stamp.month - 1]}-{stamp:%Y %H}{mark}{stamp:%M}"
