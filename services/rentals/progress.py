"""What follows any change to a month's cases or patterns: a revision if one is due, and news."""

from collections.abc import Iterable
from enum import StrEnum

from domain.periods import Month
from services.market import Tx
from services.rentals import advice, standing
from store.tables.rentals import MarketCaseRow, MarketCaseStatus

PROGRESS_EVENT = "rentals.progress"


class RentalsStep(StrEnum):
    CASE_UPLOADED = "CASE_UPLOADED"
    CASE_RETRIED = "CASE_RETRIED"
    CASE_CALCULATED = "CASE_CALCULATED"
    CASE_FAILED = "CASE_FAILED"
    CASE_WITHDRAWN = "CASE_WITHDRAWN"
    PATTERNS_CHANGED = "PATTERNS_CHANGED"


def report(
    tx: Tx, periods: Iterable[Month], step: RentalsStep, case: MarketCaseRow | None = None
) -> None:
    for period in sorted(set(periods)):
        counts = standing.case_counts(tx, [period])[period]
        minutes = standing.minutes_calculated(tx, period)
        may_be_final = minutes >= period.hours * 60 and not counts[MarketCaseStatus.QUEUED]
        revision = advice.revise_if_final(tx, period) if may_be_final else None
        data = {
            "step": step,
            "case": case and case.id,
            "case_name": case and case.name,
            "sha256": case and case.sha256,
            "cases": dict(counts),
            "minutes": minutes,
            "revision": revision and revision.number,
        }
        tx.record(PROGRESS_EVENT, period, data)
