"""For load balancers and supervisors."""

from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from api.context import Context
from api.http import route
from domain.participants import Scope


@route("/healthz", Scope.PUBLIC, reads_token=False)
async def alive(request: Request, context: Context) -> Response:
    return JSONResponse({"status": "ok"})
