"""How routes beside GraphQL are declared: each with its scopes, and one form of error."""

import re
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from urllib.parse import quote

from starlette.requests import HTTPConnection, Request
from starlette.responses import JSONResponse, Response, StreamingResponse

from api.context import Context, bearer_token
from api.declarations import attach, is_built_in
from api.errors import as_refusal
from api.limits.callers import RETRY_SECONDS
from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from domain.participants import Scope
from domain.periods import Month

Handler = Callable[[Request, Context], Awaitable[Response]]

CSV = "text/csv; charset=utf-8"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ZIP = "application/zip"

_STATUS: dict[str, int] = {
    ErrorCode.UNAUTHENTICATED: 401,
    ErrorCode.FORBIDDEN: 403,
    ErrorCode.NOT_FOUND: 404,
    ErrorCode.REQUEST_TOO_LARGE: 413,
    ErrorCode.RATE_LIMITED: 429,
    ErrorCode.INTERNAL_ERROR: 500,
    ErrorCode.BUSY: 503,
    ErrorCode.UNAVAILABLE: 503,
}
_ERROR_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": str(RETRY_SECONDS)}}


@dataclass(frozen=True)
class ScopedRoute:
    path: str
    methods: tuple[str, ...]
    scopes: tuple[Scope, ...]
    handler: Handler
    reads_token: bool
    counted: bool

    async def answer(self, request: Request) -> Response:
        try:
            if "\0" in "".join([request.scope["path"], *request.query_params.values()]):
                raise refusal(ErrorCode.INVALID_TEXT, "The address holds a NUL character.")
            context = await context_of(request, self.reads_token, self.counted)
            context.actor.require(*self.scopes)
            return await self.handler(request, context)
        except Exception as error:
            return error_response(as_refusal(error))


# For a program that embeds the API, and reads or adds routes. `api.route_list` lists our own.
ROUTES: list[ScopedRoute] = []


def route(
    path: str,
    *scopes: Scope,
    methods: tuple[str, ...] = ("GET",),
    reads_token: bool = True,
    counted: bool = True,
) -> Callable[[Handler], Handler]:
    def declare(handler: Handler) -> Handler:
        declared = ScopedRoute(path, methods, scopes, handler, reads_token, counted)
        if is_built_in(handler):
            attach(handler, declared)
        ROUTES.append(declared)
        return handler

    return declare


def unidentified_context(request: HTTPConnection) -> Context:
    state, address = request.app.state, request.client.host if request.client else ""
    return Context(state.market, state.feed, state.callers, address)


async def context_of(
    request: HTTPConnection, reads_token: bool = True, counted: bool = True
) -> Context:
    context = unidentified_context(request)
    try:
        if reads_token:
            context.token = bearer_token(request.headers.get("authorization"))
            context.actor = await context.current_actor()
    except Exception as error:
        raise as_refusal(error) from None
    finally:
        if counted:  # A bad token counts against its address.
            context.callers.count_request(context.caller)
    return context


def error_response(refused: Refusal, status: int | None = None) -> Response:
    """In GraphQL's form, so that a client needs one way to read errors."""
    status = status or _STATUS.get(refused.faults[0].code, 400)
    errors = [{"message": f.message, "extensions": {"code": f.code}} for f in refused.faults]
    return JSONResponse({"errors": errors}, status, _ERROR_HEADERS.get(status))


def attachment(name: str, content: bytes | Iterable[bytes], media_type: str) -> Response:
    """A download. An iterable is streamed, and advanced in worker threads."""
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"
    headers = {"Content-Disposition": disposition, "Cache-Control": "no-store"}
    if isinstance(content, bytes):
        return Response(content, headers=headers, media_type=media_type)
    return StreamingResponse(content, headers=headers, media_type=media_type)


def number_in(text: str) -> int:
    """An id or a version from a route's address."""
    if not re.fullmatch("[0-9]{1,9}", text):
        raise refusal(ErrorCode.NOT_FOUND, f"{text[:40]!r} is not a number of up to nine digits.")
    return int(text)


def month_in(text: str) -> Month:
    """A month from a route's address."""
    try:
        return Month.parse(text)
    except ValueError as error:
        raise refusal(ErrorCode.INVALID_MONTH, f"{error}.") from None
