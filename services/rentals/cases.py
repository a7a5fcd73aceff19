"""The Pricing Manager's market cases: taking them in, correcting them and withdrawing them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.participants import Scope
from domain.periods import Month, nz_text
from domain.rentals.coverage import Span, joined
from domain.text import MAX_REASON, text_faults
from formats.cases.archive import archive_from_bytes
from formats.rentals.cases import survey_case
from formats.tables.table import printable
from services.market import Tx
from services.records.settlements import serial_in
from services.rentals import calculating, patterns
from services.rentals.progress import RentalsStep, report
from services.rentals.standing import GONE, in_periods, live_cases
from store.files import get_file, put_file
from store.paging import Page, PageRequest, paginate
from store.tables.rentals import MarketCaseRow, MarketCaseStatus, RentalsPeriodRow, stored_spans

CASE_SUPPLIERS = (Scope.PRICING_MANAGER, Scope.OPERATOR)
CASE_READERS = (*CASE_SUPPLIERS, Scope.AUTHORITY, Scope.CLEARING_MANAGER)
# A day of five-minute cases.
MAX_REPLACED = 300


@dataclass(frozen=True, slots=True)
class CheckedCase:
    name: str
    content: bytes
    intervals: list[Span]


def check_case(content: bytes, name: str) -> CheckedCase:
    """The slow part of an upload, for outside the write lock."""
    name = printable(name, 200)
    intervals = survey_case(archive_from_bytes(content, name))
    first, last = Month.of(intervals[0].start), Month.of(intervals[-1].start)
    if last.months_after(first) > 1:
        message = f"{name} runs from {first} to {last}, and a case lies in at most two months."
        raise refusal(ErrorCode.INVALID_CASE, message, "file")
    for span in intervals:
        if span.end > Month.of(span.start).end:
            message = f"{name}: the interval {span} runs over the end of its month."
            raise refusal(ErrorCode.INVALID_CASE, message, "file")
    return CheckedCase(name, content, intervals)


def add_case(
    tx: Tx, checked: CheckedCase, replaces: Sequence[str] = (), reason: str | None = None
) -> MarketCaseRow:
    """It corrects any case that covers exactly the same time, and those that `replaces` names.

    The file that is already the latest for its time changes nothing, and gives that case.
    """
    tx.require(*CASE_SUPPLIERS)
    refuse_if_any([] if reason is None else text_faults(reason, "reason", most=MAX_REASON))
    start, last = checked.intervals[0].start, checked.intervals[-1]
    if last.end > tx.now:
        message = f"{checked.name} runs until {nz_text(last.end)}, which is still to come."
        raise refusal(ErrorCode.INVALID_CASE, message, "file")
    if len(replaces) > MAX_REPLACED:
        message = f"A case replaces at most {MAX_REPLACED} others."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message, "replaces")
    named = [_standing_case(tx, number, "replaces", at) for at, number in enumerate(replaces)]
    spans, sha256 = stored_spans(joined(checked.intervals)), put_file(tx.session, checked.content)
    starting = live_cases(Month.of(start)).where(MarketCaseRow.start == start)
    same = [case for case in tx.session.exec(starting) if case.spans == spans]
    if same and same[-1].sha256 == sha256 and not named:
        return same[-1]
    case = MarketCaseRow(
        name=checked.name,
        sha256=sha256,
        uploaded_at=tx.now,
        start=start,
        end=last.end,
        first_period=Month.of(start),
        last_period=Month.of(last.start),
        spans=spans,
        interval_count=len(checked.intervals),
        status=MarketCaseStatus.WAITING,
        replaces=_with_those_they_replace([*same, *named]),
        reason=reason,
    )
    tx.session.add(case)
    for period in case.periods:
        if tx.session.get(RentalsPeriodRow, period) is None:
            chosen = patterns.set_id_for(tx, period)
            tx.session.add(RentalsPeriodRow(period=period, pattern_set_id=chosen))
    tx.session.flush()
    calculating.schedule(tx, case)
    report(tx, case.periods, RentalsStep.CASE_UPLOADED, case)
    return case


def _with_those_they_replace(cases: Sequence[MarketCaseRow]) -> list[int]:
    """A correction that failed, or is still queued, hands on what it was meant to replace."""
    unfinished = (case for case in cases if case.status is not MarketCaseStatus.CALCULATED)
    return sorted({case.id for case in cases}.union(*(case.replaces for case in unfinished)))


def withdraw_case(tx: Tx, number: str, reason: str) -> MarketCaseRow:
    """It stops counting. An amount that was advised stands until the month is final again."""
    tx.require(*CASE_SUPPLIERS)
    refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    case = _standing_case(tx, number, "id")
    calculating.retire(tx, case, MarketCaseStatus.WITHDRAWN)
    case.reason = reason
    report(tx, case.periods, RentalsStep.CASE_WITHDRAWN, case)
    return case


def get_case(tx: Tx, number: str, *path: str | int) -> MarketCaseRow:
    tx.require(*CASE_READERS)
    if (case := tx.session.get(MarketCaseRow, serial_in(number))) is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no market case {number[:40]!r}.", *path)
    return case


def _standing_case(tx: Tx, number: str, *path: str | int) -> MarketCaseRow:
    case = get_case(tx, number, *path)
    if case.status in GONE:
        message = f"Case {case.id}, {case.name}, has been {case.status.lower()} already."
        raise refusal(ErrorCode.WRONG_STATUS, message, *path)
    return case


def cases_by_id(tx: Tx, numbers: Collection[int]) -> dict[int, MarketCaseRow]:
    tx.require(*CASE_READERS)
    statement = select(MarketCaseRow).where(col(MarketCaseRow.id).in_(numbers))
    return {case.id: case for case in tx.session.exec(statement)}


def list_cases(
    tx: Tx,
    request: PageRequest,
    period: Month | None,
    status: MarketCaseStatus | None,
    newest_first: bool,
) -> Page[MarketCaseRow]:
    tx.require(*CASE_READERS)
    statement = select(MarketCaseRow)
    if period is not None:
        statement = statement.where(in_periods(period))
    if status is not None:
        statement = statement.where(MarketCaseRow.status == status)
    return paginate(tx.session, statement, [MarketCaseRow.id], request, descending=newest_first)


def case_file(tx: Tx, number: str) -> tuple[str, bytes]:
    case = get_case(tx, number)
    return case.name, get_file(tx.session, case.sha256)
