"""The calendar, the allocation plan and the policies, as public files."""

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import CSV, attachment, number_in, route
from api.schema.fields import PUBLIC
from services.calendar.files import calendar_table, icalendar_feed
from services.documents import document_file


@route("/calendar.ics", PUBLIC)
async def calendar_feed(request: Request, context: Context) -> Response:
    """Allocation Plan 3.5: bid windows and results times, for a calendar program to follow."""
    return Response(await context.read(icalendar_feed), media_type="text/calendar; charset=utf-8")


@route("/downloads/calendar.csv", PUBLIC)
async def download_calendar(request: Request, context: Context) -> Response:
    """A row for each auction and period, to edit and give to `uploadCalendar`."""
    return attachment("calendar.csv", await context.read(calendar_table), CSV)


@route("/downloads/documents/{id}", PUBLIC)
async def download_document(request: Request, context: Context) -> Response:
    """Always as a download: an uploaded page must not run on this origin."""
    number = number_in(request.path_params["id"])
    name, content = await context.read(lambda tx: document_file(tx, number))
    return attachment(name, content, "application/octet-stream")
