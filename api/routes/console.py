"""The browser console: one page at every view's address, and its static files."""

import hashlib
from functools import lru_cache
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
    "approvals",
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
    "proof",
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
# GraphiQL makes HTML and styles as it runs, and carries its fonts within its style sheet. It too
# can run only our own scripts, and reach only this server.
EXPLORER_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; font-src data:; "
    "img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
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


@lru_cache(maxsize=1024)
def _content_and_tag(path: Path, changed_at: int) -> tuple[bytes, str]:
    """Kept until the file changes, because the explorer's script is a megabyte to read and hash."""
    content = path.read_bytes()
    return content, f'"{hashlib.sha256(content).hexdigest()[:32]}"'


def _file(request: Request, path: Path) -> Response:
    content, tag = _content_and_tag(path, path.stat().st_mtime_ns)
    headers = _HEADERS | {"ETag": tag}
    if headers["ETag"] in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[path.suffix])


def explorer_page(request: Request) -> Response:
    """What a browser gets at /graphql."""
    response = _file(request, WEB / "explorer" / "index.html")
    response.headers["Content-Security-Policy"] = EXPLORER_SECURITY_POLICY
    return response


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
