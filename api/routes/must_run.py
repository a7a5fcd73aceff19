"""Must-run downloads."""

from starlette.requests import Request
from starlette.responses import Response

from api.context import Context
from api.http import XLSX, attachment, month_in, route
from formats.tables import write_workbook
from services.market import Tx
from services.must_run.access import READERS
from services.must_run.billing import billing


@route("/downloads/must-run/billing/{month}.xlsx", *READERS)
async def must_run_billing(request: Request, context: Context) -> Response:
    """A billing period's must-run amounts. A participant gets only its own lines."""
    month = month_in(request.path_params["month"])

    def workbook(tx: Tx) -> bytes:
        found = billing(tx, month)
        bills = [
            (b.generator, b.rights_amount, b.sold_mwh, b.fee, b.total) for b in found.generators
        ]
        credits = (
            (c.purchaser, c.day, c.trading_period, c.purchased_mwh, c.amount) for c in found.credits
        )
        summary = [
            ("billing_period", month),
            ("complete", not found.waiting_for),
            ("revenue", found.revenue),
            ("unshared_revenue", found.unshared_revenue),
            ("monthly_fee", found.monthly_fee),
            *(("waiting_for", reason) for reason in found.waiting_for),
        ]
        return write_workbook(
            {
                "Summary": (["item", "value"], summary),
                "Generators": (["generator", "rights_amount", "sold_mwh", "fee", "total"], bills),
                "Purchasers": (["purchaser", "amount"], found.purchasers.items()),
                "Credits": (["purchaser", "date", "trading_period", "mwh", "amount"], credits),
            }
        )

    return attachment(f"must-run-{month}.xlsx", await context.read(workbook), XLSX)
