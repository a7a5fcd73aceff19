"""Downloading an applicant's or a participant's investor certificate."""

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import attachment, route
from services.participants.applications import certificate_file
from services.participants.certificates import latest_certificate_file
from services.records.participants import REGISTRARS


@route("/downloads/applications/{id}/certificate", *REGISTRARS)
async def download_certificate(request: Request, context: Context) -> Response:
    name, content = await context.read(lambda tx: certificate_file(tx, request.path_params["id"]))
    # A stranger's file, so never of a type that a browser would run.
    return attachment(name, content, "application/octet-stream")


@route("/downloads/participants/{code}/certificate", *REGISTRARS)
async def download_latest_certificate(request: Request, context: Context) -> Response:
    code = request.path_params["code"]
    name, content = await context.read(lambda tx: latest_certificate_file(tx, code))
    return attachment(name, content, "application/octet-stream")
