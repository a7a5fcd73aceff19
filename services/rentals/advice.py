"""Allocation Plan 2.8: a month's final figures, and advising them to the Clearing Manager."""

from collections import Counter, defaultdict
from collections.abc import Collection
from decimal import Decimal

from sqlalchemy.orm import defer
from sqlmodel import col, select

from domain.periods import Month
from domain.rentals.amounts import RentalsPart
from domain.rentals.coverage import advice_due
from domain.units import to_cents
from services.business_days import business_days
from services.market import Tx
from services.records.settlements import is_settled
from services.rentals import standing
from services.rentals.log_entries import log_rentals
from services.rentals.missing_hubs import missing_hubs
from store.tables.rentals import CaseResultRow, RentalsRevisionRow

ADVISED_EVENT = "rentals.advised"


def advised_amount(tx: Tx, period: Month) -> Decimal | None:
    """The amount last advised for a month, or None if there is none yet."""
    advised = [row for row in revisions_by_period(tx, [period])[period] if row.advised]
    return advised[-1].amounts.total if advised else None


def revisions_by_period(
    tx: Tx, periods: Collection[Month]
) -> dict[Month, list[RentalsRevisionRow]]:
    """Oldest first, without their elements' totals."""
    statement = (
        select(RentalsRevisionRow)
        .where(col(RentalsRevisionRow.period).in_(periods))
        .order_by(col(RentalsRevisionRow.number))
        .options(defer(RentalsRevisionRow.element_cents))  # type: ignore[arg-type]
    )
    found: dict[Month, list[RentalsRevisionRow]] = {period: [] for period in periods}
    for row in tx.session.exec(statement):
        found[row.period].append(row)
    return found


def revise_if_final(tx: Tx, period: Month) -> RentalsRevisionRow | None:
    """Make a revision if the month is final on other results than its last, and advise it.

    A settled month's revision goes on record, and is not advised.
    """
    now = standing.standing_of(tx, period)
    earlier = revisions_by_period(tx, [period])[period]
    same_results = bool(earlier) and earlier[-1].result_ids == now.result_ids
    if not now.final or (same_results and earlier[-1].entered_amounts == now.entered):
        return None
    assert now.pattern_set_id is not None
    cents: dict[str, Counter[str]] = defaultdict(Counter)
    elements = select(CaseResultRow.element_cents).where(
        col(CaseResultRow.id).in_(standing.current_result_ids(period))
    )
    for by_part in tx.session.exec(elements.execution_options(yield_per=100)):
        for part, by_element in by_part.items():
            cents[part].update(by_element)
    for entry in now.entered:
        cents[RentalsPart.BRANCH_CONSTRAINT.value][entry.constraint] += to_cents(entry.amount)
    row = RentalsRevisionRow(
        period=period,
        number=len(earlier) + 1,
        pattern_set_id=now.pattern_set_id,
        result_ids=now.result_ids,
        interval_count=now.interval_count,
        element_cents={part: dict(by_element) for part, by_element in cents.items()},
        made_at=tx.now,
        due_at=advice_due(period, business_days(tx)),
        advised=not is_settled(tx, period),
        entered=[[each.constraint, str(each.amount), each.reason] for each in now.entered] or None,
        **now.amounts.by_part(),
    )
    tx.session.add(row)
    log_rentals(tx, row)
    data = {"revision": row.number, "amount": now.amounts.total, "due_at": row.due_at}
    if missing := missing_hubs(tx, {period: now.pattern_set_id})[period]:
        data["missing_hubs"] = missing
    kind = ADVISED_EVENT if row.advised else "rentals.revised_after_settlement"
    tx.record(kind, period, data | now.amounts.by_part())
    return row
