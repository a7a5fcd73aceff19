"""Downloads of an auction's results."""

from collections.abc import Callable

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import CSV, ZIP, attachment, route
from api.schema.fields import MEMBERS, OVERSEERS, PUBLIC
from services.clearing import disclosure, exports, proofs
from services.market import Tx


async def _download(
    request: Request, context: Context, make: Callable[[Tx, str], bytes], file: str
) -> Response:
    name = request.path_params["auction"]
    content = await context.read(lambda tx: make(tx, name))
    return attachment(f"{name}-{file}", content, ZIP if file.endswith(".zip") else CSV)


@route("/downloads/auctions/{auction}/prices.csv", PUBLIC)
async def prices(request: Request, context: Context) -> Response:
    return await _download(request, context, exports.prices_csv, "prices.csv")


@route("/downloads/auctions/{auction}/awards.csv", *MEMBERS, *OVERSEERS)
async def awards(request: Request, context: Context) -> Response:
    return await _download(request, context, exports.awards_csv, "awards.csv")


@route("/downloads/auctions/{auction}/export.zip", *OVERSEERS)
async def export(request: Request, context: Context) -> Response:
    return await _download(request, context, exports.export_auction, "export.zip")


@route("/downloads/auctions/{auction}/proof.zip", PUBLIC)
async def proof(request: Request, context: Context) -> Response:
    return await _download(request, context, proofs.proof_zip, "proof.zip")


@route("/downloads/auctions/{auction}/bids.zip", PUBLIC)
async def disclosed_bids(request: Request, context: Context) -> Response:
    return await _download(request, context, disclosure.disclosed_bids, "bids.zip")
