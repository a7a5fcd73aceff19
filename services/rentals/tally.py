"""A running count of each month's cases, so that one more case costs the same however many came."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from sqlalchemy import func
from sqlmodel import col, select

from domain.periods import Month
from services.market import Tx
from services.rentals import standing
from store.tables.rentals import CaseResultRow, MarketCaseRow, MarketCaseStatus, RentalsPeriodRow

_SECONDS = "seconds"


def tally_of(tx: Tx, period: Month) -> tuple[Counter[MarketCaseStatus], int]:
    """The cases at each stage, and the seconds that count. A month with no tally is counted."""
    month = tx.session.get_one(RentalsPeriodRow, period)
    if month.tally is None:
        counts = standing.case_counts(tx, [period])[period]
        seconds = standing.seconds_calculated(tx, period)
        month.tally = {_SECONDS: seconds} | {status.value: n for status, n in counts.items()}
    stages = {status: n for status in MarketCaseStatus if (n := month.tally.get(status))}
    return Counter(stages), month.tally[_SECONDS]


@contextmanager
def tallying(tx: Tx, cases: Collection[MarketCaseRow], *, new: bool = False) -> Iterator[None]:
    """Put this once around any change to these cases' statuses or results."""
    before = Counter[tuple[Month, str]]() if new else _shares(tx, cases)
    yield
    change = _shares(tx, cases)
    change.subtract(before)
    for (period, key), more in change.items():
        month = tx.session.get_one(RentalsPeriodRow, period)
        if more and month.tally is not None:
            month.tally = month.tally | {key: month.tally.get(key, 0) + more}


def _shares(tx: Tx, cases: Collection[MarketCaseRow]) -> Counter[tuple[Month, str]]:
    shares = Counter((period, str(case.status)) for case in cases for period in case.periods)
    statement = (
        select(col(CaseResultRow.period), func.sum(standing.RESULT_SECONDS))
        .where(col(CaseResultRow.case_id).in_([case.id for case in cases]), *standing.COUNTS_NOW)
        .group_by(col(CaseResultRow.period))
    )
    shares.update({(period, _SECONDS): int(total) for period, total in tx.session.exec(statement)})
    return shares
