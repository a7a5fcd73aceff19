"""Downloading a month's rentals, and the files that they can be checked from."""

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import CSV, ZIP, attachment, month_in, route
from domain.participants import Scope
from formats.rentals.patterns import write_patterns
from formats.rentals.seconds import write_seconds
from services.records.settlements import serial_in
from services.rentals import cases, patterns, reading, standing


@route("/downloads/rentals/{period}", Scope.PUBLIC)
async def download_rentals(request: Request, context: Context) -> Response:
    """A row for each interval, of `?revision=` or else of what counts now."""
    period, asked = month_in(request.path_params["period"]), request.query_params.get("revision")
    revision = None if asked is None else serial_in(asked)
    content = await context.read(lambda tx: reading.intervals_csv(tx, period, revision))
    ending = f"-revision-{revision}" if revision else ""
    return attachment(f"rentals-{period}{ending}.csv", content, CSV)


@route("/downloads/case-seconds/{period}", Scope.PUBLIC)
async def download_case_seconds(request: Request, context: Context) -> Response:
    """A file to give to `ftr rentals --seconds`."""
    period = month_in(request.path_params["period"])
    content = await context.read(lambda tx: write_seconds(standing.weights_of(tx, period)))
    return attachment(f"case-seconds-{period}.csv", content, CSV)


@route("/downloads/injection-patterns/{id}", Scope.PUBLIC)
async def download_patterns(request: Request, context: Context) -> Response:
    """A file to give to `ftr rentals --patterns`."""
    row = await context.read(lambda tx: patterns.get_set(tx, request.path_params["id"]))
    return attachment(f"injection-patterns-{row.id}.csv", write_patterns(row.patterns), CSV)


@route("/downloads/injection-patterns/{id}/source", *patterns.SOURCE_READERS)
async def download_pattern_source(request: Request, context: Context) -> Response:
    """The normal grid or the table, as it was delivered."""
    found = await context.read(lambda tx: patterns.source_file(tx, request.path_params["id"]))
    return attachment(*found, "application/octet-stream")


@route("/downloads/market-cases/{id}", *cases.CASE_READERS)
async def download_case(request: Request, context: Context) -> Response:
    found = await context.read(lambda tx: cases.case_file(tx, request.path_params["id"]))
    return attachment(*found, ZIP)
