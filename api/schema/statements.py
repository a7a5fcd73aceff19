"""What one participant is billed, and what its holdings are worth so far."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import strawberry

from api.schema.fields import about, output
from api.schema.settlement import STATEMENT_READERS, WashUp
from domain.periods import Month
from domain.products import FtrType
from domain.settlement import statements, valuation
from domain.settlement.payments import Difference, factor_as_decimal
from services.settlement.statements import Bill


@output(*STATEMENT_READERS)
class StatementDifference:
    """Allocation Plan 2.6: a difference payment on a statement. It is never scaled."""

    assignment_id: strawberry.ID = about("The assignment that gave rise to it.")
    period: Month = about("The period of the FTR that was assigned.")
    amount: Decimal = about("Positive is paid to the assignor, and negative by it.")

    @staticmethod
    def of(difference: Difference) -> "StatementDifference":
        return StatementDifference(
            assignment_id=strawberry.ID(difference.assignment_id),
            period=difference.period,
            amount=difference.amount,
        )


@output(*STATEMENT_READERS)
class Statement:
    """What one participant pays or is paid for a billing period, in dollars excluding GST."""

    period: Month = about("The billing period. Money moves in the month after it.")
    participant: str = about("The participant's code.")
    participant_name: str = about("Its name.")
    settled: bool = about("Until this is true, it holds no FTR payments.")
    scaling_factor: Decimal | None = about("The factor of the period's first settlement, if any.")
    provisional_hedge_values: Decimal = about("Its FTRs' hedge values before scaling.")
    final_hedge_values: Decimal = about("Its FTRs' hedge values after scaling.")
    acquisition_costs: Decimal = about("Its FTRs' acquisition costs.")
    ftr_payments: Decimal = about("Final hedge values − acquisition costs.")
    differences_paid_in: Decimal = about("What it pays on the assignments it made in the month.")
    differences_paid_out: Decimal = about("What it is paid on its assignments of the month's FTRs.")
    net_amount: Decimal = about(
        "FTR payments + differences out − in + wash-ups. Positive is paid to it."
    )
    differences: list[StatementDifference] = about("Each difference payment.")
    wash_up_amount: Decimal = about("The sum of its wash-ups.", default=Decimal("0.00"))
    wash_ups: Sequence[WashUp] = about(
        "From each revision of an earlier period that was made in this month.", default=()
    )
    download_url: str = about("Its lines, as CSV.")
    workbook_url: str = about("Its totals and lines, as xlsx.")
    lines: strawberry.Private[statements.Statement]

    @staticmethod
    def of(bill: Bill) -> "Statement":
        lines, factor = bill.statement, bill.scaling_factor
        address = f"/downloads/statements/{lines.period}/{lines.participant}"
        return Statement(
            period=lines.period,
            participant=lines.participant,
            participant_name=bill.participant_name,
            settled=factor is not None,
            scaling_factor=None if factor is None else factor_as_decimal(factor),
            provisional_hedge_values=lines.provisional_hedge_values,
            final_hedge_values=lines.final_hedge_values,
            acquisition_costs=lines.acquisition_costs,
            ftr_payments=lines.ftr_payments,
            differences_paid_in=lines.differences_paid_in,
            differences_paid_out=lines.differences_paid_out,
            net_amount=lines.net_amount,
            differences=[StatementDifference.of(each) for each in lines.differences],
            wash_up_amount=lines.wash_up_amount,
            wash_ups=[WashUp.of(each) for each in lines.wash_ups],
            download_url=f"{address}.csv",
            workbook_url=f"{address}.xlsx",
            lines=lines,
        )


@output(*STATEMENT_READERS)
class FtrValueToDate:
    """One FTR's value so far, in dollars before scaling."""

    ftr_id: strawberry.ID = about("The FTR's number in the register.")
    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub's code.")
    sink: str = about("The sink hub's code.")
    mw: Decimal = about("Its volume.")
    trading_periods: int = about("How many trading periods have prices at both of its hubs.")
    hedge_value: Decimal = about("What it earned in those.")
    acquisition_cost: Decimal = about("Its cost for the whole month.")
    cost_to_date: Decimal = about("The share of that cost for the trading periods counted.")
    net_to_date: Decimal = about("Hedge value − cost to date.")

    @staticmethod
    def of(line: valuation.ValueToDate) -> "FtrValueToDate":
        holding = line.holding
        return FtrValueToDate(
            ftr_id=strawberry.ID(str(holding.ftr_id)),
            type=holding.product.type,
            source=holding.product.source,
            sink=holding.product.sink,
            mw=holding.volume_mw,
            trading_periods=line.trading_periods,
            hedge_value=line.hedge_value,
            acquisition_cost=holding.acquisition_cost,
            cost_to_date=line.cost_to_date,
            net_to_date=line.hedge_value - line.cost_to_date,
        )


@output(*STATEMENT_READERS)
class MonthToDate:
    """A participant's holdings, valued on the prices so far. It is not a bill."""

    period: Month = about("The FTR period.")
    participant: str = about("The participant's code.")
    provisional: bool = about("Always true: interim prices count, and nothing is scaled.")
    priced_through: date | None = about("The latest trading date that has a price.")
    trading_periods: int = about("How many trading periods the whole month has.")
    hedge_value: Decimal = about("What its FTRs have earned so far.")
    acquisition_cost: Decimal = about("Their cost for the whole month.")
    cost_to_date: Decimal = about("The share of that cost for the trading periods counted.")
    net_to_date: Decimal = about("Hedge value − cost to date.")
    lines: strawberry.Private[list[valuation.ValueToDate]]
