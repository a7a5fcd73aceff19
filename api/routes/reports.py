"""The monthly report to the Authority, as a workbook."""

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import XLSX, attachment, month_in, route
from services.records.settlements import serial_in
from services.reports import monthly


@route("/downloads/reports/{month}.xlsx", *monthly.REPORT_READERS)
async def monthly_report(request: Request, context: Context) -> Response:
    month, asked = month_in(request.path_params["month"]), request.query_params.get("revision")
    revision = None if asked is None else serial_in(asked)
    content = await context.read(lambda tx: monthly.workbook(tx, month, revision))
    return attachment(f"ftr-report-{month}.xlsx", content, XLSX)
