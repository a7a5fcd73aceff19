"""Making the monthly report on schedule, and reading it back."""

from collections.abc import Collection

from sqlmodel import col, select

from domain import reports
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.periods import Month, nz_text
from formats.reports import read_report, report_workbook, write_report
from services.business_days import business_days
from services.market import Tx
from services.records.rehearsal import rehearsal_companies
from services.reports.auctions import offer_lines
from services.reports.gathering import gather
from services.steps import Due, Step
from store.files import get_file, put_file
from store.paging import Page, PageRequest, paginate
from store.tables.platform import EventRow, FileRow
from store.tables.reports import MonthlyReportRow

REPORT_READERS = (Scope.AUTHORITY, Scope.OPERATOR)
REPORT_EVENT = "report.made"


def _first_month(tx: Tx) -> Month | None:
    """A market reports from the month of its first event."""
    began = tx.session.exec(select(EventRow.at).where(EventRow.cursor == 1)).first()
    return None if began is None else Month.of(began)


def _next_report(tx: Tx) -> Due | None:
    """One made early may lack the rentals, so it does not stand in for the scheduled one."""
    newest = col(MonthlyReportRow.month).desc(), col(MonthlyReportRow.revision).desc()
    latest = tx.session.exec(select(MonthlyReportRow).order_by(*newest).limit(1)).first()
    month, days = latest.month if latest else _first_month(tx), business_days(tx)
    if month is None:
        return None
    if latest and latest.made_at >= reports.scheduled_at(month, days):
        month += 1
    at = reports.scheduled_at(month, days)
    return Due(at, str(month), f"The report to the Authority for {month} is made")


def _make_on_schedule(tx: Tx, month: str) -> None:
    make_report(tx, Month.parse(month))


def prepare_report(tx: Tx, month: Month) -> None:
    """Work out the month's capacities, which are cached, before the write lock is taken."""
    tx.require(Scope.OPERATOR)
    offer_lines(tx, month)


MAKE_REPORT = Step(
    _next_report, _make_on_schedule, lambda tx, month: prepare_report(tx, Month.parse(month))
)


def make_report(tx: Tx, month: Month) -> MonthlyReportRow:
    """Allocation Plan 5.4. A month's second report is a new revision, and the first stays."""
    tx.require(Scope.OPERATOR)
    if tx.now < month.end:
        message = f"{month} does not end until {nz_text(month.end)}."
        raise refusal(ErrorCode.PERIOD_NOT_ENDED, message, "month")
    if month < (_first_month(tx) or Month.of(tx.now)):
        raise refusal(ErrorCode.INVALID_MONTH, f"This market had not begun in {month}.", "month")
    earlier = find_report(tx, month)
    row = MonthlyReportRow(
        month=month,
        revision=earlier.revision + 1 if earlier else 1,
        made_at=tx.now,
        due_at=reports.due_at(month, business_days(tx)),
        sha256=put_file(tx.session, write_report(gather(tx, month))),
    )
    tx.session.add(row)
    tx.record(REPORT_EVENT, month, {"revision": row.revision, "sha256": row.sha256})
    return row


def find_report(tx: Tx, month: Month, revision: int | None = None) -> MonthlyReportRow | None:
    """One revision, or else the latest."""
    tx.require(*REPORT_READERS)
    statement = select(MonthlyReportRow).where(MonthlyReportRow.month == month)
    rows = tx.session.exec(statement.order_by(col(MonthlyReportRow.revision).desc()))
    return next((row for row in rows.all() if revision in (None, row.revision)), None)


def get_report(tx: Tx, month: Month, revision: int | None = None) -> MonthlyReportRow:
    row = find_report(tx, month, revision)
    if row is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no such report for {month}.", "month")
    return row


def list_reports(tx: Tx, request: PageRequest) -> Page[MonthlyReportRow]:
    tx.require(*REPORT_READERS)
    order = [MonthlyReportRow.month, MonthlyReportRow.revision]
    return paginate(tx.session, select(MonthlyReportRow), order, request, descending=True)


def contents(tx: Tx, hashes: Collection[str]) -> dict[str, reports.Report]:
    tx.require(*REPORT_READERS)
    rows = tx.session.exec(select(FileRow).where(col(FileRow.sha256).in_(hashes)))
    return {row.sha256: read_report(row.content) for row in rows}


def workbook(tx: Tx, month: Month, revision: int | None) -> bytes:
    row = get_report(tx, month, revision)
    report = read_report(get_file(tx.session, row.sha256))
    return report_workbook(
        report,
        row.revision,
        row.made_at,
        made_up=tx.market.is_sandbox,
        rehearsal=rehearsal_companies(tx) is not None,
    )
