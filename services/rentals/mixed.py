"""The operator's amount for a mixed constraint that binds. It is published with its reason."""

from typing import Any

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.participants import Scope
from domain.rentals.mixed import EnteredAmount, entry_faults
from services.market import Tx
from services.rentals.progress import RentalsStep, report
from services.rentals.standing import standing_of
from store.tables.rentals import MixedAmountRow


def enter_amount(tx: Tx, entry: EnteredAmount) -> None:
    """It holds for as long as the constraint binds in the very same results, and no others."""
    tx.require(Scope.OPERATOR)
    refuse_if_any(entry_faults(entry))
    binding = {each.name: each for each in standing_of(tx, entry.period).mixed}
    if entry.constraint not in binding:
        message = f"No mixed constraint {entry.constraint[:80]!r} binds in {entry.period}."
        raise refusal(ErrorCode.NOT_FOUND, message, "constraint")
    facts: dict[str, Any] = {
        "constraint": entry.constraint,
        "amount": entry.amount,
        "reason": entry.reason,
    }
    result_ids = binding[entry.constraint].result_ids
    tx.session.add(
        MixedAmountRow(period=entry.period, result_ids=result_ids, entered_at=tx.now, **facts)
    )
    tx.record("rentals.amount_entered", entry.period, facts)
    report(tx, [entry.period], RentalsStep.AMOUNT_ENTERED)
