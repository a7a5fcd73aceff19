"""Downloading grids, and the files that they are made from."""

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import XLSX, ZIP, attachment, month_in, number_in, route
from api.schema.grid import SEES_GRIDS
from domain.error_codes import ErrorCode
from domain.errors import refusal
from formats.grid import grid_workbook
from services.grid import auction_grid, sources
from services.market import Tx


@route("/downloads/grids/{auction}/{period}", *SEES_GRIDS)
async def download_grid(request: Request, context: Context) -> Response:
    """Functional Specification PA-010: a plain grid with its policy and release factor inside."""
    auction, period = request.path_params["auction"], month_in(request.path_params["period"])
    asked = request.query_params
    version = number_in(asked["version"]) if "version" in asked else None
    if (form := asked.get("format", "zip")) not in ("zip", "xlsx"):
        raise refusal(ErrorCode.INVALID_INPUT, "The format is zip or xlsx.")

    def download(tx: Tx) -> Response:
        found = auction_grid(tx, auction, period, version)
        name = f"{auction}_{period}_grid_v{found.version}.{form}"
        if form == "xlsx":
            return attachment(name, grid_workbook(found.grid), XLSX)
        return attachment(name, found.content, ZIP)

    return await context.read(download)


@route("/downloads/network-models/{id}", *SEES_GRIDS)
async def download_network_model(request: Request, context: Context) -> Response:
    number = number_in(request.path_params["id"])
    content = await context.read(lambda tx: sources.network_file(tx, number))
    return attachment(f"network-model-{number}.zip", content, ZIP)


@route("/downloads/outage-plans/{id}", *SEES_GRIDS)
async def download_outage_plan(request: Request, context: Context) -> Response:
    number = number_in(request.path_params["id"])
    name, content = await context.read(lambda tx: sources.outage_file(tx, number))
    return attachment(name, content, "application/octet-stream")
