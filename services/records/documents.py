"""Which edition of the allocation plan, and of each policy, is in force."""

from sqlmodel import col, select

from domain.documents import DocumentKind
from domain.periods import nz_date
from services.market import Tx
from store.tables.documents import DocumentRow

# The plan that this system implements, until the operator publishes one.
DEFAULT_ALLOCATION_PLAN = "2016"


def documents_in_force(tx: Tx) -> dict[DocumentKind, DocumentRow]:
    """Of each kind, the version that took effect last."""
    statement = (
        select(DocumentRow)
        .where(col(DocumentRow.effective_from) <= nz_date(tx.now))
        .order_by(col(DocumentRow.effective_from), col(DocumentRow.version))
    )
    return {row.kind: row for row in tx.session.exec(statement)}


def current_allocation_plan(tx: Tx) -> str:
    """The edition that the register shows against FTRs awarded now."""
    plan = documents_in_force(tx).get(DocumentKind.ALLOCATION_PLAN)
    return plan.edition if plan else DEFAULT_ALLOCATION_PLAN
