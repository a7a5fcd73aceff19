"""Must-run billing."""

from datetime import date
from decimal import Decimal

from api.context import Info, connection_of, prepared_change, read
from api.schema.common import Connection
from api.schema.fields import field_of, mutation, query
from api.schema.must_run.billing import (
    DeliverMustRunPurchasesInput,
    DeliverMustRunSalesInput,
    MustRunBilling,
    MustRunBillingPayload,
    MustRunCredit,
)
from domain.must_run.billing import TradingPeriod
from domain.participants import ParticipantRole, Scope
from domain.periods import Month
from formats.must_run.metering import read_purchases, read_sales
from services.market import Tx
from services.must_run import billing
from services.must_run.access import READERS
from store.paging import PageRequest, paginate_list


@query(*READERS, billing_period="The month of the trading days.")
async def must_run_billing(info: Info, billing_period: Month) -> MustRunBilling:
    """Part I, VI 1.3 to 1.8: what generators owe and purchasers receive, and the fees."""
    return await read(info, lambda tx: MustRunBilling.of(billing.billing(tx, billing_period)))


@field_of(MustRunBilling, *READERS, purchaser="Only this one's.", trading_day="Only this day's.")
async def credits(
    root: MustRunBilling,
    purchaser: str | None = None,
    trading_day: date | None = None,
    first: int = 100,
    after: str | None = None,
) -> Connection[MustRunCredit]:
    """Each purchaser's revenue in each trading period, in time order."""
    wanted = [
        credit
        for credit in root.all_credits
        if purchaser in (None, credit.purchaser) and trading_day in (None, credit.day)
    ]
    request = PageRequest(first, after)
    return connection_of(paginate_list(wanted, request).map(MustRunCredit.of), request)


def _payload(tx: Tx, month: Month) -> MustRunBillingPayload:
    return MustRunBillingPayload(billing=MustRunBilling.of(billing.billing(tx, month)))


@mutation(Scope.CLEARING_MANAGER)
async def deliver_must_run_purchases(
    info: Info, input: DeliverMustRunPurchasesInput
) -> MustRunBillingPayload:
    """Part I, VI 1.6: give the purchases that share out a month's auction revenue."""
    month = input.billing_period

    def parse(tx: Tx) -> tuple[dict[TradingPeriod, dict[str, Decimal]], bytes]:
        content, known = (
            input.file.content(),
            billing.codes_with_role(tx, ParticipantRole.PURCHASER),
        )
        return read_purchases(content, input.file.name, month, known), content

    return await prepared_change(
        info,
        input,
        parse,
        lambda tx, parsed: billing.deliver_purchases(tx, month, *parsed),
        lambda tx, _: _payload(tx, month),
    )


@mutation(Scope.CLEARING_MANAGER)
async def deliver_must_run_sales(
    info: Info, input: DeliverMustRunSalesInput
) -> MustRunBillingPayload:
    """Part I, VI 1.8: give a month's auction fee, and the sales that share it out."""
    month = input.billing_period

    def parse(tx: Tx) -> tuple[dict[str, Decimal], bytes]:
        content, known = (
            input.file.content(),
            billing.codes_with_role(tx, ParticipantRole.GENERATOR),
        )
        return read_sales(content, input.file.name, month, known), content

    return await prepared_change(
        info,
        input,
        parse,
        lambda tx, parsed: billing.deliver_sales(tx, month, input.monthly_fee, *parsed),
        lambda tx, _: _payload(tx, month),
    )
