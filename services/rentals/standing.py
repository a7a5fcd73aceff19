"""Where a month stands: which results count, what they cover, and what is still to come."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import ColumnElement, func
from sqlalchemy.orm import defer
from sqlmodel import col, or_, select
from sqlmodel.sql.expression import SelectOfScalar

from domain.periods import Month
from domain.rentals.amounts import Amounts, add_up
from domain.rentals.coverage import Coverage, coverage_of
from services.market import Tx
from store.tables.rentals import (
    CaseResultRow,
    MarketCaseRow,
    MarketCaseStatus,
    RentalsPeriodRow,
    spans_in,
)

GONE = (MarketCaseStatus.REPLACED, MarketCaseStatus.WITHDRAWN)


@dataclass(frozen=True, slots=True)
class Standing:
    period: Month
    pattern_set_id: int | None
    result_ids: list[int]
    amounts: Amounts
    interval_count: int
    warning_count: int
    coverage: Coverage
    cases: Counter[MarketCaseStatus]

    @property
    def final(self) -> bool:
        return self.coverage.complete and not self.cases[MarketCaseStatus.QUEUED]


def in_periods(*periods: Month) -> ColumnElement[bool]:
    return or_(
        col(MarketCaseRow.first_period).in_(periods), col(MarketCaseRow.last_period).in_(periods)
    )


def live_cases(*periods: Month) -> SelectOfScalar[MarketCaseRow]:
    statement = select(MarketCaseRow).where(col(MarketCaseRow.status).not_in(GONE))
    return statement.where(in_periods(*periods)).order_by(col(MarketCaseRow.id))


def current_results(*periods: Month) -> SelectOfScalar[CaseResultRow]:
    """Those of the cases that stand, under each month's own patterns."""
    return select(CaseResultRow).where(*_current(periods))


def current_result_ids(period: Month) -> SelectOfScalar[int]:
    return select(CaseResultRow.id).where(*_current([period]))


def _current(periods: Collection[Month]) -> list[ColumnElement[bool]]:
    return [
        col(CaseResultRow.period).in_(periods),
        col(CaseResultRow.period) == RentalsPeriodRow.period,
        col(CaseResultRow.pattern_set_id) == RentalsPeriodRow.pattern_set_id,
        col(CaseResultRow.case_id) == MarketCaseRow.id,
        col(MarketCaseRow.status).not_in(GONE),
    ]


def minutes_calculated(tx: Tx, period: Month) -> int:
    """Doubled ones included. Far quicker than working out the coverage."""
    minutes = select(func.sum(CaseResultRow.minutes)).where(*_current([period]))
    return int(tx.session.exec(minutes).one() or 0)


def case_counts(tx: Tx, periods: Collection[Month]) -> dict[Month, Counter[MarketCaseStatus]]:
    keys = col(MarketCaseRow.first_period), col(MarketCaseRow.last_period)
    status = col(MarketCaseRow.status)
    statement = select(*keys, status, func.count()).where(in_periods(*periods))
    counts: dict[Month, Counter[MarketCaseStatus]] = defaultdict(Counter)
    for first, last, state, count in tx.session.exec(statement.group_by(*keys, status)):
        for period in {first, last}:
            counts[period][state] += count
    return counts


def standings(tx: Tx, periods: Collection[Month]) -> dict[Month, Standing]:
    results = defaultdict(list)
    light = defer(CaseResultRow.element_cents)  # type: ignore[arg-type]
    for result in tx.session.exec(current_results(*periods).options(light)):
        results[result.period].append(result)
    months = select(RentalsPeriodRow).where(col(RentalsPeriodRow.period).in_(periods))
    pattern_sets = {row.period: row.pattern_set_id for row in tx.session.exec(months)}
    counts = case_counts(tx, periods)
    return {
        period: Standing(
            period,
            pattern_sets.get(period),
            sorted(each.id for each in results[period]),
            add_up(each.amounts for each in results[period]),
            sum(each.interval_count for each in results[period]),
            sum(each.warning_count for each in results[period]),
            coverage_of(period, (s for each in results[period] for s in spans_in(each.spans))),
            counts[period],
        )
        for period in periods
    }


def standing_of(tx: Tx, period: Month) -> Standing:
    return standings(tx, [period])[period]
