"""All that a sandbox's month needs before it can be settled, in one step."""

from dataclasses import dataclass
from decimal import Decimal

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.periods import Month
from services.actor import SYSTEM
from services.market import Tx
from services.rentals import cases
from services.sandbox.wholesale import wholesale_month
from services.settlement import prices, settling


@dataclass(frozen=True, slots=True, kw_only=True)
class MadeUpInputs:
    period: Month
    prices: prices.PriceFile
    cases: list[cases.CheckedCase]
    excess: Decimal


def make_up_month(tx: Tx, period: Month) -> MadeUpInputs:
    """The slow part, for a read transaction."""
    _check(tx, period)
    month, name = wholesale_month(period), f"made-up-final-prices-{period}.csv"
    files = month.cases(days=7, hourly=True)
    return MadeUpInputs(
        period=period,
        prices=prices.parse_price_file(tx, name, month.final_prices()),
        cases=[cases.check_case(content, case_name) for case_name, content in files],
        excess=month.loss_and_constraint_excess(),
    )


def deliver_made_up_month(tx: Tx, inputs: MadeUpInputs) -> None:
    """The market itself stands in for the Pricing Manager and the Clearing Manager."""
    _check(tx, inputs.period)
    visitor, tx.actor = tx.actor, SYSTEM
    try:
        prices.upload_prices(tx, inputs.prices)
        for case in inputs.cases:
            cases.add_case(tx, case)
        settling.set_excess(tx, inputs.period, inputs.excess)
    finally:
        tx.actor = visitor


def _check(tx: Tx, period: Month) -> None:
    tx.require(*settling.SETTLERS)
    if not tx.market.is_sandbox:
        raise refusal(ErrorCode.NOT_A_SANDBOX, "This is a real market, and takes no made-up data.")
    refuse_if_any(settling.period_faults(tx, period))
    if period not in settling.unsettled_periods(tx):
        raise refusal(ErrorCode.NOTHING_TO_SETTLE, f"{period} has no FTRs to settle.", "period")
