"""The register's download."""

from urllib.parse import urlencode

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import CSV, attachment, route
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from formats.register import register_csv
from formats.tables import cells
from services.register.queries import parse_selection, selection_text
from services.register.reading import stream_ftrs
from store.register.filters import Selection

_PATH = "/downloads/register.csv"
_SETTLEMENT = "withSettlement"


def download_url(wanted: Selection, *, settlement: bool = False) -> str:
    query = urlencode(selection_text(wanted) + [(_SETTLEMENT, "true")] * settlement)
    return f"{_PATH}?{query}" if query else _PATH


@route(_PATH, Scope.PUBLIC)
async def register_download(request: Request, context: Context) -> Response:
    """Functional Specification PP-010: any selection, streamed."""
    given = request.query_params
    wanted = parse_selection(pair for pair in given.multi_items() if pair[0] != _SETTLEMENT)
    try:
        settlement = cells.boolean(given.get(_SETTLEMENT, "false"))
    except ValueError as error:
        raise refusal(ErrorCode.INVALID_FILTER, f"{_SETTLEMENT}: {error}", _SETTLEMENT) from None
    content = register_csv(stream_ftrs(context.market, wanted), settlement=settlement)
    return attachment("register.csv", content, CSV)
