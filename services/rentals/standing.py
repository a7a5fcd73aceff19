"""Where a month stands: which results count, what they cover, and what is still to come."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, func
from sqlmodel import col, or_, select
from sqlmodel.sql.expression import SelectOfScalar

from domain.periods import HALF_HOUR, Month
from domain.rentals.amounts import ZERO, Amounts, RentalsPart
from domain.rentals.coverage import Coverage, coverage_of
from domain.rentals.mixed import EnteredAmount, with_entered
from domain.rentals.weights import Weight, weighted_coverage
from services.market import Tx
from store.tables.rentals import (
    CaseResultRow,
    CaseSecondsRow,
    MarketCaseRow,
    MarketCaseStatus,
    MixedAmountRow,
    RentalsPeriodRow,
    spans_in,
    weights_in,
)

GONE = (MarketCaseStatus.REPLACED, MarketCaseStatus.WITHDRAWN)
# A result counts if its case stands, and it is on its month's own patterns and seconds.
COUNTS_NOW = (
    col(CaseResultRow.period) == RentalsPeriodRow.period,
    col(CaseResultRow.pattern_set_id) == RentalsPeriodRow.pattern_set_id,
    col(CaseResultRow.superseded).is_not(True),
    col(CaseResultRow.case_id) == MarketCaseRow.id,
    col(MarketCaseRow.status).not_in(GONE),
)
RESULT_SECONDS = func.coalesce(CaseResultRow.seconds, col(CaseResultRow.minutes) * 60)
_SUMMED = ("id", "period", "spans", "weights", "mixed", "interval_count", "warning_count")


@dataclass(frozen=True, slots=True, kw_only=True)
class BindingMixed:
    """A mixed constraint that binds in a month."""

    name: str
    interval_count: int
    result_ids: list[int]
    entered: EnteredAmount | None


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
    mixed: list[BindingMixed] = field(default_factory=list)

    @property
    def final(self) -> bool:
        return self.coverage.complete and not self.cases[MarketCaseStatus.QUEUED]

    @property
    def entered(self) -> list[EnteredAmount]:
        return [each.entered for each in self.mixed if each.entered]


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
    return [col(CaseResultRow.period).in_(periods), *COUNTS_NOW]


def seconds_calculated(tx: Tx, period: Month) -> int:
    """Doubled ones included. Far quicker than working out the coverage."""
    seconds = select(func.sum(RESULT_SECONDS)).where(*_current([period]))
    return int(tx.session.exec(seconds).one() or 0)


def minutes_calculated(tx: Tx, period: Month) -> int:
    return seconds_calculated(tx, period) // 60


def weights_between(tx: Tx, first: datetime, last: datetime) -> list[Weight]:
    """Those of the trading periods that start from `first` to `last`."""
    statement = select(CaseSecondsRow.start, CaseSecondsRow.case_number, CaseSecondsRow.seconds)
    rows = tx.session.exec(statement.where(col(CaseSecondsRow.start).between(first, last)))
    return [Weight(*row) for row in rows]


def weights_of(tx: Tx, period: Month) -> list[Weight]:
    return weights_between(tx, period.start, period.end - HALF_HOUR)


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
    columns = [getattr(CaseResultRow, name) for name in (*_SUMMED, *RentalsPart)]
    statement = select(MarketCaseRow.number, *columns).where(*_current(periods))
    for result in tx.session.exec(statement.order_by(CaseResultRow.id)):
        results[result.period].append(result)
    rows = select(RentalsPeriodRow).where(col(RentalsPeriodRow.period).in_(periods))
    months = {row.period: row for row in tx.session.exec(rows)}
    counts, found = case_counts(tx, periods), {}
    for period in periods:
        own, month = results[period], months.get(period)
        if month and month.weighted:
            used = (weight for each in own for weight in weights_in(each.weights, each.number))
            coverage = weighted_coverage(period, weights_of(tx, period), used)
        else:
            coverage = coverage_of(period, (s for each in own for s in spans_in(each.spans)))
        mixed = _binding_mixed(tx, period, own)
        amounts = Amounts(*(sum((getattr(r, part) for r in own), ZERO) for part in RentalsPart))
        found[period] = Standing(
            period,
            month.pattern_set_id if month else None,
            [each.id for each in own],
            with_entered(amounts, (each.entered for each in mixed if each.entered)),
            sum(each.interval_count for each in own),
            sum(each.warning_count for each in own),
            replace(coverage, awaited_amounts=tuple(m.name for m in mixed if not m.entered)),
            counts[period],
            mixed,
        )
    return found


def _binding_mixed(tx: Tx, period: Month, results: Sequence[Any]) -> list[BindingMixed]:
    intervals: dict[str, dict[int, int]] = defaultdict(dict)
    for result in results:
        for name, count in (result.mixed or {}).items():
            intervals[name][result.id] = count
    rows = select(MixedAmountRow).where(MixedAmountRow.period == period)
    entered = {
        row.constraint: EnteredAmount(
            period=period, constraint=row.constraint, amount=row.amount, reason=row.reason
        )
        for row in (tx.session.exec(rows.order_by(col(MixedAmountRow.id))) if intervals else ())
        if row.result_ids == list(intervals.get(row.constraint, ()))
    }
    return [
        BindingMixed(
            name=name,
            interval_count=sum(own.values()),
            result_ids=list(own),
            entered=entered.get(name),
        )
        for name, own in sorted(intervals.items())
    ]


def standing_of(tx: Tx, period: Month) -> Standing:
    return standings(tx, [period])[period]
