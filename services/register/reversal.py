"""Undoing an import, while none of its FTRs has been traded or settled."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from sqlalchemy import ColumnElement, delete, select
from sqlmodel import col

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import Scope
from domain.register.ftrs import NO_DOLLARS, Ftr, FtrChangeKind
from domain.text import MAX_REASON, text_faults
from formats.register import register_csv
from services.market import Tx
from services.records.approvals import Proposal, second_person
from services.records.assignments import lapse_proposals
from services.records.auctions import auctions_in_progress
from services.register.importing import IMPORTED_EVENT
from services.register.log_entries import as_they_stand, log_register_changes
from services.register.past_auctions import record_past_auctions
from store import events
from store.register import entries
from store.register.entries import CHANGES, FTRS
from store.tables.assignments import AssignmentRow

REVERSED_EVENT = "register.import_reversed"


@dataclass(frozen=True, slots=True)
class PastImport:
    """An import is known by its event's cursor."""

    event: events.Event
    reversal: events.Event | None


def past_imports(tx: Tx) -> list[PastImport]:
    tx.require(Scope.OPERATOR, Scope.AUTHORITY)
    wanted, found = events.EventFilter([IMPORTED_EVENT, REVERSED_EVENT]), list[events.Event]()
    while batch := events.read(tx.session, found[-1].cursor if found else 0, wanted):
        found += batch
    reversals = {each.data["import"]: each for each in found if each.kind == REVERSED_EVENT}
    return [PastImport(e, reversals.get(e.cursor)) for e in found if e.kind == IMPORTED_EVENT]


def get_import(tx: Tx, import_id: str) -> PastImport:
    for each in past_imports(tx):
        if str(each.event.cursor) == import_id:
            return each
    raise refusal(ErrorCode.NOT_FOUND, f"There is no import {import_id[:40]!r}.", "id")


def reverse_import(tx: Tx, import_id: str, reason: str) -> None:
    """Its FTRs leave the register, so a corrected file can use their numbers again.

    The public log keeps both the import and its reversal. Participants that it added stay.
    """
    tx.require(Scope.OPERATOR)
    past = get_import(tx, import_id)
    refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    if past.reversal is not None:
        raise refusal(ErrorCode.INVALID_STATUS, "The import has already been reversed.", "id")
    ftrs = entries.ftrs_where(tx.session, _brought_in(tx, past.event))
    refuse_if_any(_faults(tx, past.event, ftrs))
    second_person(tx, "IMPORT_REVERSAL", partial(_proposal, past.event, ftrs, reason))

    ids, why = {ftr.id for ftr in ftrs}, reason.strip()
    lapse_proposals(tx, ids, "The import of the FTR was reversed.")
    tx.session.flush()
    # None was registered, and the event log keeps what was proposed.
    imported = select(FTRS.c.id).where(_brought_in(tx, past.event))
    tx.session.exec(delete(AssignmentRow).where(col(AssignmentRow.ftr_id).in_(imported)))
    entries.remove(tx.session, ids)
    record_past_auctions(tx, {ftr.auction for ftr in ftrs if ftr.auction is not None})
    sha256 = past.event.subject
    log_register_changes(tx, "import-reversal", sha256, as_they_stand(ftrs), {"reason": why})
    tx.record(REVERSED_EVENT, sha256, {"import": past.event.cursor, "reason": why})


def _brought_in(tx: Tx, event: events.Event) -> ColumnElement[bool]:
    """Imports that share an instant wrote their rows one after another."""
    before = sum(
        each.event.data["ftrs"]
        for each in past_imports(tx)
        if each.event.at == event.at and each.event.cursor < event.cursor and not each.reversal
    )
    rows = (
        select(CHANGES.c.ftr_id)
        .where(CHANGES.c.kind == FtrChangeKind.IMPORTED, CHANGES.c.at == event.at)
        .order_by(CHANGES.c.id)
    )
    return FTRS.c.id.in_(rows.offset(before).limit(event.data["ftrs"]).correlate(None))


def _faults(tx: Tx, event: events.Event, ftrs: list[Ftr]) -> Iterator[Fault]:
    changed = (
        select(CHANGES.c.ftr_id, CHANGES.c.kind)
        .join(FTRS)
        .where(_brought_in(tx, event), CHANGES.c.kind != FtrChangeKind.IMPORTED)
        .order_by(CHANGES.c.id)
    )
    if first := tx.session.connection().execute(changed.limit(1)).first():
        message = f"FTR {first.ftr_id} has been {first.kind.lower()}, so the import must stand."
        yield Fault(ErrorCode.INVALID_STATUS, message, ("id",))
    # An open window counts too. Whether anyone is offering these FTRs in it is sealed.
    periods = {ftr.period for ftr in ftrs}
    for name in sorted({a.name for period in periods for a in auctions_in_progress(tx, period)}):
        message = f"{name} depends on these FTRs. Reverse after it is published or suspended."
        yield Fault(ErrorCode.AUCTION_IN_PROGRESS, message, ("id",))


def _proposal(event: events.Event, ftrs: list[Ftr], reason: str) -> Proposal:
    return Proposal(
        title=f"Reverse the import of {event.data['file_name']}",
        facts={
            "Reason": reason.strip(),
            "FTRs removed": f"{len(ftrs):,}",
            "Volume": f"{sum(ftr.volume_mw for ftr in ftrs):,} MW",
            "Acquisition costs": f"${sum((ftr.cost for ftr in ftrs), NO_DOLLARS):,}",
        },
        table=b"".join(register_csv(ftrs)),
        arguments={"id": str(event.cursor), "reason": reason},
    )
