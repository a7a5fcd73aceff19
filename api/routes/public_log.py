"""The public log, in the C2SP formats."""

import re

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from api.context import Context
from api.http import attachment, number_in, route
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.log.notes import in_base64
from domain.participants import Scope
from services.public_log import keys, reading

_BYTES = "application/octet-stream"
_TILE = re.compile(
    r"(?P<level>entries|[0-7])/(?P<number>(x[0-9]{3}/){0,3}[0-9]{3})(\.p/(?P<width>[1-9][0-9]{0,2}))?"
)


def _text(text: str) -> Response:
    return PlainTextResponse(text, headers={"Cache-Control": "no-store"})


def _number(request: Request, name: str) -> int | None:
    text = request.query_params.get(name)
    if text is not None and not re.fullmatch("[0-9]{1,15}", text):
        raise refusal(ErrorCode.INVALID_INPUT, f"`{name}` must be a number of up to 15 digits.")
    return None if text is None else int(text)


@route("/log/key", Scope.PUBLIC)
async def key(request: Request, context: Context) -> Response:
    return _text(await context.read(lambda tx: keys.current_key(tx).verifier) + "\n")


@route("/log/checkpoint", Scope.PUBLIC)
async def checkpoint(request: Request, context: Context) -> Response:
    return _text(await context.read(reading.checkpoint))


@route("/log/entries", Scope.PUBLIC)
async def entries(request: Request, context: Context) -> Response:
    """One entry a line. A line's bytes, without its newline, are the tree's leaf."""
    start, end = _number(request, "start") or 0, _number(request, "end")
    found = await context.read(lambda tx: reading.entries(tx, start, end))
    return _text("".join(f"{content}\n" for content in found))


@route("/log/entries/{index}/proof", Scope.PUBLIC)
async def entry_proof(request: Request, context: Context) -> Response:
    index = number_in(request.path_params["index"])
    return _text(await context.read(lambda tx: reading.entry_proof(tx, index)))


@route("/log/entries/{index}/files/{name:path}", Scope.PUBLIC)
async def entry_file(request: Request, context: Context) -> Response:
    index, name = number_in(request.path_params["index"]), request.path_params["name"]
    content = await context.read(lambda tx: reading.entry_file(tx, index, name))
    return attachment(name.replace("/", "-"), content, _BYTES)


@route("/log/consistency", Scope.PUBLIC)
async def consistency(request: Request, context: Context) -> Response:
    """RFC 6962's proof that the log at size `to` starts with the log at size `from`."""
    old_size, size = _number(request, "from"), _number(request, "to")
    if old_size is None or size is None:
        raise refusal(ErrorCode.INVALID_INPUT, "Give two sizes of the log, as `from` and `to`.")
    path = await context.read(lambda tx: reading.consistency_proof(tx, old_size, size))
    return _text("".join(f"{in_base64(each)}\n" for each in path))


@route("/log/tile/{tile:path}", Scope.PUBLIC)
async def tile(request: Request, context: Context) -> Response:
    """C2SP tlog-tiles, which is how witnesses and monitors follow a log."""
    found = _TILE.fullmatch(request.path_params["tile"])
    if not found or int(found["width"] or 0) >= reading.TILE_WIDTH:
        raise refusal(ErrorCode.NOT_FOUND, "That is not the address of a tile.")
    number, level = int(re.sub("[x/]", "", found["number"])), found["level"]
    width = int(found["width"] or reading.TILE_WIDTH)
    if level == "entries":
        content = await context.read(lambda tx: reading.entry_bundle(tx, number, width))
    else:
        content = await context.read(lambda tx: reading.hash_tile(tx, int(level), number, width))
    return Response(content, media_type=_BYTES)
