"""Months, dates and times as New Zealanders write them: the day comes before the month."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone

from domain.error_codes import ErrorCode
from domain.periods import FIRST_YEAR, LAST_YEAR, NZ, Month
from formats.tables.table import BadCell, quoted

_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: number
    for number, name in enumerate(_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_CLOCK = re.compile(
    r"(?:t|,? )(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})"
    r"(?::(?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]{1,9}))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>z|utc|nzst|nzdt|[-+][0-9]{2}(?::?[0-5][0-9])?)?$"
)
_DAY_FIRST = re.compile(r"\s*([0-9]{1,2})[-/.]([0-9]{1,2})[-/.][0-9]{2}")
_ZONES = {"z": "+00", "utc": "+00", "nzst": "+12", "nzdt": "+13"}
_SERIAL_EPOCH = datetime.combine(date(1899, 12, 30), time())


def parse_month(text: str) -> Month:
    """2027-04, Apr-27, April 2027, 04/2027, 202704, or the month's first day."""
    parts = _parts(_tidy(text))
    if len(parts) == 1 and re.fullmatch("(19|20)[0-9]{4}", parts[0]):
        parts = [parts[0][:4], parts[0][4:]]
    if len(parts) == 2:
        if parts[1] in _MONTHS or (len(parts[0]) == 4 and parts[0].isdigit()):
            parts.reverse()
        # 04/27 is left out: it is as likely a day as a month.
        if (len(parts[1]) == 4 or parts[0] in _MONTHS) and (day := _day(["1", *parts])):
            return Month.of(_in_range(day, text))
    try:
        day = parse_date(text)
    except BadCell:
        raise _bad(text, "is not a month such as 2027-04 or Apr-27.") from None
    if day.day != 1:
        raise _bad(
            text,
            f"reads as {day.day} {day:%B %Y}, which is not the first day of a month. "
            "Write the month as in 2027-04.",
            ErrorCode.AMBIGUOUS_DATE,
        )
    return Month.of(day)


def parse_date(text: str) -> date:
    """The day in New Zealand. A time of day, which spreadsheets like to add, is dropped."""
    moment = _moment(text, "a date such as 2027-04-30 or 30/04/2027")
    return (moment.astimezone(NZ) if moment.tzinfo else moment).date()


def parse_instant(text: str) -> datetime:
    """An instant, in UTC. New Zealand time unless it has an offset; a date alone is midnight."""
    moment = _moment(text, "a date and time such as 2027-04-30 16:30")
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=NZ)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise _bad(
                text,
                "falls in the hour that daylight saving skips or repeats. Add NZST or NZDT.",
                ErrorCode.AMBIGUOUS_DATE,
            )
    return moment.astimezone(UTC)


def parse_rough_instant(text: str) -> datetime:
    """As `parse_instant`, but a skipped or repeated hour is read by the clock before the change."""
    moment = _moment(text, "a date and time such as 2027-04-30 16:30")
    return moment.replace(tzinfo=moment.tzinfo or NZ).astimezone(UTC)


def parse_clock_time(text: str) -> datetime:
    """A date and time as written: with no zone, unless the text gives one."""
    return _moment(text, "a date and time such as 2027-04-30 16:30")


def could_be_month_first(texts: Iterable[str]) -> str | None:
    """A date that would be another if the month came first, unless some date rules that out."""
    example = None
    for text in texts:
        if found := _DAY_FIRST.match(text):
            day, month = int(found[1]), int(found[2])
            if day > 12:
                return None
            if day != month:
                example = example or text
    return example


def _moment(text: str, wanted: str) -> datetime:
    tidy = _tidy(text)
    if re.fullmatch(r"[3-7][0-9]{4}([.,][0-9]+)?", tidy):
        # A spreadsheet's count of days, which shows when a date loses its format.
        seconds = round(float(tidy.replace(",", ".")) * 86_400)
        moment = _SERIAL_EPOCH + timedelta(seconds=seconds)
        _in_range(moment.date(), text)
        return moment
    clock = _CLOCK.search(tidy)
    parts = _parts(tidy[: clock.start()] if clock else tidy)
    if len(parts) == 1 and len(digits := parts[0]) == 8:
        parts = [digits[:4], digits[4:6], digits[6:]]
    if len(parts) == 3:
        if parts[0] in _MONTHS:
            parts = [parts[1], parts[0], parts[2]]
        elif len(parts[0]) == 4:
            parts.reverse()
        elif not _day(parts) and _day([parts[1], parts[0], parts[2]]):
            raise _bad(
                text,
                "has the month before the day. Write every date day first, or as in 2027-04-30.",
                ErrorCode.AMBIGUOUS_DATE,
            )
        if day := _day(parts):
            _in_range(day, text)
            try:
                return _at(day, clock)
            except ValueError:
                raise _bad(text, "has a time of day that does not exist.") from None
    raise _bad(text, f"is not {wanted}.")


def _at(day: date, clock: re.Match[str] | None) -> datetime:
    if clock is None:
        return datetime.combine(day, time())
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if clock["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    if (hour, minute, second) == (24, 0, 0):
        day, hour = day + timedelta(days=1), 0
    zone = None
    if clock["zone"]:
        offset = _ZONES.get(clock["zone"], clock["zone"]).replace(":", "")
        ahead = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:] or 0))
        zone = timezone(-ahead if offset[0] == "-" else ahead)
    microsecond = int((clock["fraction"] or "").ljust(6, "0")[:6])
    return datetime.combine(day, time(hour, minute, second, microsecond), zone)


def _tidy(text: str) -> str:
    tidy = _WEEKDAY.sub("", " ".join(text[:80].lower().split()))
    return re.sub(r"^([0-9]{6}|[0-9]{8})\.0$", r"\1", tidy)  # 202704, saved as a float.


def _parts(text: str) -> list[str]:
    text = re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", text)
    if not re.fullmatch(r"[a-z0-9][-–/.,_' a-z0-9]*", text):
        return []
    return re.findall("[a-z]+|[0-9]+", text)


def _day(parts: list[str]) -> date | None:
    """The date with this day, month and year, if there is one."""
    day, month, year = parts
    if len(year) not in (2, 4) or len(day) > 2 or (len(month) > 2 and month not in _MONTHS):
        return None
    try:
        century = 0 if len(year) == 4 else 1900 if int(year) >= FIRST_YEAR % 100 else 2000
        return date(century + int(year), _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None


def _in_range(day: date, text: str) -> date:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise _bad(text, f"is outside the years {FIRST_YEAR} to {LAST_YEAR}.")
    return day


def _bad(text: str, problem: str, code: str = ErrorCode.INVALID_DATE) -> BadCell:
    return BadCell(f"{quoted(text)} {problem}", code)
