"""A month's rentals, opened down to the interval, branch and constraint."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from sqlalchemy.orm import defer
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import Month, nz_text
from domain.rentals.amounts import Line, RentalsPart
from domain.rentals.coverage import advice_due
from domain.rentals.lines import LineTable
from domain.units import from_cents
from formats.tables import write_csv
from services.business_days import business_days
from services.market import Tx
from services.rentals import advice, standing
from services.rentals.missing_hubs import missing_hubs, set_id_for
from store.paging import Page, PageRequest, paginate, paginate_list
from store.tables.rentals import (
    MarketCaseRow,
    RentalsIntervalRow,
    RentalsPeriodRow,
    RentalsRevisionRow,
)

_ORDER = (col(RentalsIntervalRow.start), col(RentalsIntervalRow.result_id))
_WITHOUT_LINES = defer(RentalsIntervalRow.lines)  # type: ignore[arg-type]


@dataclass(frozen=True, slots=True)
class Summary:
    standing: standing.Standing
    revisions: list[RentalsRevisionRow]
    due_at: datetime
    overdue: bool
    missing_hubs: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class ElementTotal:
    part: RentalsPart
    element: str
    amount: Decimal


def summaries(tx: Tx, periods: Collection[Month]) -> dict[Month, Summary]:
    days, revisions = business_days(tx), advice.revisions_by_period(tx, periods)
    found = {}
    standings = standing.standings(tx, periods)
    # A month with no case yet is flagged by the patterns that it would be given.
    sets = {month: now.pattern_set_id or set_id_for(tx, month) for month, now in standings.items()}
    missing = missing_hubs(tx, sets)
    for period, now in standings.items():
        due_at = advice_due(period, days)
        overdue = not revisions[period] and tx.now > due_at
        found[period] = Summary(now, revisions[period], due_at, overdue, missing[period])
    return found


def list_summaries(tx: Tx, request: PageRequest, newest_first: bool) -> Page[Summary]:
    order = [RentalsPeriodRow.period]
    page = paginate(tx.session, select(RentalsPeriodRow), order, request, descending=newest_first)
    found = summaries(tx, [row.period for row in page.items])
    return page.map(lambda row: found[row.period])


def list_intervals(
    tx: Tx,
    request: PageRequest,
    period: Month,
    revision: int | None,
    starts_from: datetime | None = None,
) -> Page[RentalsIntervalRow]:
    statement = _intervals(tx, period, revision).options(_WITHOUT_LINES)
    if starts_from is not None:
        statement = statement.where(col(RentalsIntervalRow.start) >= starts_from)
    return paginate(tx.session, statement, _ORDER, request)


def list_lines(
    tx: Tx,
    request: PageRequest,
    start: datetime,
    revision: int | None,
    part: RentalsPart | None,
    case_number: str | None = None,
) -> Page[Line]:
    statement = _intervals(tx, Month.of(start), revision).where(RentalsIntervalRow.start == start)
    if case_number is not None:
        number = case_number if case_number.isalnum() else "?"
        numbered = select(MarketCaseRow.id).where(MarketCaseRow.number == number)
        statement = statement.where(col(RentalsIntervalRow.case_id).in_(numbered))
    rows = tx.session.exec(statement.limit(2)).all()
    if not rows:
        raise refusal(ErrorCode.NOT_FOUND, f"No interval starts at {nz_text(start)}.", "start")
    if len(rows) > 1:
        message = f"The interval at {nz_text(start)} is doubled. Withdraw one of its cases."
        if rows[0].seconds is not None and case_number is None:
            message = f"Several cases have an interval at {nz_text(start)}. Give the case's number."
        raise refusal(ErrorCode.DOUBLED_INTERVAL, message, "start")
    lines = LineTable.unpacked(rows[0].lines).lines()
    return paginate_list([line for line in lines if part in (None, line.part)], request)


def list_elements(
    tx: Tx, request: PageRequest, period: Month, revision: int | None, part: RentalsPart | None
) -> Page[ElementTotal]:
    """What each link, branch and constraint earned over a final month, the most first."""
    totals = [
        ElementTotal(RentalsPart(name), element, from_cents(cents))
        for name, by_element in _revision(tx, period, revision).element_cents.items()
        if part in (None, name)
        for element, cents in by_element.items()
    ]
    totals.sort(key=lambda each: (-each.amount, each.part, each.element))
    return paginate_list(totals, request)


def intervals_csv(tx: Tx, period: Month, revision: int | None) -> bytes:
    statement = _intervals(tx, period, revision).options(_WITHOUT_LINES).order_by(*_ORDER)
    rows = tx.session.exec(statement).all()
    headings = ["start", "minutes", *(part.value for part in RentalsPart), "total"]
    table: list[list[object]] = [
        [row.start, row.minutes, *row.amounts.by_part().values(), row.amounts.total] for row in rows
    ]
    if any(row.seconds for row in rows):
        headings += ["seconds", "case"]
        numbers = case_numbers(tx, {row.case_id for row in rows})
        for cells, row in zip(table, rows, strict=True):
            cells += [row.seconds, numbers[row.case_id]]
    return write_csv(headings, table)


def case_numbers(tx: Tx, case_ids: Collection[int]) -> dict[int, str | None]:
    """These are public, as the cases themselves are."""
    statement = select(MarketCaseRow.id, MarketCaseRow.number)
    rows = tx.session.exec(statement.where(col(MarketCaseRow.id).in_(case_ids)))
    return {case_id: number or None for case_id, number in rows}


def _intervals(tx: Tx, period: Month, revision: int | None) -> SelectOfScalar[RentalsIntervalRow]:
    """A revision's, or else those that count now."""
    result_id = col(RentalsIntervalRow.result_id)
    if revision is None:
        return select(RentalsIntervalRow).where(result_id.in_(standing.current_result_ids(period)))
    result_ids = _revision(tx, period, revision).result_ids
    return select(RentalsIntervalRow).where(result_id.in_(result_ids))


def _revision(tx: Tx, period: Month, number: int | None) -> RentalsRevisionRow:
    """By default the latest."""
    rows = advice.revisions_by_period(tx, [period])[period]
    if not (rows := [row for row in rows if number in (None, row.number)]):
        what = "final figure yet" if number is None else f"revision {number}"
        raise refusal(ErrorCode.NOT_FOUND, f"The rentals for {period} have no {what}.", "revision")
    return rows[-1]
