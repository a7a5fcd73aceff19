"""Reading any revision of a settled period, and the wash-ups between revisions."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import ColumnElement
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import Month
from domain.settlement.payments import Payment
from domain.settlement.wash_ups import WashUp
from services.market import Tx
from services.records.settlements import (
    SETTLEMENT_READERS,
    all_settlements,
    list_settlements,
    settlements_by_period,
)
from store.paging import Page, PageRequest, paginate
from store.tables.settlement import (
    AnySettlement,
    FtrPaymentRow,
    RevisedPaymentRow,
    SettlementRevisionRow,
    WashUpRow,
)


def revisions_by_period(tx: Tx, periods: Collection[Month]) -> dict[Month, list[AnySettlement]]:
    """Each settled period's revisions, from the first."""
    found: dict[Month, list[AnySettlement]] = {
        period: [row] for period, row in settlements_by_period(tx, periods).items()
    }
    later = select(SettlementRevisionRow).where(col(SettlementRevisionRow.period).in_(periods))
    for row in tx.session.exec(later.order_by(col(SettlementRevisionRow.revision))):
        found[row.period].append(row)
    return found


def chosen_revision(rows: list[AnySettlement], revision: int | None) -> AnySettlement | None:
    """With no number, the latest."""
    return next((row for row in reversed(rows) if revision in (None, row.revision)), None)


def get_revision(tx: Tx, period: Month, revision: int | None = None) -> AnySettlement:
    rows = revisions_by_period(tx, [period]).get(period)
    if rows is None:
        raise refusal(ErrorCode.NOT_FOUND, f"{period} has not been settled.", "period")
    if (row := chosen_revision(rows, revision)) is None:
        message = f"{period} has no such revision. Its latest is {rows[-1].revision}."
        raise refusal(ErrorCode.NOT_FOUND, message, "revision")
    return row


def latest_revisions(tx: Tx) -> list[AnySettlement]:
    """Every settled period as it now stands, oldest first."""
    periods = [row.period for row in all_settlements(tx)]
    found = revisions_by_period(tx, periods)
    return [found[period][-1] for period in periods]


def list_latest(tx: Tx, request: PageRequest, newest_first: bool) -> Page[AnySettlement]:
    page = list_settlements(tx, request, newest_first)
    found = revisions_by_period(tx, [row.period for row in page.items])
    return page.map(lambda row: found[row.period][-1])


def payments_of(tx: Tx, period: Month, revision: int) -> list[Payment]:
    """By FTR number."""
    table, statement = _payments(tx, period, revision)
    return [row.payment for row in tx.session.exec(statement.order_by(col(table.ftr_id)))]


def list_payments(
    tx: Tx, request: PageRequest, period: Month, revision: int | None, participant: str | None
) -> Page[Payment]:
    """With no number, the latest revision's."""
    if revision is None:
        number = len(revisions_by_period(tx, [period]).get(period, ())) or 1
    else:
        number = get_revision(tx, period, revision).revision
    table, statement = _payments(tx, period, number)
    if participant is not None:
        statement = statement.where(table.holder == participant)
    return paginate(tx.session, statement, [table.ftr_id], request).map(lambda row: row.payment)


def _payments(
    tx: Tx, period: Month, revision: int
) -> tuple[type[FtrPaymentRow | RevisedPaymentRow], SelectOfScalar[Any]]:
    tx.require(*SETTLEMENT_READERS)
    if revision == 1:
        return FtrPaymentRow, select(FtrPaymentRow).where(FtrPaymentRow.period == period)
    own = RevisedPaymentRow.period == period, RevisedPaymentRow.revision == revision
    return RevisedPaymentRow, select(RevisedPaymentRow).where(*own)


def wash_ups_by_period(tx: Tx, periods: Collection[Month]) -> dict[Month, list[WashUp]]:
    """By the FTR period that was settled again, zeros included."""
    found: dict[Month, list[WashUp]] = {period: [] for period in periods}
    for each in _wash_ups(tx, col(WashUpRow.period).in_(periods)):
        found[each.period].append(each)
    return found


def wash_ups_billed(tx: Tx, billing_period: Month | None = None) -> list[WashUp]:
    """Those that are not zero, of one billing period or of all."""
    when = [] if billing_period is None else [col(WashUpRow.billing_period) == billing_period]
    return [each for each in _wash_ups(tx, *when) if each.amount]


def _wash_ups(tx: Tx, *conditions: ColumnElement[bool]) -> list[WashUp]:
    found = (row.wash_up for row in tx.session.exec(select(WashUpRow).where(*conditions)))
    return sorted(found, key=lambda each: (each.period, each.revision, each.participant))
