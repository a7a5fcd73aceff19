"""Delivering the seconds for which each case set the price, which make a month a weighted one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import delete, insert
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.periods import HALF_HOUR, Month, nz_text
from domain.rentals.weights import PERIOD_SECONDS, Weight
from domain.text import MAX_REASON, text_faults
from formats.cases.archive import archive_from_bytes
from formats.rentals.bundles import case_number
from formats.rentals.seconds import read_seconds
from formats.tables.table import printable
from services.market import Tx
from services.rentals import calculating, standing
from services.rentals.cases import CASE_SUPPLIERS, month_row
from services.rentals.progress import RentalsStep, report
from store.files import get_file, put_file
from store.tables.rentals import CaseSecondsRow, MarketCaseRow, RentalsPeriodRow

MAX_SECONDS_DAYS = 62


@dataclass(frozen=True, slots=True)
class CheckedSeconds:
    name: str
    content: bytes
    weights: list[Weight]
    """In time order."""


def check_seconds(content: bytes, name: str) -> CheckedSeconds:
    name = printable(name, 200)
    weights = read_seconds(content, name)
    if (weights[-1].start - weights[0].start).days >= MAX_SECONDS_DAYS:
        message = f"{name} runs over more than {MAX_SECONDS_DAYS} days. Send a month at a time."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message, "file")
    return CheckedSeconds(name, content, weights)


def add_seconds(tx: Tx, checked: CheckedSeconds, reason: str | None = None) -> int:
    """Each trading period in the file takes the file's weights. Gives how many that changes."""
    tx.require(*CASE_SUPPLIERS)
    refuse_if_any([] if reason is None else text_faults(reason, "reason", most=MAX_REASON))
    first, last = checked.weights[0].start, checked.weights[-1].start
    if last + HALF_HOUR > tx.now:
        message = f"{checked.name} runs until {nz_text(last + HALF_HOUR)}, which is still to come."
        raise refusal(ErrorCode.INVALID_PERIOD, message, "file")
    new, old = _by_start(checked.weights), _by_start(standing.weights_between(tx, first, last))
    changed = [start for start in new if new[start] != old.get(start)]
    for start in changed if reason is None else ():
        # Adding to a period that is short of seconds corrects nothing.
        if not old.get(start, set()) <= new[start]:
            had = sum(each.seconds for each in old[start])
            message = (
                f"{checked.name} changes the trading period from {nz_text(start)}, which has "
                f"{had:,} of its {PERIOD_SECONDS:,} seconds already. Give a reason."
            )
            raise refusal(ErrorCode.REQUIRED, message, "reason")
    if not changed:
        return 0
    connection = tx.session.connection()
    connection.execute(delete(CaseSecondsRow).where(col(CaseSecondsRow.start).in_(changed)))
    rows = [
        {"start": start, "case_number": each.case, "seconds": each.seconds}
        for start in changed
        for each in new[start]
    ]
    connection.execute(insert(CaseSecondsRow), rows)
    periods = sorted(set(map(Month.of, changed)))
    newly = [row for row in (month_row(tx, period) for period in periods) if not row.weighted]
    for row in newly:
        row.weighted = True
    data = {"name": checked.name, "sha256": put_file(tx.session, checked.content), "reason": reason}
    for period in periods:
        tx.record("rentals.seconds_delivered", period, data)
    touched = (each for start in changed for each in new[start] ^ old.get(start, set()))
    _follow(tx, periods, [row.period for row in newly], {each.case for each in touched})
    return len(changed)


def withdraw_seconds(tx: Tx, period: Month, reason: str) -> None:
    """The month's intervals count by their length again."""
    tx.require(*CASE_SUPPLIERS)
    refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    month = tx.session.get(RentalsPeriodRow, period)
    if month is None or not month.weighted:
        raise refusal(ErrorCode.NOT_FOUND, f"{period} has no seconds.", "period")
    numbers = {each.case for each in standing.weights_of(tx, period)}
    start = col(CaseSecondsRow.start)
    tx.session.connection().execute(
        delete(CaseSecondsRow).where(start >= period.start, start < period.end)
    )
    month.weighted = False
    tx.record("rentals.seconds_withdrawn", period, {"reason": reason})
    _follow(tx, [period], [period], numbers)


def _follow(
    tx: Tx, periods: Sequence[Month], wholly: Sequence[Month], numbers: Collection[str]
) -> None:
    """Plan again every case of the months in `wholly`, and the cases with these numbers."""
    cases = {case.id: case for case in tx.session.exec(standing.live_cases(*wholly))}
    for case in cases.values():
        if case.number is None:
            content = get_file(tx.session, case.sha256)
            case.number = case_number(archive_from_bytes(content, case.name))
    live = select(MarketCaseRow).where(col(MarketCaseRow.status).not_in(standing.GONE))
    for some in calculating.in_runs(sorted(numbers)):
        numbered = tx.session.exec(live.where(col(MarketCaseRow.number).in_(some)))
        cases |= {case.id: case for case in numbered}
    calculating.schedule_all(tx, list(cases.values()))
    # A case that crosses into another month stops counting there once it has seconds.
    others = (period for case in cases.values() for period in case.periods)
    report(tx, [*periods, *others], RentalsStep.SECONDS_CHANGED)


def _by_start(weights: Iterable[Weight]) -> dict[datetime, set[Weight]]:
    found = defaultdict(set)
    for each in weights:
        found[each.start].add(each)
    return dict(found)
