"""Which results each case should have, given its months' patterns and seconds."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlmodel import col, select

from domain.periods import Month
from domain.rentals.weights import Weight, seconds_by_case
from services.market import Tx
from store.tables.rentals import (
    CaseResultRow,
    CaseSecondsRow,
    MarketCaseRow,
    MarketCaseStatus,
    RentalsPeriodRow,
    stored_weights,
)


@dataclass(frozen=True, slots=True)
class Basis:
    """What a case's result in one month is calculated from, besides the case."""

    pattern_set_id: int | None
    seconds: dict[datetime, int] | None
    """By the start of each trading period. None in a month without weights."""


@dataclass(frozen=True, slots=True)
class Plan:
    wanted: dict[Month, Basis]
    to_do: dict[Month, Basis]
    """Those that have patterns, and no result yet."""
    superseded: dict[int, bool]
    """Its results, by id, that have come to be on other seconds than it has, or ceased to."""

    @property
    def status_when_idle(self) -> MarketCaseStatus:
        if not self.wanted:
            return MarketCaseStatus.SET_ASIDE
        ready = all(basis.pattern_set_id is not None for basis in self.wanted.values())
        return MarketCaseStatus.CALCULATED if ready else MarketCaseStatus.WAITING


def plans_for(tx: Tx, cases: Sequence[MarketCaseRow]) -> dict[int, Plan]:
    """A case with seconds counts for those alone. Any other counts in unweighted months."""
    months = {row.period: row for row in tx.session.exec(select(RentalsPeriodRow))}
    seconds = _seconds_of(tx, {case.number for case in cases if case.number})
    results = defaultdict(list)
    columns = ("case_id", "id", "period", "pattern_set_id", "weights", "superseded")
    statement = select(*(getattr(CaseResultRow, name) for name in columns))
    for row in tx.session.exec(
        statement.where(col(CaseResultRow.case_id).in_(c.id for c in cases))
    ):
        results[row.case_id].append(row)
    plans = {}
    for case in cases:
        by_month: dict[Month, dict[datetime, int]] = defaultdict(dict)
        for start, weight in seconds.get(case.number or "", {}).items():
            by_month[Month.of(start)][start] = weight
        periods = by_month or [period for period in case.periods if not months[period].weighted]
        wanted = {p: Basis(months[p].pattern_set_id, by_month.get(p)) for p in periods}
        to_do = {p: basis for p, basis in wanted.items() if basis.pattern_set_id is not None}
        superseded = {}
        for row in results[case.id]:
            basis = wanted.get(row.period)
            holds = basis is not None and stored_weights(basis.seconds) == row.weights
            if holds == bool(row.superseded):
                superseded[row.id] = not holds
            if basis and holds and basis.pattern_set_id == row.pattern_set_id:
                to_do.pop(row.period, None)
        plans[case.id] = Plan(wanted, to_do, superseded)
    return plans


def mark_superseded(tx: Tx, plans: Collection[Plan]) -> None:
    changes = [
        {"id": result_id, "superseded": value}
        for plan in plans
        for result_id, value in plan.superseded.items()
    ]
    if changes:
        tx.session.bulk_update_mappings(CaseResultRow, changes)


def _seconds_of(tx: Tx, numbers: Collection[str]) -> dict[str, dict[datetime, int]]:
    statement = select(CaseSecondsRow.start, CaseSecondsRow.case_number, CaseSecondsRow.seconds)
    rows = tx.session.exec(statement.where(col(CaseSecondsRow.case_number).in_(numbers)))
    return seconds_by_case(Weight(*row) for row in rows)
