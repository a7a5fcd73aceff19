"""The job that calculates a case, or a run of short ones, so that workers share a month."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from sqlalchemy import insert
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from domain.periods import Month
from domain.products import Hub
from domain.rentals.amounts import IntervalRentals, add_up
from domain.rentals.coverage import Span, joined
from domain.rentals.patterns import Patterns
from formats.cases.archive import Archive, archive_from_bytes
from formats.rentals.carry import Carry
from formats.rentals.cases import calculate_case
from services.actor import SYSTEM
from services.hubs import hubs
from services.market import Tx
from services.queueing import JobKind, JobRun, cancel_jobs, queue_job, queue_of
from services.rentals.planning import Basis, mark_superseded, plans_for
from services.rentals.progress import RentalsStep, report
from services.rentals.standing import GONE
from services.rentals.tally import tallying
from store.files import get_file
from store.tables.platform import JobRow
from store.tables.rentals import (
    CaseResultRow,
    MarketCaseRow,
    MarketCaseStatus,
    PatternSetRow,
    RentalsIntervalRow,
    stored_spans,
    stored_weights,
)

T = TypeVar("T")

JOB = "calculate-rentals"
# Starting a job costs as much as some twenty dispatch cases do.
_CASES_A_JOB = 300
_ROWS_AT_ONCE = 3_000


@dataclass(frozen=True, slots=True)
class _Calculated:
    result: CaseResultRow
    intervals: list[tuple[IntervalRentals, bytes]]


def in_runs(items: Sequence[T], most: int = _ROWS_AT_ONCE) -> Iterator[Sequence[T]]:
    return (items[at : at + most] for at in range(0, len(items), most))


def schedule(tx: Tx, case: MarketCaseRow) -> None:
    """Queue a case, unless it has its results under its months' patterns and seconds already."""
    schedule_all(tx, [case])


def schedule_all(tx: Tx, cases: Sequence[MarketCaseRow], *, new: bool = False) -> None:
    """As `schedule`. Cases with one interval to calculate share jobs, in time order."""
    for some in in_runs(sorted(cases, key=lambda case: (case.start, case.id))):
        short = []
        with tallying(tx, some, new=new):
            plans = plans_for(tx, some)
            mark_superseded(tx, plans.values())
            for case in some:
                if case.status is MarketCaseStatus.QUEUED:
                    cancel_jobs(tx, JOB, case.id)
            for case in some:
                plan, case.error = plans[case.id], None
                case.status = MarketCaseStatus.QUEUED if plan.to_do else plan.status_when_idle
                weighted = any(basis.seconds for basis in plan.to_do.values())
                if plan.to_do and (weighted or case.interval_count == 1):
                    short.append(case.id)
                elif plan.to_do:
                    queue_job(tx, JOB, case.id)
        for run in in_runs(short, _CASES_A_JOB):
            if len(run) == 1:
                queue_job(tx, JOB, run[0])
            else:
                queue_job(tx, JOB, f"{run[0]} and {len(run) - 1} more", {"cases": run})


def retire(tx: Tx, case: MarketCaseRow, status: MarketCaseStatus) -> None:
    cancel_jobs(tx, JOB, case.id)
    with tallying(tx, [case]):
        case.status = status


def _cases_of(tx: Tx, job: JobRow | JobRun, status: MarketCaseStatus) -> list[MarketCaseRow]:
    """Those of a job's cases that have this status, in time order."""
    numbers = job.arguments.get("cases") or [int(job.subject)]
    statement = select(MarketCaseRow).where(col(MarketCaseRow.id).in_(numbers))
    cases = tx.session.exec(statement.order_by(col(MarketCaseRow.start), col(MarketCaseRow.id)))
    return [case for case in cases if case.status is status]


def _report(
    tx: Tx, step: RentalsStep, cases: Sequence[MarketCaseRow], also: Sequence[Month] = ()
) -> None:
    if cases:
        periods = [*also, *(period for case in cases for period in case.periods)]
        report(tx, periods, step, cases[-1], together=cases)


def _failed(tx: Tx, job: JobRow, reason: str) -> None:
    cases = _cases_of(tx, job, MarketCaseStatus.QUEUED)
    with tallying(tx, cases):
        for case in cases:
            case.status, case.error = MarketCaseStatus.FAILED, reason
    _report(tx, RentalsStep.CASE_FAILED, cases)


def _retried(tx: Tx, job: JobRow) -> None:
    if not (cases := _cases_of(tx, job, MarketCaseStatus.FAILED)):
        message = "None of the job's cases is still failed."
        if not job.arguments:
            case = tx.session.get_one(MarketCaseRow, int(job.subject))
            message = f"{case.name} is now {case.status.lower().replace('_', ' ')}."
        raise refusal(ErrorCode.WRONG_STATUS, message, "id")
    with tallying(tx, cases):
        for case in cases:
            case.status, case.error = MarketCaseStatus.QUEUED, None
    _report(tx, RentalsStep.CASE_RETRIED, cases)


