"""Downloads of prices, settlements and statements."""

from collections.abc import Sequence

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import CSV, XLSX, attachment, month_in, route
from api.schema.settlement import STATEMENT_READERS
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.periods import Month
from domain.settlement.payments import Account, Payment
from domain.settlement.statements import Statement
from formats import settlement
from formats.prices import write_prices
from services.hubs import hubs
from services.market import Tx
from services.records.settlement_revisions import get_revision, payments_of
from services.records.settlements import SETTLEMENT_READERS
from services.settlement import prices, records, statements


@route("/downloads/final-prices/{period}.csv", Scope.PUBLIC)
async def final_prices(request: Request, context: Context) -> Response:
    period = month_in(request.path_params["period"])
    content = await context.read(lambda tx: write_prices(prices.prices_of(tx, period), hubs(tx)))
    return attachment(f"hub-prices-{period}.csv", content, CSV)


@route("/downloads/price-files/{id}", *SETTLEMENT_READERS)
async def price_file(request: Request, context: Context) -> Response:
    file_id = records.serial_in(request.path_params["id"])
    name, content = await context.read(lambda tx: prices.price_file_content(tx, file_id))
    return attachment(name, content, "application/octet-stream")


@route("/downloads/settlements/{period}.{kind}", *SETTLEMENT_READERS)
async def whole_settlement(request: Request, context: Context) -> Response:
    """With no `revision`, the first: the others hold wash-ups that later months also list."""
    period = month_in(request.path_params["period"])
    revision = records.serial_in(request.query_params.get("revision", "1"))

    def download(tx: Tx) -> Response:
        row = get_revision(tx, period, revision)
        if revision == 1:
            bills = statements.bills_of(tx, period)
            return _file(tx, f"settlement-{period}", request, period, bills)
        found = statements.statements_to_revision(tx, period, revision)
        name = f"settlement-{period}-revision-{revision}"
        return _written(name, request, found, row.account, payments_of(tx, period, revision))

    return await context.read(download)


@route("/downloads/statements/{period}.{kind}", *SETTLEMENT_READERS)
async def all_statements(request: Request, context: Context) -> Response:
    period = month_in(request.path_params["period"])
    return await context.read(
        lambda tx: _file(
            tx, f"statements-{period}", request, period, statements.bills_of(tx, period)
        )
    )


@route("/downloads/statements/{period}/{participant}.{kind}", *STATEMENT_READERS)
async def statement(request: Request, context: Context) -> Response:
    period, code = month_in(request.path_params["period"]), request.path_params["participant"]

    def download(tx: Tx) -> Response:
        bill = statements.find_bill(tx, period, code)
        if bill is None:
            raise refusal(ErrorCode.NOT_FOUND, f"{code} has no statement for {period}.")
        return _file(tx, f"statement-{period}-{code}", request, period, [bill])

    return await context.read(download)


def _file(
    tx: Tx, name: str, request: Request, period: Month, bills: list[statements.Bill]
) -> Response:
    row = records.find_settlement(tx, period)
    return _written(name, request, [bill.statement for bill in bills], row.account if row else None)


def _written(
    name: str,
    request: Request,
    found: list[Statement],
    account: Account | None,
    revised: Sequence[Payment] = (),
) -> Response:
    match request.path_params["kind"]:
        case "csv":
            return attachment(f"{name}.csv", settlement.lines_csv(found), CSV)
        case "xlsx":
            content = settlement.workbook(found, account, revised)
            return attachment(f"{name}.xlsx", content, XLSX)
        case _:
            raise refusal(ErrorCode.NOT_FOUND, "The address must end in .csv or .xlsx.")
