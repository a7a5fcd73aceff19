"""The register's download."""

from urllib.parse import urlencode

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import CSV, attachment, route
from domain.participants import Scope
from formats.register import register_csv
from services.register.queries import parse_selection, selection_text
from services.register.reading import stream_ftrs
from store.register.filters import Selection

_PATH = "/downloads/register.csv"


def download_url(wanted: Selection) -> str:
    query = urlencode(selection_text(wanted))
    return f"{_PATH}?{query}" if query else _PATH


@route(_PATH, Scope.PUBLIC)
async def register_download(request: Request, context: Context) -> Response:
    """Functional Specification PP-010: any selection, streamed."""
    wanted = parse_selection(request.query_params.multi_items())
    return attachment("register.csv", register_csv(stream_ftrs(context.market, wanted)), CSV)
