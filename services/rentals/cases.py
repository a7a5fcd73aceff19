"""Solved market cases: taking them in, correcting them and withdrawing them."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from sqlalchemy import insert
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.participants import Scope
from domain.periods import Month, nz_text
from domain.rentals.coverage import Span, joined
from domain.rentals.weights import is_real_time
from domain.text import MAX_REASON, text_faults
from formats.cases.archive import archive_from_bytes
from formats.rentals.bundles import case_number
from formats.rentals.cases import survey_case
from formats.tables.table import printable
from services.market import Tx
from services.records.settlements import serial_in
from services.rentals import calculating, patterns
from services.rentals.progress import RentalsStep, report
from services.rentals.standing import GONE, in_periods
from store.files import get_file
from store.paging import Page, PageRequest, paginate
from store.tables.platform import FileRow
from store.tables.rentals import MarketCaseRow, MarketCaseStatus, RentalsPeriodRow, stored_spans

CASE_SUPPLIERS = (Scope.PRICING_MANAGER, Scope.CLEARING_MANAGER, Scope.OPERATOR)
CASE_READERS = (*CASE_SUPPLIERS, Scope.AUTHORITY)
# A day of five-minute cases.
MAX_REPLACED = 300


@dataclass(frozen=True, slots=True)
class CheckedCase:
    name: str
    content: bytes
    intervals: list[Span]
    number: str = ""
    sha256: str = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "sha256", hashlib.sha256(self.content).hexdigest())


def check_case(content: bytes, name: str, *, whole: bool = True) -> CheckedCase:
    """The slow part of an upload, for outside the write lock. `whole` is `survey_case`'s."""
    name = printable(name, 200)
    archive = archive_from_bytes(content, name)
    intervals = survey_case(archive, whole=whole)
    first, last = Month.of(intervals[0].start), Month.of(intervals[-1].start)
    if last.months_after(first) > 1:
        message = f"{name} runs from {first} to {last}, and a case lies in at most two months."
        raise refusal(ErrorCode.INVALID_CASE, message, "file")
    for span in intervals:
        if span.end > Month.of(span.start).end:
            message = f"{name}: the interval {span} runs over the end of its month."
            raise refusal(ErrorCode.INVALID_CASE, message, "file")
    return CheckedCase(name, content, intervals, case_number(archive))


def add_case(
    tx: Tx, checked: CheckedCase, replaces: Sequence[str] = (), reason: str | None = None
) -> MarketCaseRow:
    """It corrects any case that covers exactly the same time, and those that `replaces` names.

    The file that is already the latest for its time changes nothing, and gives that case.
    """
    _check_delivery(tx, [checked], reason)
    if len(replaces) > MAX_REPLACED:
        message = f"A case replaces at most {MAX_REPLACED} others."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message, "replaces")
    named = [_standing_case(tx, number, "replaces", at) for at, number in enumerate(replaces)]
    (same,) = _corrected_by(tx, [checked])
    if same and same[-1].sha256 == checked.sha256 and not named:
        return same[-1]
    return _add(tx, [checked], [[*same, *named]], reason)[0]


def add_new_cases(
    tx: Tx, checked: Sequence[CheckedCase], reason: str | None = None
) -> list[MarketCaseRow]:
    """As `add_case`, for files that have never come before."""
    _check_delivery(tx, checked, reason)
    seen: dict[object, CheckedCase] = {}
    for each in checked:
        if (other := seen.setdefault((each.number, *each.intervals), each)) is not each:
            message = f"{other.name} and {each.name} are two versions of one case. Leave one out."
            raise refusal(ErrorCode.DUPLICATE, message, "file")
    return _add(tx, checked, _corrected_by(tx, checked), reason) if checked else []


def month_row(tx: Tx, period: Month) -> RentalsPeriodRow:
    """Made if this is the first that has come for the month."""
    if (row := tx.session.get(RentalsPeriodRow, period)) is None:
        row = RentalsPeriodRow(period=period, pattern_set_id=patterns.set_id_for(tx, period))
        tx.session.add(row)
    return row


def _check_delivery(tx: Tx, checked: Sequence[CheckedCase], reason: str | None) -> None:
    tx.require(*CASE_SUPPLIERS)
    refuse_if_any([] if reason is None else text_faults(reason, "reason", most=MAX_REASON))
    for each in checked:
        if (end := each.intervals[-1].end) > tx.now:
            message = f"{each.name} runs until {nz_text(end)}, which is still to come."
            raise refusal(ErrorCode.INVALID_CASE, message, "file")


def _corrected_by(tx: Tx, checked: Sequence[CheckedCase]) -> list[list[MarketCaseRow]]:
    """For each, the standing cases that cover the very same time.

    Under real-time pricing two cases can rightly do that, so only one of the same number counts.
    """
    starts = {each.intervals[0].start for each in checked}
    statement = select(MarketCaseRow).where(col(MarketCaseRow.start).in_(starts))
    starting = defaultdict(list)
    for case in tx.session.exec(statement.order_by(col(MarketCaseRow.id))):
        if case.status not in GONE:
            starting[case.start].append(case)

    def corrects(new: CheckedCase, old: MarketCaseRow) -> bool:
        by_number = is_real_time(new.number) or month_row(tx, old.first_period).weighted
        same_number = old.number in (None, new.number)
        return old.spans == stored_spans(joined(new.intervals)) and (same_number or not by_number)

    return [
        [old for old in starting[new.intervals[0].start] if corrects(new, old)] for new in checked
    ]


def _add(
    tx: Tx,
    checked: Sequence[CheckedCase],
    replaced: Sequence[Sequence[MarketCaseRow]],
    reason: str | None,
) -> list[MarketCaseRow]:
    files = {each.sha256: each.content for each in checked}
    held = set(tx.session.exec(select(FileRow.sha256).where(col(FileRow.sha256).in_(files))))
    if rows := [{"sha256": key, "content": own} for key, own in files.items() if key not in held]:
        tx.session.connection().execute(insert(FileRow), rows)
    cases = [
        MarketCaseRow(
            name=each.name,
            number=each.number,
            sha256=each.sha256,
            uploaded_at=tx.now,
            start=each.intervals[0].start,
            end=each.intervals[-1].end,
            first_period=Month.of(each.intervals[0].start),
            last_period=Month.of(each.intervals[-1].start),
            spans=stored_spans(joined(each.intervals)),
            interval_count=len(each.intervals),
            status=MarketCaseStatus.WAITING,
            replaces=_with_those_they_replace(old),
            reason=reason,
        )
        for each, old in zip(checked, replaced, strict=True)
    ]
    periods = sorted({period for case in cases for period in case.periods})
    for period in periods:
        month_row(tx, period)
    tx.session.add_all(cases)
    tx.session.flush()
    calculating.schedule_all(tx, cases, new=True)
    report(tx, periods, RentalsStep.CASE_UPLOADED, cases[-1], together=cases)
    return cases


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
