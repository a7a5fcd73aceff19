"""The seconds for which each case set the price: `CASE.TPn seconds` lines, or a table."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.periods import nz_date, trading_period_start, trading_periods_in
from domain.rentals.weights import (
    PERIOD_SECONDS,
    Weight,
    next_period_numbered,
    numbered_start,
    period_number,
)
from formats.tables import Column, cells, is_workbook, scan_table, write_csv
from formats.tables.sheets import MAX_FILE_BYTES
from formats.tables.table import MAX_FAULTS, printable

MAX_WEIGHTS = 120_000
_CASE = re.compile(r"(?:MSS_)?(\d{1,30})(?:_0X)?(?:\.ZIP)?", re.ASCII | re.IGNORECASE)
_PERIOD = re.compile(r"(?:TP ?)?(\d{1,2})(?:\.0+)?", re.ASCII | re.IGNORECASE)
_KEY = r"""['"]?(\w{1,40})['"]? ?\. ?['"]?(TP\d{1,3})['"]?"""
_LINE = re.compile(_KEY + r"[\s,;=]+([^\s,;]{1,40})[\s,;]*", re.ASCII | re.IGNORECASE)
_STARTS_A_LINE = re.compile(r"^[ \t]*" + _KEY, re.ASCII | re.IGNORECASE | re.MULTILINE)
# A comment, the slashes that enclose GAMS data, or headings.
_NOT_DATA = re.compile(r"[*#].*|/?[\s,;]*|case[a-z .]{0,30}[\s,;]{1,9}seconds", re.IGNORECASE)


def _case(cell: str) -> str:
    if not (found := _CASE.fullmatch(cell)):
        raise ValueError(
            f"{printable(cell, 40)!r} is not a case number, such as 21012022120130616. "
            "A spreadsheet spoils so long a number unless its column is text."
        )
    return found[1].lstrip("0") or "0"


def _period(cell: str) -> int:
    if not (found := _PERIOD.fullmatch(cell)) or not 1 <= int(found[1]) <= 50:
        raise ValueError(f"{printable(cell, 40)!r} is not a trading period, from 1 to 50.")
    return int(found[1])


def _seconds(cell: str) -> int:
    if not re.fullmatch(r"1?,?\d{1,4}(\.0*)?", cell, re.ASCII) or (
        (seconds := int(cell.replace(",", "").partition(".")[0])) > PERIOD_SECONDS
    ):
        raise ValueError(f"{printable(cell, 40)!r} is not whole seconds, from 0 to 1,800.")
    return seconds


_COLUMNS = (
    Column("case", _case, ("case id", "case number", "case name")),
    Column("date", cells.date, ("trading date",), required=False),
    Column("trading period", _period, ("TP", "period")),
    Column(
        "seconds",
        _seconds,
        ("price seconds", "case seconds", "published seconds", "weight"),
        unit="s",
    ),
)


def read_seconds(data: bytes | str, file_name: str) -> list[Weight]:
    """In time order. Without a date, a case's number tells the day. Zero seconds is no weight."""
    name = printable(file_name, 200)
    text = _as_lines(data)
    weights = _of_table(data, name) if text is None else _of_lines(text, name)
    if not (weights := [each for each in weights if each.seconds]):
        raise refusal(ErrorCode.EMPTY_FILE, f"{name} gives no case any seconds.", "file")
    return checked_together(weights, name)


def checked_together(weights: Iterable[Weight], name: str) -> list[Weight]:
    """Refuse a case that is listed twice for a trading period, or a period with too many."""
    ordered = sorted(weights)
    listed = Counter((each.start, each.case) for each in ordered)
    totals: Counter[datetime] = Counter()
    for each in ordered:
        totals[each.start] += each.seconds
    problems = [
        (ErrorCode.DUPLICATE, f"Case {case} is listed twice for {_period_text(start)}")
        for (start, case), count in listed.items()
        if count > 1
    ] or [
        (ErrorCode.INVALID_CELL, f"The seconds of {_period_text(start)} add up to {total:,}, "
         f"and a trading period has {PERIOD_SECONDS:,}")
        for start, total in totals.items()
        if total > PERIOD_SECONDS
    ]  # fmt: skip
    refuse_if_any(Fault(code, f"{name}: {why}.", ("file",)) for code, why in problems[:MAX_FAULTS])
    return ordered


def write_seconds(weights: Iterable[Weight]) -> bytes:
    rows = [
        (case, nz_date(start).isoformat(), period_number(start), seconds)
        for start, case, seconds in sorted(weights)
    ]
    return write_csv([column.name for column in _COLUMNS], rows)


def _period_text(start: datetime) -> str:
    return f"trading period {period_number(start)} of {nz_date(start)}"


def _as_lines(data: bytes | str) -> str | None:
    """The text, if it is in the Authority's form."""
    if isinstance(data, bytes):
        if len(data) > MAX_FILE_BYTES or is_workbook(data):
            return None
        wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
        data = data.decode("utf-16" if wide else "utf-8-sig", "replace")
    text = data.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").rstrip("\x1a")
    return text if _STARTS_A_LINE.search(text) else None


def _of_lines(text: str, name: str) -> list[Weight]:
    weights, faults = [], list[Fault]()
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if _NOT_DATA.fullmatch(line):
            continue
        try:
            if not (found := _LINE.fullmatch(line)):
                example = "21012022120130616.TP30 300"
                raise ValueError(f"{printable(line, 60)!r} is not a line such as {example}.")
            weights.append(_weight(_case(found[1]), None, _period(found[2]), _seconds(found[3])))
        except ValueError as error:
            message = f"{name}, line {number}: {error}"
            faults.append(Fault(ErrorCode.INVALID_CELL, message, ("file", number)))
        if len(weights) > MAX_WEIGHTS:
            message = f"{name} has more than {MAX_WEIGHTS:,} lines."
            raise refusal(ErrorCode.FILE_TOO_LARGE, message, "file")
        if len(faults) == MAX_FAULTS:
            break
    refuse_if_any(faults)
    return weights


def _of_table(data: bytes | str, name: str) -> list[Weight]:
    weights = []
    with scan_table(data, name, _COLUMNS, max_rows=MAX_WEIGHTS) as table:
        for row in table:
            try:
                weights.append(_weight(*(row[column.name] for column in _COLUMNS)))
            except ValueError as error:
                table.fault(row, None, str(error), ErrorCode.INVALID_CELL)
    return weights


def _weight(case: str, day: date | None, number: int, seconds: int) -> Weight:
    case_start = numbered_start(case)
    if day is not None:
        if number > trading_periods_in(day):
            raise ValueError(f"{day} has {trading_periods_in(day)} trading periods.")
        if case_start and not 0 <= (day - nz_date(case_start)).days <= 31:
            raise ValueError(f"Case {case} starts on {nz_date(case_start)}, so it has no {day}.")
        return Weight(trading_period_start(day, number), case, seconds)
    if case_start is None:
        raise ValueError(f"The number {case} does not tell its day. Use a table with a date.")
    if (start := next_period_numbered(number, case_start)) is None:
        raise ValueError(f"No trading period {number} follows the start of case {case}.")
    return Weight(start, case, seconds)
