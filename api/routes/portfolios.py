"""Downloading a bid portfolio."""

import hashlib

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import CSV, XLSX, attachment, route
from api.schema.fields import MEMBERS
from api.schema.portfolios import SEES_BIDS
from domain.error_codes import ErrorCode
from domain.errors import refusal
from services.portfolios.reading import portfolio_file
from services.portfolios.receipts import receipt_files_by_portfolio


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


@route("/downloads/portfolios/{id}/receipt.json", *MEMBERS)
async def download_receipt(request: Request, context: Context) -> Response:
    """The portfolio's `receiptFile`."""
    wanted = request.path_params["id"]
    found = await context.read(lambda tx: receipt_files_by_portfolio(tx, [wanted]))
    if wanted not in found:
        raise refusal(ErrorCode.NOT_FOUND, "Your company has no such portfolio with a receipt.")
    content = found[wanted].encode()
    name = f"receipt-{wanted[:8]}-{hashlib.sha256(content).hexdigest()[:8]}.json"
    return attachment(name, content, "application/json")
