"""Reading first settlements. `settlement_revisions` reads the later ones too."""

from collections.abc import Collection

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.periods import Month
from services.market import Tx
from store.paging import Page, PageRequest, paginate
from store.tables.settlement import FtrPaymentRow, SettlementRow

# Those who see every participant's payments and statements.
SETTLEMENT_READERS = (Scope.CLEARING_MANAGER, Scope.OPERATOR, Scope.AUTHORITY)


def find_settlement(tx: Tx, period: Month) -> SettlementRow | None:
    return tx.session.get(SettlementRow, period)


def is_settled(tx: Tx, period: Month) -> bool:
    return find_settlement(tx, period) is not None


def get_settlement(tx: Tx, period: Month) -> SettlementRow:
    row = find_settlement(tx, period)
    if row is None:
        raise refusal(ErrorCode.NOT_FOUND, f"{period} has not been settled.", "period")
    return row


def settlements_by_period(tx: Tx, periods: Collection[Month]) -> dict[Month, SettlementRow]:
    rows = tx.session.exec(select(SettlementRow).where(col(SettlementRow.period).in_(periods)))
    return {row.period: row for row in rows}


def all_settlements(tx: Tx) -> list[SettlementRow]:
    return list(tx.session.exec(select(SettlementRow).order_by(col(SettlementRow.period))))


def list_settlements(tx: Tx, request: PageRequest, newest_first: bool) -> Page[SettlementRow]:
    order = [SettlementRow.period]
    return paginate(tx.session, select(SettlementRow), order, request, descending=newest_first)


def list_payments(
    tx: Tx, request: PageRequest, period: Month, participant: str | None
) -> Page[FtrPaymentRow]:
    tx.require(*SETTLEMENT_READERS)
    statement = select(FtrPaymentRow).where(FtrPaymentRow.period == period)
    if participant is not None:
        statement = statement.where(FtrPaymentRow.holder == participant)
    return paginate(tx.session, statement, [FtrPaymentRow.ftr_id], request)


def readable_participant(tx: Tx, participant: str | None) -> str | None:
    """Whose statements the actor may read, given whose it asks for. None is everyone's."""
    if tx.actor.has(*SETTLEMENT_READERS):
        return participant
    tx.require(Scope.BIDDER, Scope.NON_BIDDER, *SETTLEMENT_READERS)
    own = tx.actor.own_participant
    if participant not in (None, own):
        raise refusal(
            ErrorCode.FORBIDDEN, "A participant can read only its own figures.", "participant"
        )
    return own


def serial_in(text: str) -> int:
    """The row number that an id spells, or 0, which no row has."""
    return int(text) if text.isascii() and text.isdigit() and len(text) <= 18 else 0
