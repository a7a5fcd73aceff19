"""Settlements and statements as CSV and xlsx."""

from collections.abc import Iterable, Iterator, Sequence

from domain.settlement.payments import Account, Payment, factor_as_decimal
from domain.settlement.statements import Statement
from domain.settlement.wash_ups import WashUp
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
_WASH_UPS = {
    "BillingPeriod": "billing_period",
    "Participant": "participant",
    "FTRPeriod": "period",
    "Revision": "revision",
    "PreviousAmount": "previous_amount",
    "RevisedAmount": "revised_amount",
    "Amount": "amount",
}


def lines_csv(statements: Iterable[Statement]) -> Iterator[bytes]:
    """One row for each sum to bill, and no totals: `Amount` adds up to the net amount."""
    return csv_chunks(LINE_HEADINGS, _lines(statements))


def workbook(
    statements: Sequence[Statement], account: Account | None, revised: Sequence[Payment] = ()
) -> bytes:
    """`account` is None while the period is not settled. `revised` are a revision's payments."""
    wash_ups = [each for statement in statements for each in statement.wash_ups]
    sums = _TOTALS | ({"WashUps": "wash_up_amount"} if wash_ups else {})
    totals = [
        [each.period, each.participant, *(getattr(each, name) for name in sums.values())]
        for each in statements
    ]
    sheets: dict[str, tuple[Sequence[str], Iterable[Sequence[object]]]] = {
        "Statements": (["BillingPeriod", "Participant", *sums], totals),
        "Lines": (LINE_HEADINGS, _lines(statements)),
        "Account": (["Item", "Value"], _account_rows(account)),
    }
    if wash_ups:
        sheets["Wash-ups"] = (list(_WASH_UPS), map(_wash_up_row, wash_ups))
    if revised:
        rows = ([each.holding.holder, each.holding.ftr_id, *_figures(each)] for each in revised)
        figures = LINE_HEADINGS[LINE_HEADINGS.index("HedgeType") :]
        sheets["Revised payments"] = (["Participant", "FTR_ID", *figures], rows)
    return write_workbook(sheets)


def _wash_up_row(wash_up: WashUp) -> list[object]:
    return [getattr(wash_up, name) for name in _WASH_UPS.values()]


def _figures(payment: Payment) -> list[object]:
    ftr, product = payment.holding, payment.holding.product
    return [
        *(product.type, product.source, product.sink, ftr.volume_mw),
        *(payment.provisional_hedge_value, payment.final_hedge_value),
        *(ftr.acquisition_cost, payment.amount),
    ]


def _lines(statements: Iterable[Statement]) -> Iterator[list[object]]:
    for statement in statements:
        whose = [statement.period, statement.participant]
        for payment in statement.payments:
            number = payment.holding.ftr_id
            yield [*whose, "FTR_PAYMENT", statement.period, number, None, *_figures(payment)]
        for each in statement.differences:
            kind = "DIFFERENCE_PAID_OUT" if each.amount > 0 else "DIFFERENCE_PAID_IN"
            yield [*whose, kind, each.period, None, each.assignment_id, *[None] * 7, each.amount]
        for wash_up in statement.wash_ups:
            yield [*whose, "WASH_UP", wash_up.period, *[None] * 9, wash_up.amount]


def _account_rows(account: Account | None) -> list[tuple[str, object]]:
    if account is None:
        return [("Not settled yet: no FTR payments are listed", None)]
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
