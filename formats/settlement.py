"""Settlements and statements as CSV and xlsx."""

from collections.abc import Iterable, Iterator, Sequence

from domain.settlement.payments import Account, factor_as_decimal
from domain.settlement.statements import Statement
from formats.tables import csv_chunks, write_workbook

LINE_HEADINGS = [
    "BillingPeriod",
    "Participant",
    "Kind",
    "FTRPeriod",
    "FTR_ID",
    "AssignmentID",
    "HedgeType",
    "Source",
    "Sink",
    "MW",
    "ProvisionalHedgeValue",
    "FinalHedgeValue",
    "AcquisitionCost",
    "Amount",
]
_TOTALS = {
    "ProvisionalHedgeValues": "provisional_hedge_values",
    "FinalHedgeValues": "final_hedge_values",
    "AcquisitionCosts": "acquisition_costs",
    "FTRPayments": "ftr_payments",
    "DifferencesPaidIn": "differences_paid_in",
    "DifferencesPaidOut": "differences_paid_out",
    "NetAmount": "net_amount",
}


def lines_csv(statements: Iterable[Statement]) -> Iterator[bytes]:
    """One row for each sum to bill, and no totals: `Amount` adds up to the net amount."""
    return csv_chunks(LINE_HEADINGS, _lines(statements))


def workbook(statements: Sequence[Statement], account: Account | None) -> bytes:
    """`account` is None while the period is not settled."""
    totals = [
        [each.period, each.participant, *(getattr(each, name) for name in _TOTALS.values())]
        for each in statements
    ]
    return write_workbook(
        {
            "Statements": (["BillingPeriod", "Participant", *_TOTALS], totals),
            "Lines": (LINE_HEADINGS, _lines(statements)),
            "Account": (["Item", "Value"], _account_rows(account)),
        }
    )


def _lines(statements: Iterable[Statement]) -> Iterator[list[object]]:
    for statement in statements:
        whose = [statement.period, statement.participant]
        for payment in statement.payments:
            ftr, product = payment.holding, payment.holding.product
            yield [
                *whose,
                *("FTR_PAYMENT", statement.period, ftr.ftr_id, None),
                *(product.type, product.source, product.sink, ftr.volume_mw),
                *(payment.provisional_hedge_value, payment.final_hedge_value),
                *(ftr.acquisition_cost, payment.amount),
            ]
        for each in statement.differences:
            kind = "DIFFERENCE_PAID_OUT" if each.amount > 0 else "DIFFERENCE_PAID_IN"
            yield [*whose, kind, each.period, None, each.assignment_id, *[None] * 7, each.amount]


def _account_rows(account: Account | None) -> list[tuple[str, object]]:
    if account is None:
        return [("Not settled yet: only difference payments are listed", None)]
    return [
        ("Rentals advised ($)", account.rentals_advised),
        ("Loss and constraint excess ($)", account.loss_and_constraint_excess),
        ("Rentals amount ($)", account.rentals_amount),
        ("Acquisition costs ($)", account.acquisition_costs),
        ("Differences paid in ($)", account.differences_paid_in),
        ("Differences paid out ($)", account.differences_paid_out),
        ("Account amount ($)", account.amount),
        ("Provisional hedge values ($)", account.provisional_hedge_values),
        ("Scaling factor", factor_as_decimal(account.scaling_factor)),
        ("Revenue adequate", account.revenue_adequate),
    ]
