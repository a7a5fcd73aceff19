"""Reading, following and remaking the monthly report to the Authority."""

from collections.abc import AsyncGenerator
from functools import partial

from api.context import Info, connection, follow, load, prepared_change, read
from api.schema.common import Connection
from api.schema.fields import field_of, mutation, query, subscription
from api.schema.reports import (
    MakeMonthlyReportInput,
    MonthlyReport,
    MonthlyReportEvent,
    MonthlyReportPayload,
    ReportContent,
)
from domain.participants import Scope
from domain.periods import Month
from services.reports import monthly
from services.reports.monthly import REPORT_READERS
from store.events import EventFilter


@query(*REPORT_READERS, month="The month that it covers.", revision="By default, the latest.")
async def monthly_report(
    info: Info, month: Month, revision: int | None = None
) -> MonthlyReport | None:
    """A month's report, or null until it is made on the eighth business day after the month."""
    row = await read(info, lambda tx: monthly.find_report(tx, month, revision))
    return MonthlyReport.of(row) if row else None


@query(*REPORT_READERS)
async def monthly_reports(
    info: Info, first: int = 100, after: str | None = None
) -> Connection[MonthlyReport]:
    """Every report and revision, latest first."""
    return await connection(
        info, first, after, lambda tx, page: monthly.list_reports(tx, page).map(MonthlyReport.of)
    )


@field_of(MonthlyReport, *REPORT_READERS)
async def content(root: MonthlyReport, info: Info) -> ReportContent:
    """What it says."""
    report = await load(info, monthly.contents, root.sha256)
    assert report is not None  # Stored files are never deleted.
    return ReportContent.of(report)


@mutation(Scope.OPERATOR)
async def make_monthly_report(info: Info, input: MakeMonthlyReportInput) -> MonthlyReportPayload:
    """Make a month's report ahead of the timetable, or make a new revision of it."""
    return await prepared_change(
        info,
        input,
        lambda tx: monthly.prepare_report(tx, input.month),
        lambda tx, _: monthly.make_report(tx, input.month).revision,
        lambda tx, revision: MonthlyReportPayload(
            report=MonthlyReport.of(monthly.get_report(tx, input.month, revision))
        ),
    )


@subscription(*REPORT_READERS)
async def monthly_report_made(
    info: Info, after: str | None = None
) -> AsyncGenerator[MonthlyReportEvent, None]:
    """Each report, as it is made."""
    async for event in follow(info, after, EventFilter([monthly.REPORT_EVENT])):
        month, revision = Month.parse(event.subject), event.data["revision"]
        row = await read(info, partial(monthly.get_report, month=month, revision=revision))
        yield MonthlyReportEvent(cursor=str(event.cursor), report=MonthlyReport.of(row))
