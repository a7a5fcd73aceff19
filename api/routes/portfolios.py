"""Downloading a bid portfolio."""

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import CSV, XLSX, attachment, route
from api.schema.portfolios import SEES_BIDS
from domain.error_codes import ErrorCode
from domain.errors import refusal
from services.portfolios.reading import portfolio_file


@route("/downloads/portfolios/{id}", *SEES_BIDS)
async def download_portfolio(request: Request, context: Context) -> Response:
    """Allocation Plan 3.9: a file to edit and upload again, or to give to `ftr clear`."""
    wanted = request.query_params.get("format", "csv")
    if wanted not in ("csv", "xlsx"):
        raise refusal(ErrorCode.INVALID_INPUT, "The format is csv or xlsx.")
    xlsx = wanted == "xlsx"
    name, content = await context.read(
        lambda tx: portfolio_file(tx, request.path_params["id"], xlsx)
    )
    return attachment(name, content, XLSX if xlsx else CSV)
