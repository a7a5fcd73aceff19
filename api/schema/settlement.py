"""A period's account and its payments."""

from collections.abc import Sequence
from dataclasses import fields
from datetime import datetime
from decimal import Decimal

import strawberry

from api.schema.common import MutationInput, Payload, UserError
from api.schema.fields import MEMBERS, PUBLIC, about, input_type, output
from domain.periods import Month
from domain.products import FtrType
from domain.settlement import wash_ups
from domain.settlement.payments import Account, Payment, factor_as_decimal, total
from domain.settlement.statements import Statement
from services.records.settlements import SETTLEMENT_READERS
from store.tables.settlement import AnySettlement

STATEMENT_READERS = (*MEMBERS, *SETTLEMENT_READERS)


@output(PUBLIC)
class FtrAccount:
    """Allocation Plan 2.8 and 2.9: one period's account, in dollars."""

    rentals_advised: Decimal | None = about("The rentals that the FTR Manager advised, if any.")
    loss_and_constraint_excess: Decimal = about("The whole market's excess for the period.")
    whole_excess: bool = about("Whether policy gave FTRs the whole excess.")
    rentals_amount: Decimal = about("The lesser of the two above, or by policy the whole excess.")
    acquisition_costs: Decimal = about("The sum of the FTRs' acquisition costs.")
    differences_paid_in: Decimal = about("Paid by assignors of its FTRs, whenever billed.")
    differences_paid_out: Decimal = about("Paid to assignors of its FTRs.")
    amount: Decimal = about("Rentals amount + acquisition costs + differences in − out.")
    provisional_hedge_values: Decimal = about("The sum of the hedge values before scaling.")
    scaling_factor: Decimal = about("From 0 to 1, cut to 12 places. Payments use the exact ratio.")
    revenue_adequate: bool = about("Whether the amount covers the hedge values in full.")

    @staticmethod
    def of(account: Account) -> "FtrAccount":
        return FtrAccount(
            rentals_advised=account.rentals_advised,
            loss_and_constraint_excess=account.loss_and_constraint_excess,
            whole_excess=account.whole_excess,
            rentals_amount=account.rentals_amount,
            acquisition_costs=account.acquisition_costs,
            differences_paid_in=account.differences_paid_in,
            differences_paid_out=account.differences_paid_out,
            amount=account.amount,
            provisional_hedge_values=account.provisional_hedge_values,
            scaling_factor=factor_as_decimal(account.scaling_factor),
            revenue_adequate=account.revenue_adequate,
        )


@output(PUBLIC)
class WashUp:
    """What a revision changes in one participant's FTR payments, in dollars.

    It is public, as each FTR's holder and payment are.
    """

    period: Month = about("The FTR period that was settled again.")
    revision: int = about("The revision that gave rise to it.")
    billing_period: Month = about("The month of that revision, whose statement bills it.")
    participant: str = about("The participant's code.")
    previous_amount: Decimal = about("Its FTR payments in the revision before.")
    revised_amount: Decimal = about("Its FTR payments in this revision.")
    amount: Decimal = about("Revised − previous. Positive is paid to the participant.")

    @staticmethod
    def of(wash_up: wash_ups.WashUp) -> "WashUp":
        same = {field.name: getattr(wash_up, field.name) for field in fields(wash_up)}
        return WashUp(**same, amount=wash_up.amount)


@output(PUBLIC)
class Settlement:
    """One revision of a settled FTR period. It never changes. Dollars exclude GST."""

    period: Month = about("The FTR period.")
    revision: int = about("1 for its first settlement, and one more for each after.", default=1)
    reason: str | None = about("Why it was settled again. Null for the first.", default=None)
    settled_at: datetime = about("When it was settled.")
    account: FtrAccount = about("Its account and scaling factor.")
    ftr_count: int = about("How many FTRs were settled.")
    final_hedge_values: Decimal = about("The sum of the hedge values after scaling.")
    ftr_payments: Decimal = about("The sum of the payments: those values less acquisition costs.")
    surplus: Decimal = about("What stays in the account. Negative only if its amount was.")
    differences_billed: Decimal = about(
        "Paid by assignors for the assignments made in this month, of any period's FTRs."
    )
    wash_ups_billed: Decimal = about(
        "The sum of earlier periods' wash-ups that were made in this month.",
        default=Decimal("0.00"),
    )
    net_amount: Decimal = about(
        "FTR payments + differences paid out − differences billed + wash-ups billed. The period's "
        "statements, and its own wash-ups up to this revision, add up to this."
    )
    download_url: str | None = about("Every line to bill, as CSV.", *SETTLEMENT_READERS)
    workbook_url: str | None = about("The account, statements and lines.", *SETTLEMENT_READERS)

    @staticmethod
    def of(row: AnySettlement) -> "Settlement":
        which = f"?revision={row.revision}" if row.revision > 1 else ""
        return Settlement(
            period=row.period,
            revision=row.revision,
            reason=row.reason,
            wash_ups_billed=row.wash_ups_billed or total(()),
            settled_at=row.settled_at,
            account=FtrAccount.of(row.account),
            ftr_count=row.ftr_count,
            final_hedge_values=row.final_hedge_values,
            ftr_payments=row.ftr_payments,
            surplus=row.surplus,
            differences_billed=row.differences_billed,
            net_amount=row.net_amount,
            download_url=f"/downloads/settlements/{row.period}.csv{which}",
            workbook_url=f"/downloads/settlements/{row.period}.xlsx{which}",
        )


