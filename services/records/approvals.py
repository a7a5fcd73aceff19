"""The two-person policy's gate. A service calls `second_person` just before it saves.

With the policy on, the gate undoes the transaction and keeps a request instead. On approval,
`services.approvals` calls the same service again, and the gate lets it pass only if it is about to
do exactly what was shown.
"""

import hashlib
import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial

from sqlalchemy import ColumnElement
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from domain.participants import Scope
from services.actor import SYSTEM
from services.market import Postponed, Tx
from store.files import put_file
from store.settings import get_setting
from store.tables.approvals import HeldChangeRow, HeldChangeStatus

POLICY_SETTING = "approvals.two_person"
HELD_EVENT = "approval.changed"
MAX_WAITING_FOR_REQUESTER = 50
MAX_WAIT_DAYS = 7


@dataclass(frozen=True, slots=True, kw_only=True)
class Proposal:
    """A change as the second person sees it. Leave out whatever moves with the clock alone."""

    title: str
    facts: Mapping[str, object]
    table: bytes | None = None
    """Every row that will change, as CSV."""
    arguments: Mapping[str, object] = field(default_factory=dict)
    """JSON, from which `services.approvals.operations` makes the call again. It is not shown."""
    file: bytes | None = None
    """An upload that the call needs."""
    approvers: Collection[Scope] = ()
    """Who may approve it, as well as operators and administrators."""
    afterwards: str = ""
    """A sentence for the requester, if anything is left to do after approval."""

    @property
    def shown_facts(self) -> list[list[str]]:
        return [[label, str(value)] for label, value in self.facts.items()]

    @property
    def digest(self) -> str:
        table = hashlib.sha256(self.table or b"").hexdigest()
        content = json.dumps([self.title, self.shown_facts, table, self.arguments], sort_keys=True)
        return hashlib.sha256(content.encode()).hexdigest()


def needs_two_people(tx: Tx) -> bool:
    return bool(get_setting(tx.session, POLICY_SETTING, False))


def second_person(tx: Tx, kind: str, propose: Callable[[], Proposal]) -> None:
    """Return only if the change may be saved now. Call it after all of the service's checks."""
    if (approved := tx.actor.approved) is not None:
        # A gate of another kind is a step inside the change that was approved.
        if kind == approved.kind and propose().digest != approved.digest:
            message = (
                "What this would change has moved since it was requested. "
                "Reject it, and have it requested again."
            )
            raise refusal(ErrorCode.STALE_REQUEST, message, "id")
    elif needs_two_people(tx) and not (tx.actor is SYSTEM and tx.market.is_sandbox):
        raise Postponed(partial(_hold, kind=kind, proposal=propose()))


def is_waiting(tx: Tx) -> ColumnElement[bool]:
    pending = col(HeldChangeRow.status) == HeldChangeStatus.PENDING
    return pending & (col(HeldChangeRow.expires_at) > tx.now)


def approvals_needed(row: HeldChangeRow) -> int:
    """The command line names nobody, so any one approver might be the person who typed it."""
    return 2 if row.requested_by.startswith(SYSTEM.id) else 1


def record_held(tx: Tx, row: HeldChangeRow, what: str) -> None:
    data = {"what": what, "kind": row.kind, "title": row.title, "digest": row.digest}
    tx.record(HELD_EVENT, row.id, data | {"reason": row.rejection_reason})


def _hold(tx: Tx, kind: str, proposal: Proposal) -> Refusal:
    own = select(HeldChangeRow).where(is_waiting(tx), HeldChangeRow.requested_by == tx.actor.id)
    waiting, digest = tx.session.exec(own).all(), proposal.digest
    row = next((each for each in waiting if (each.kind, each.digest) == (kind, digest)), None)
    if row is None:
        if len(waiting) >= MAX_WAITING_FOR_REQUESTER:
            message = f"You already have {len(waiting)} changes waiting. Withdraw one first."
            return refusal(ErrorCode.LIMIT_EXCEEDED, message)
        row = _add(tx, kind, proposal)
    who = "a second person approves" if approvals_needed(row) == 1 else "two people approve"
    message = f"Nothing changes until {who} held change {row.id}: {row.title}."
    return refusal(
        ErrorCode.AWAITING_APPROVAL, f"{message} {proposal.afterwards}".strip(), "held", row.id
    )


def _add(tx: Tx, kind: str, proposal: Proposal) -> HeldChangeRow:
    table, file = proposal.table, proposal.file
    row = HeldChangeRow(
        kind=kind,
        title=proposal.title,
        facts=proposal.shown_facts,
        table_sha256=None if table is None else put_file(tx.session, table),
        digest=proposal.digest,
        arguments=dict(proposal.arguments),
        file_sha256=None if file is None else put_file(tx.session, file),
        requested_by=tx.actor.id,
        requester_scopes=sorted(tx.actor.scopes),
        requested_at=tx.now,
        expires_at=tx.now + timedelta(days=MAX_WAIT_DAYS),
        approver_scopes=sorted({Scope.OPERATOR, Scope.ADMIN, *proposal.approvers}),
        approved_by=[],
        status=HeldChangeStatus.PENDING,
    )
    tx.session.add(row)
    tx.session.flush()
    record_held(tx, row, "requested")
    return row
