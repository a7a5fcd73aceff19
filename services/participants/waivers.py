"""Allocation Plan 1.3: the requirements that were passed over when a company got the FTR role."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from sqlmodel import col, select

from domain.errors import refuse_if_any
from domain.participants import ApplicationStatus, CertificateStatus, Requirement, Warranty
from domain.text import MAX_REASON, text_faults
from services.market import Tx
from services.participants.applications import prudential_faults
from services.participants.certificates import SEES_CERTIFICATES, certificates_by_participant
from store import events
from store.tables.participants import ApplicationRow

WAIVER_EVENT = "participant.waiver"


@dataclass(frozen=True, slots=True, kw_only=True)
class Waiver:
    """One grant of the FTR role that did not come from an application for it."""

    at: datetime
    granted_by: str
    """The id of the account."""
    requirements: list[Requirement]
    warranties: list[Warranty]
    """Those that the company had not given."""
    reason: str | None


def record_waiver(tx: Tx, code: str, reason: str | None) -> None:
    """The record is an event, so that the audit trail's hashes protect it."""
    if reason := (reason or "").strip() or None:
        refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    approved = select(ApplicationRow).where(
        col(ApplicationRow.code) == code, ApplicationRow.status == ApplicationStatus.APPROVED
    )
    given = {warranty for row in tx.session.exec(approved) for warranty in row.warranties}
    warranties = [warranty for warranty in Warranty if warranty not in given]
    status = certificates_by_participant(tx, [code])[code].status
    unmet = {
        Requirement.PRUDENTIAL_STANDING: bool(prudential_faults(tx, code)),
        Requirement.INVESTOR_CERTIFICATE: status
        in (CertificateStatus.MISSING, CertificateStatus.EXPIRED),
        Requirement.WARRANTIES: bool(warranties),
    }
    requirements = [requirement for requirement, waived in unmet.items() if waived]
    data = {"requirements": requirements, "warranties": warranties, "reason": reason}
    tx.record(WAIVER_EVENT, code, data, participant=code)


def waivers_by_participant(tx: Tx, codes: Collection[str]) -> dict[str, list[Waiver]]:
    """Each company's, oldest first."""
    tx.require(*SEES_CERTIFICATES)
    found: dict[str, list[Waiver]] = defaultdict(list)
    after = 0
    while batch := events.read(tx.session, after, events.EventFilter([WAIVER_EVENT])):
        after = batch[-1].cursor
        for event in batch:
            waiver = Waiver(
                at=event.at,
                granted_by=event.actor,
                requirements=[Requirement(each) for each in event.data["requirements"]],
                warranties=[Warranty(each) for each in event.data["warranties"]],
                reason=event.data["reason"],
            )
            found[event.subject].append(waiver)
    return {code: found[code] for code in codes}