@output(*STATEMENT_READERS)
class FtrPayment:
    """Allocation Plan 2.9: the settlement of one FTR, in dollars."""

    ftr_id: strawberry.ID = about("The FTR's number in the register.")
    participant: str = about("The code of its holder at the end of the period.")
    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub's code.")
    sink: str = about("The sink hub's code.")
    mw: Decimal = about("Its volume, which is 0 if it was sold out.")
    provisional_hedge_value: Decimal = about("Its hedge value before scaling.")
    final_hedge_value: Decimal = about("Its hedge value after scaling.")
    acquisition_cost: Decimal = about("Its cost, net of sales.")
    amount: Decimal = about("Final hedge value − acquisition cost. Positive is paid to the holder.")

    @staticmethod
    def of(payment: Payment) -> "FtrPayment":
        holding = payment.holding
        return FtrPayment(
            ftr_id=strawberry.ID(str(holding.ftr_id)),
            participant=holding.holder,
            type=holding.product.type,
            source=holding.product.source,
            sink=holding.product.sink,
            mw=holding.volume_mw,
            provisional_hedge_value=payment.provisional_hedge_value,
            final_hedge_value=payment.final_hedge_value,
            acquisition_cost=holding.acquisition_cost,
            amount=payment.amount,
        )


@output(*SETTLEMENT_READERS)
class CompanyAmount:
    """What one participant's statement would come to, in dollars. Positive is paid to it."""

    participant: str = about("The participant's code.")
    ftr_payments: Decimal = about("Its FTRs' final hedge values − their acquisition costs.")
    differences: Decimal = about("Difference payments to it − those from it.")
    wash_up_amount: Decimal = about("Its wash-ups of earlier periods, billed in this month.")
    amount: Decimal = about("The sum of those three.")

    @staticmethod
    def of(statement: Statement) -> "CompanyAmount":
        return CompanyAmount(
            participant=statement.participant,
            ftr_payments=statement.ftr_payments,
            differences=statement.differences_paid_out - statement.differences_paid_in,
            wash_up_amount=statement.wash_up_amount,
            amount=statement.net_amount,
        )


@output(*SETTLEMENT_READERS)
class SettlementPreview:
    """What settling a period now would give, or what stops it."""

    period: Month = about("The FTR period.")
    ftr_count: int = about("How many FTRs it has.")
    ftrs_without_cost: int = about("How many were imported with a blank cost, which counts as 0.")
    rentals_advised: Decimal | None = about("The advised rentals, once there are any.")
    loss_and_constraint_excess: Decimal | None = about("The excess, once it is delivered.")
    ready: bool = about("Whether `settlePeriod` would succeed.")
    blockers: list[UserError] = about("The faults that `settlePeriod` would give.")
    account: FtrAccount | None = about("The account that it would have, if it is ready.")
    amounts: Sequence[CompanyAmount] = about("Each company's amount, if it is ready.", default=())


@output(PUBLIC)
class SettlementPolicy:
    """The choices that settlement follows."""

    whole_excess: bool = about(
        "Whether FTRs get the whole loss and constraint excess, rather than the advised rentals."
    )


@input_type
class SetSettlementPolicyInput(MutationInput):
    """The policy for periods that are settled from now on."""

    whole_excess: bool = about("Whether FTRs get the whole loss and constraint excess.")


@output(PUBLIC)
class SettlementPolicyPayload(Payload):
    """The policy after a change."""

    policy: SettlementPolicy | None = about("The policy.", default=None)


@input_type
class SetLossAndConstraintExcessInput(MutationInput):
    """A month's loss and constraint excess."""

    period: Month = about("A month that has ended and is not settled.")
    amount: Decimal = about("In dollars, zero or more.")


@output(PUBLIC)
class SettlementPreviewPayload(Payload):
    """Where a period stands after one of its inputs has changed."""

    preview: SettlementPreview | None = about("What settling it would give.", default=None)


@input_type
class SettlePeriodInput(MutationInput):
    """The period to settle."""

    period: Month = about("An FTR period that has ended.")


@input_type
class DeliverMadeUpMonthInput(MutationInput):
    """The sandbox's month to make ready."""

    period: Month = about("A month that has ended, and has FTRs to settle.")


@output(PUBLIC)
class SettlementPayload(Payload):
    """A period that has just been settled."""

    settlement: Settlement | None = about("Its settlement.", default=None)


@output(PUBLIC)
class SettlementEvent:
    """A period was settled, or settled again."""

    cursor: str = about("Give this as `after` to resume from here.")
    settlement: Settlement = about("The revision that was made.")
