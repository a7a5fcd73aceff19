"""The job that calculates one case, so that workers share a month."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import insert
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import Month
from domain.products import Hub
from domain.rentals.amounts import IntervalRentals, add_up
from domain.rentals.coverage import Span, joined
from formats.cases.archive import Archive, archive_from_bytes
from formats.rentals.cases import calculate_case
from services.actor import SYSTEM
from services.hubs import hubs
from services.market import Tx
from services.queueing import JobKind, JobRun, cancel_jobs, queue_job, queue_of
from services.rentals.progress import RentalsStep, report
from services.rentals.standing import GONE
from store.files import get_file
from store.tables.platform import JobRow
from store.tables.rentals import (
    CaseResultRow,
    MarketCaseRow,
    MarketCaseStatus,
    PatternSetRow,
    RentalsIntervalRow,
    RentalsPeriodRow,
    stored_spans,
)

JOB = "calculate-rentals"


@dataclass(frozen=True, slots=True)
class _Calculated:
    result: CaseResultRow
    intervals: list[tuple[IntervalRentals, bytes]]


def schedule(tx: Tx, case: MarketCaseRow) -> None:
    """Queue a case, unless it has its results under its months' patterns already."""
    cancel_jobs(tx, JOB, case.id)
    case.error = None
    if _still_to_do(tx, case):
        case.status = MarketCaseStatus.QUEUED
        queue_job(tx, JOB, case.id)
    else:
        case.status = _status_when_idle(tx, case)


def retire(tx: Tx, case: MarketCaseRow, status: MarketCaseStatus) -> None:
    cancel_jobs(tx, JOB, case.id)
    case.status = status


def _sets(tx: Tx, case: MarketCaseRow) -> dict[Month, int]:
    months = (tx.session.get_one(RentalsPeriodRow, period) for period in case.periods)
    return {row.period: row.pattern_set_id for row in months if row.pattern_set_id is not None}


def _status_when_idle(tx: Tx, case: MarketCaseRow) -> MarketCaseStatus:
    all_months = len(_sets(tx, case)) == len(case.periods)
    return MarketCaseStatus.CALCULATED if all_months else MarketCaseStatus.WAITING


def _still_to_do(tx: Tx, case: MarketCaseRow) -> dict[Month, int]:
    results = select(col(CaseResultRow.period), col(CaseResultRow.pattern_set_id)).where(
        col(CaseResultRow.period).in_(case.periods), CaseResultRow.case_id == case.id
    )
    done = set(map(tuple, tx.session.exec(results)))
    return dict(pair for pair in _sets(tx, case).items() if pair not in done)


def _failed(tx: Tx, job: JobRow, reason: str) -> None:
    case = tx.session.get_one(MarketCaseRow, int(job.subject))
    case.status, case.error = MarketCaseStatus.FAILED, reason
    report(tx, case.periods, RentalsStep.CASE_FAILED, case)


def _retried(tx: Tx, job: JobRow) -> None:
    case = tx.session.get_one(MarketCaseRow, int(job.subject))
    if case.status is not MarketCaseStatus.FAILED:
        raise refusal(ErrorCode.WRONG_STATUS, f"{case.name} is now {case.status.lower()}.", "id")
    case.status, case.error = MarketCaseStatus.QUEUED, None
    report(tx, case.periods, RentalsStep.CASE_RETRIED, case)


def calculate(run: JobRun) -> None:
    """A change of patterns cancels this job, so those read here still hold when it saves."""
    with run.market.read(SYSTEM) as tx:
        case = tx.session.get_one(MarketCaseRow, int(run.subject))
        archive = archive_from_bytes(get_file(tx.session, case.sha256), case.name)
        market_hubs = hubs(tx)
        wanted = {
            period: tx.session.get_one(PatternSetRow, number)
            for period, number in _still_to_do(tx, case).items()
        }
    found = [_calculate(archive, case.id, *each, market_hubs) for each in wanted.items()]
    with run.finish() as tx:
        case = tx.session.get_one(MarketCaseRow, case.id)
        for each in found:
            _save(tx, each)
        case.status = _status_when_idle(tx, case)
        periods = case.periods
        # Only now, so that a correction which cannot be read displaces nothing.
        for old in (tx.session.get_one(MarketCaseRow, number) for number in case.replaces):
            if old.status not in GONE:
                retire(tx, old, MarketCaseStatus.REPLACED)
                old.replaced_by = case.id
                periods += old.periods
        report(tx, periods, RentalsStep.CASE_CALCULATED, case)


CALCULATE_RENTALS = JobKind(calculate, queue_of(JOB), on_failure=_failed, on_retry=_retried)


def _calculate(
    archive: Archive, case_id: int, period: Month, chosen: PatternSetRow, market_hubs: Sequence[Hub]
) -> _Calculated:
    intervals = []
    cents: dict[str, Counter[str]] = defaultdict(Counter)
    first, last = period.start, period.end
    for calculation in calculate_case(archive, chosen.patterns, market_hubs):
        if first <= calculation.interval.start < last:
            table = calculation.line_table()
            intervals.append((calculation.result(), table.packed()))
            for part, element, amount in table.cents():
                cents[part][element] += amount
    results = [each for each, _ in intervals]
    amounts: dict[str, Any] = add_up(each.amounts for each in results).by_part()
    row = CaseResultRow(
        period=period,
        pattern_set_id=chosen.id,
        case_id=case_id,
        spans=stored_spans(joined(Span(each.start, each.end) for each in results)),
        interval_count=len(results),
        minutes=sum(each.minutes for each in results),
        warning_count=sum(len(each.warnings) for each in results),
        element_cents={str(part): dict(by_element) for part, by_element in cents.items()},
        **amounts,
    )
    return _Calculated(row, intervals)


def _save(tx: Tx, calculated: _Calculated) -> None:
    result = calculated.result
    tx.session.add(result)
    tx.session.flush()
    rows = [
        {
            "result_id": result.id,
            "case_id": result.case_id,
            "start": each.start,
            "minutes": each.minutes,
            "ac_surplus": each.ac_surplus,
            "warnings": list(each.warnings),
            "lines": lines,
            **each.amounts.by_part(),
        }
        for each, lines in calculated.intervals
    ]
    tx.session.connection().execute(insert(RentalsIntervalRow), rows)
