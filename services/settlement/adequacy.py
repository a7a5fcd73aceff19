"""Revenue adequacy over time, and the reviews of the grid policy that it calls for."""

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import Scope
from domain.periods import Month, nz_text
from domain.settlement import adequacy
from domain.settlement.adequacy import FOUND_BY_SETTLEMENT, ReviewReason, Standing
from domain.text import MAX_REASON, text_faults
from services.market import Tx
from services.records.settlement_revisions import latest_revisions
from services.records.settlements import serial_in
from store.paging import Page, PageRequest, paginate
from store.tables.settlement import GridPolicyReviewRow

REVIEW_EVENT = "grid_policy_review.raised"


def standings(tx: Tx) -> list[Standing]:
    return adequacy.standings(row.outcome for row in latest_revisions(tx))


def raise_due_reviews(tx: Tx) -> None:
    """Allocation Plan 4.9: each trigger in the settled history is raised once."""
    raised = {(row.reason, row.period) for row in tx.session.exec(select(GridPolicyReviewRow))}
    for trigger in adequacy.review_triggers(row.outcome for row in latest_revisions(tx)):
        if (trigger.reason, trigger.period) not in raised:
            _raise(tx, trigger.reason, trigger.message, trigger.period)


def raise_review(tx: Tx, reason: ReviewReason, message: str) -> GridPolicyReviewRow:
    """Allocation Plan 4.9: the triggers that only people can see."""
    tx.require(Scope.OPERATOR)
    faults = text_faults(message, "message", most=MAX_REASON)
    if reason in FOUND_BY_SETTLEMENT:
        faults.append(
            Fault(ErrorCode.INVALID_REASON, f"Only settlement raises {reason}.", ("reason",))
        )
    refuse_if_any(faults)
    return _raise(tx, reason, message.strip(), None)


def _raise(tx: Tx, reason: ReviewReason, message: str, period: Month | None) -> GridPolicyReviewRow:
    row = GridPolicyReviewRow(reason=reason, period=period, message=message, raised_at=tx.now)
    tx.session.add(row)
    tx.session.flush()
    tx.record(REVIEW_EVENT, row.id, {"reason": reason, "period": period, "message": message})
    return row


def complete_review(tx: Tx, review_id: str, outcome: str) -> GridPolicyReviewRow:
    tx.require(Scope.OPERATOR)
    row = get_review(tx, review_id)
    faults = text_faults(outcome, "outcome", most=MAX_REASON)
    if row.completed_at:
        message = f"Review {row.id} was completed on {nz_text(row.completed_at)}."
        faults.append(Fault(ErrorCode.ALREADY_COMPLETED, message, ("id",)))
    refuse_if_any(faults)
    row.completed_at, row.outcome = tx.now, outcome.strip()
    tx.record("grid_policy_review.completed", row.id, {"outcome": row.outcome})
    return row


def get_review(tx: Tx, review_id: str) -> GridPolicyReviewRow:
    row = tx.session.get(GridPolicyReviewRow, serial_in(review_id))
    if row is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no review {review_id[:40]!r}.", "id")
    return row


def list_reviews(tx: Tx, request: PageRequest, completed: bool | None) -> Page[GridPolicyReviewRow]:
    statement = select(GridPolicyReviewRow)
    if completed is not None:
        done = col(GridPolicyReviewRow.completed_at).is_not(None)
        statement = statement.where(done if completed else ~done)
    return paginate(tx.session, statement, [GridPolicyReviewRow.id], request, descending=True)
