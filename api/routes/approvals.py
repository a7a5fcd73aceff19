"""Downloading the rows that a held change will alter."""

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import CSV, attachment, number_in, route
from services.approvals.deciding import READERS, held_table


@route("/downloads/held-changes/{id}.csv", *READERS)
async def download_held_table(request: Request, context: Context) -> Response:
    number = number_in(request.path_params["id"])
    content = await context.read(lambda tx: held_table(tx, str(number)))
    return attachment(f"held-change-{number}.csv", content, CSV)
