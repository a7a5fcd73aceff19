"""A must-run billing period."""

from datetime import date
from decimal import Decimal

import strawberry

from api.schema.common import FileInput, MutationInput, Payload
from api.schema.fields import PUBLIC, about, input_type, output
from domain.must_run.billing import Credit
from domain.periods import Month
from services.must_run.access import READERS
from services.must_run.billing import Billing


@output(*READERS)
class MustRunGeneratorBill:
    """What a generator owes for a billing period, in dollars."""

    generator: str = about("Its code.")
    rights_amount: Decimal = about("Part I, VI 1.3: for the rights that it held.")
    sold_mwh: Decimal | None = about("What it sold. Null until sales are delivered.")
    fee: Decimal | None = about("Part I, VI 1.8: its share of the fee. Null until then too.")
    total: Decimal | None = about("Rights and fee together.")


@output(*READERS)
class MustRunPurchaserBill:
    """What a purchaser receives for a billing period."""

    purchaser: str = about("Its code.")
    amount: Decimal = about("The sum of its credits, in dollars.")


@output(*READERS)
class MustRunCredit:
    """Part I, VI 1.6: a purchaser's auction revenue in one trading period."""

    purchaser: str = about("Its code.")
    trading_day: date = about("The day.")
    trading_period: int = about("The half-hour, from 1.")
    purchased_mwh: Decimal = about("What it bought.")
    amount: Decimal = about("What it receives, in dollars.")

    @staticmethod
    def of(credit: Credit) -> "MustRunCredit":
        return MustRunCredit(
            purchaser=credit.purchaser,
            trading_day=credit.day,
            trading_period=credit.trading_period,
            purchased_mwh=credit.purchased_mwh,
            amount=credit.amount,
        )


@output(*READERS)
class MustRunBilling:
    """The must-run amounts for a month's invoices. A participant sees only its own lines."""

    billing_period: Month = about("The month of the trading days.")
    complete: bool = about("Whether it is ready to invoice.")
    waiting_for: list[str] = about("Each reason that it is not.")
    revenue: Decimal = about("What all generators pay for rights, in dollars.")
    unshared_revenue: Decimal = about("The part that falls in trading periods with no purchases.")
    monthly_fee: Decimal | None = about("The Clearing Manager's fee. Null until it is delivered.")
    generators: list[MustRunGeneratorBill] = about("What each generator owes.")
    purchasers: list[MustRunPurchaserBill] = about("What each purchaser receives.")
    download_url: str = about("The same figures, with every credit, as a workbook.")
    all_credits: strawberry.Private[list[Credit]]

    @staticmethod
    def of(billing: Billing) -> "MustRunBilling":
        return MustRunBilling(
            billing_period=billing.month,
            complete=not billing.waiting_for,
            waiting_for=billing.waiting_for,
            revenue=billing.revenue,
            unshared_revenue=billing.unshared_revenue,
            monthly_fee=billing.monthly_fee,
            generators=[
                MustRunGeneratorBill(
                    generator=bill.generator,
                    rights_amount=bill.rights_amount,
                    sold_mwh=bill.sold_mwh,
                    fee=bill.fee,
                    total=bill.total,
                )
                for bill in billing.generators
            ],
            purchasers=[
                MustRunPurchaserBill(purchaser=code, amount=amount)
                for code, amount in billing.purchasers.items()
            ],
            download_url=f"/downloads/must-run/billing/{billing.month}.xlsx",
            all_credits=billing.credits,
        )


@input_type
class DeliverMustRunPurchasesInput(MutationInput):
    """Every purchaser's reconciled purchases. They replace any sent before for the month."""

    billing_period: Month = about("The month.")
    file: FileInput = about("A table of purchaser, date, trading_period, mwh and maybe node.")


@input_type
class DeliverMustRunSalesInput(MutationInput):
    """Every generator's reconciled sales. They replace any sent before for the month."""

    billing_period: Month = about("The month.")
    monthly_fee: Decimal = about("The auction fee that generators share, in dollars.")
    file: FileInput = about("A table of generator and mwh, maybe by date, period and node.")


@output(PUBLIC)
class MustRunBillingPayload(Payload):
    """A billing period after a delivery."""

    billing: MustRunBilling | None = about("Its figures.", default=None)
