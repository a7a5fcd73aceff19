"""Allocation Plan 1.6: the plan and the policies, current and proposed, with every version kept."""

from datetime import date

from sqlalchemy import func
from sqlmodel import col, select

from domain.documents import DocumentKind
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import Scope
from domain.periods import nz_date
from domain.settlement.adequacy import ReviewReason
from domain.text import MAX_REASON, text_faults
from services.market import Tx
from services.notices import publish_notice
from services.records.documents import DEFAULT_ALLOCATION_PLAN as DEFAULT_ALLOCATION_PLAN
from services.records.documents import current_allocation_plan as current_allocation_plan
from services.records.documents import documents_in_force as documents_in_force
from services.settlement.adequacy import raise_review
from store.files import get_file, put_file
from store.paging import Page, PageRequest, paginate
from store.tables.documents import DocumentRow

MAX_DOCUMENT_BYTES = 20_000_000


def publish_document(
    tx: Tx,
    kind: DocumentKind,
    title: str,
    file_name: str,
    content: bytes,
    *,
    edition: str | None = None,
    summary: str = "",
    effective_from: date | None = None,
    proposed: bool = False,
) -> DocumentRow:
    tx.require(Scope.OPERATOR)
    today = nz_date(tx.now)
    consulting = kind is DocumentKind.CONSULTATION
    proposed = proposed or consulting
    faults = text_faults(title, "title") + text_faults(file_name, "file", "name")
    faults += text_faults(summary, "summary", most=MAX_REASON) if summary else []
    faults += text_faults(edition, "edition", most=40) if edition is not None else []
    if not 0 < len(content) <= MAX_DOCUMENT_BYTES:
        message = f"A document is not empty, and is at most {MAX_DOCUMENT_BYTES // 10**6} MB."
        faults.append(Fault(ErrorCode.INVALID_FILE, message, ("file",)))
    if effective_from is not None and (proposed or effective_from < today):
        message = "A proposal has no date." if proposed else "A document cannot be backdated."
        faults.append(Fault(ErrorCode.INVALID_DATE, message, ("effective_from",)))
    refuse_if_any(faults)
    version = 1 + tx.session.exec(select(func.count()).where(DocumentRow.kind == kind)).one()
    varies_plan = kind is DocumentKind.ALLOCATION_PLAN and not proposed and _has_plan(tx)
    row = DocumentRow(
        kind=kind,
        version=version,
        title=title.strip(),
        edition=(edition or str(version)).strip(),
        summary=summary.strip(),
        effective_from=None if proposed else effective_from or today,
        file_name=file_name,
        sha256=put_file(tx.session, content),
        published_at=tx.now,
    )
    tx.session.add(row)
    tx.session.flush()
    tx.record("document.published", kind, {"version": version, "sha256": row.sha256})
    standing = "is proposed" if proposed else f"applies from {row.effective_from:%d %b %Y}"
    lead = "It is part of a consultation" if consulting else f"Edition {row.edition} {standing}"
    publish_notice(tx, f"Published: {row.title}", f"{lead}. {row.summary}".strip())
    if varies_plan:
        # Allocation Plan 4.9: a variation to the plan calls for a review of the grid policy.
        message = f"Edition {row.edition} of the allocation plan {standing}."
        raise_review(tx, ReviewReason.ALLOCATION_PLAN_VARIED, message)
    return row


def _has_plan(tx: Tx) -> bool:
    statement = select(func.count(col(DocumentRow.effective_from))).where(
        DocumentRow.kind == DocumentKind.ALLOCATION_PLAN
    )
    return tx.session.exec(statement).one() > 0


def list_documents(
    tx: Tx, request: PageRequest, kind: DocumentKind | None = None, in_force: bool = False
) -> Page[DocumentRow]:
    statement = select(DocumentRow)
    if kind is not None:
        statement = statement.where(DocumentRow.kind == kind)
    if in_force:
        current = [row.id for row in documents_in_force(tx).values()]
        statement = statement.where(col(DocumentRow.id).in_(current))
    return paginate(tx.session, statement, [DocumentRow.id], request, descending=True)


def get_document(tx: Tx, number: int) -> DocumentRow:
    if (row := tx.session.get(DocumentRow, number)) is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no document {number}.", "id")
    return row


def document_file(tx: Tx, number: int) -> tuple[str, bytes]:
    row = get_document(tx, number)
    return row.file_name, get_file(tx.session, row.sha256)
