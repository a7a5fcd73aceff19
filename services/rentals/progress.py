"""What follows any change to a month's cases or patterns: a revision if one is due, and news."""

from collections.abc import Iterable, Sequence
from enum import StrEnum

from domain.periods import Month
from services.market import Tx
from services.rentals import advice
from services.rentals.tally import tally_of
from store.tables.rentals import MarketCaseRow, MarketCaseStatus

PROGRESS_EVENT = "rentals.progress"


class RentalsStep(StrEnum):
    CASE_UPLOADED = "CASE_UPLOADED"
    CASE_RETRIED = "CASE_RETRIED"
    CASE_CALCULATED = "CASE_CALCULATED"
    CASE_FAILED = "CASE_FAILED"
    CASE_WITHDRAWN = "CASE_WITHDRAWN"
    PATTERNS_CHANGED = "PATTERNS_CHANGED"
    SECONDS_CHANGED = "SECONDS_CHANGED"
    AMOUNT_ENTERED = "AMOUNT_ENTERED"


def report(
    tx: Tx,
    periods: Iterable[Month],
    step: RentalsStep,
    case: MarketCaseRow | None = None,
    *,
    together: Sequence[MarketCaseRow] = (),
) -> None:
    """`together` lists the cases when several take a step at once. `case` is then the last."""
    for period in sorted(set(periods)):
        counts, seconds = tally_of(tx, period)
        may_be_final = (
            seconds >= period.hours * 3600
            and not counts[MarketCaseStatus.QUEUED]
            and step is not RentalsStep.CASE_UPLOADED
        )
        revision = advice.revise_if_final(tx, period) if may_be_final else None
        data: dict[str, object] = {
            "step": step,
            "case": case and case.id,
            "case_name": case and case.name,
            "sha256": case and case.sha256,
            "cases": dict(counts),
            "minutes": seconds // 60,
            "revision": revision and revision.number,
        }
        if len(together) > 1:
            data["together"] = {str(each.id): each.sha256 for each in together}
        tx.record(PROGRESS_EVENT, period, data)