def calculate(run: JobRun) -> None:
    """A case that is refused fails its own job, but not one that it shares."""
    with run.market.read(SYSTEM) as tx:
        cases = _cases_of(tx, run, MarketCaseStatus.QUEUED)
        to_do = {number: plan.to_do for number, plan in plans_for(tx, cases).items()}
        set_ids = {basis.pattern_set_id for own in to_do.values() for basis in own.values()}
        patterns = {n: tx.session.get_one(PatternSetRow, n).patterns for n in set_ids}
        market_hubs = hubs(tx)
    carry, found = Carry(), dict[int, list[_Calculated] | str]()
    for case, content in _with_files(run, cases):
        try:
            archive = archive_from_bytes(content, case.name)
            found[case.id] = [
                _calculate(
                    archive, case.id, period, on, patterns[on.pattern_set_id], market_hubs, carry
                )
                for period, on in to_do[case.id].items()
            ]
        except Refusal as refused:
            if not run.arguments:
                raise
            found[case.id] = str(refused)
    with run.finish() as tx:
        _finish(tx, _cases_of(tx, run, MarketCaseStatus.QUEUED), to_do, found)


CALCULATE_RENTALS = JobKind(calculate, queue_of(JOB), on_failure=_failed, on_retry=_retried)


def _with_files(
    run: JobRun, cases: Sequence[MarketCaseRow]
) -> Iterator[tuple[MarketCaseRow, bytes]]:
    """A few at a time, to hold neither much memory nor a long transaction."""
    for some in in_runs(cases, 10):
        with run.market.read(SYSTEM) as tx:
            files = [get_file(tx.session, case.sha256) for case in some]
        yield from zip(some, files, strict=True)


def _finish(
    tx: Tx,
    queued: Sequence[MarketCaseRow],
    to_do: dict[int, dict[Month, Basis]],
    found: dict[int, list[_Calculated] | str],
) -> None:
    plans = plans_for(tx, queued)
    # Whatever has changed a case's patterns or seconds meanwhile has queued it again.
    cases = [case for case in queued if plans[case.id].to_do == to_do.get(case.id)]
    done, failed, results = [], [], list[_Calculated]()
    with tallying(tx, cases):
        for case in cases:
            if isinstance(outcome := found[case.id], str):
                case.status, case.error = MarketCaseStatus.FAILED, outcome
                failed.append(case)
            else:
                case.status = plans[case.id].status_when_idle
                done.append(case)
                results += outcome
        _save(tx, results)
    periods = []
    # Only now, so that a correction which cannot be read displaces nothing.
    for case in done:
        for old in (tx.session.get_one(MarketCaseRow, number) for number in case.replaces):
            if old.status not in GONE:
                retire(tx, old, MarketCaseStatus.REPLACED)
                old.replaced_by = case.id
                periods += old.periods
    _report(tx, RentalsStep.CASE_CALCULATED, done, periods)
    _report(tx, RentalsStep.CASE_FAILED, failed)


def _calculate(
    archive: Archive,
    case_id: int,
    period: Month,
    basis: Basis,
    patterns: Patterns,
    market_hubs: Sequence[Hub],
    carry: Carry,
) -> _Calculated:
    assert basis.pattern_set_id is not None
    intervals = []
    cents: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    first, last = period.start, period.end
    for calculation in calculate_case(
        archive, patterns, market_hubs, seconds=basis.seconds, carry=carry, allow_mixed=True
    ):
        if first <= calculation.interval.start < last:
            table = calculation.line_table()
            intervals.append((calculation.result(), table.packed()))
            for part, element, amount in table.cents():
                cents[part][element] += amount
    results = [each for each, _ in intervals]
    amounts: dict[str, Any] = add_up(each.amounts for each in results).by_part()
    row = CaseResultRow(
        period=period,
        pattern_set_id=basis.pattern_set_id,
        case_id=case_id,
        spans=stored_spans(joined(Span(each.start, each.end) for each in results)),
        interval_count=len(results),
        minutes=sum(each.minutes for each in results),
        warning_count=sum(len(each.warnings) for each in results),
        element_cents={str(part): dict(by_element) for part, by_element in cents.items()},
        weights=stored_weights(basis.seconds),
        seconds=sum(basis.seconds.values()) if basis.seconds else None,
        mixed=dict(Counter(name for each in results for name in each.mixed)) or None,
        **amounts,
    )
    return _Calculated(row, intervals)


def _save(tx: Tx, calculated: Sequence[_Calculated]) -> None:
    tx.session.add_all(each.result for each in calculated)
    tx.session.flush()
    rows = [
        {
            "result_id": own.result.id,
            "case_id": own.result.case_id,
            "start": each.start,
            "minutes": each.minutes,
            "seconds": each.seconds,
            "ac_surplus": each.ac_surplus,
            "warnings": list(each.warnings),
            "lines": lines,
            **each.amounts.by_part(),
        }
        for own in calculated
        for each, lines in own.intervals
    ]
    if rows:
        tx.session.connection().execute(insert(RentalsIntervalRow), rows)
