"""The browser console: one page at every view's address, and its static files."""

import hashlib
from pathlib import Path

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import route
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope

WEB = Path(__file__).parent.parent / "web"

# The first step of each view's address. Anything else stays a 404, for programs' sake.
SECTIONS = (
    "account",
    "adequacy",
    "admin",
    "apply",
    "auctions",
    "authority",
    "calendar",
    "capacity",
    "clearing-manager",
    "deliveries",
    "hub-ballots",
    "must-run",
    "notices",
    "operator",
    "participants",
    "policies",
    "prices",
    "register",
    "rentals",
    "results",
    "signed-in",
    "trader",
)

# With Trusted Types on and no policy allowed, the browser itself refuses to parse text as HTML.
CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)
_HEADERS = {
    "Content-Security-Policy": CONTENT_SECURITY_POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    # Always revalidated, so that an upgrade never leaves a browser with a mix of old and new.
    "Cache-Control": "no-cache",
}
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_STATIC = {
    path.relative_to(WEB).as_posix(): path
    for path in WEB.rglob("*")
    if path.suffix in _MEDIA_TYPES and path.name != "index.html"
}


def _file(request: Request, path: Path) -> Response:
    content = path.read_bytes()
    headers = _HEADERS | {"ETag": f'"{hashlib.sha256(content).hexdigest()[:32]}"'}
    if headers["ETag"] in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[path.suffix])


@route("/static/{name:path}", Scope.PUBLIC, reads_token=False, counted=False)
async def static_file(request: Request, context: Context) -> Response:
    path = _STATIC.get(request.path_params["name"])
    if path is None:
        raise refusal(ErrorCode.NOT_FOUND, "The console has no such file.")
    return _file(request, path)


@route("/", Scope.PUBLIC, reads_token=False)
async def page(request: Request, context: Context) -> Response:
    return _file(request, WEB / "index.html")


for _section in SECTIONS:
    for _path in (f"/{_section}", f"/{_section}/{{view:path}}"):
        route(_path, Scope.PUBLIC, reads_token=False)(page)
