"""The two-person policy, and the changes that it holds."""

from collections.abc import Sequence

import strawberry

from api.context import Info, change, connection, load, prepared_change, read
from api.schema.approvals import (
    ApproveHeldChangeInput,
    HeldChange,
    HeldChangeFact,
    HeldChangePayload,
    RejectHeldChangeInput,
    SetTwoPersonPolicyInput,
    TwoPersonPolicy,
    TwoPersonPolicyPayload,
)
from api.schema.common import Connection
from api.schema.fields import PUBLIC, field_of, mutation, query
from services.access.people import described
from services.approvals import deciding, policy
from services.approvals.deciding import DECIDERS, READERS
from services.market import Tx
from services.records.approvals import approvals_needed, needs_two_people
from services.records.participants import REGISTRARS
from store.paging import Page, PageRequest
from store.tables.approvals import HeldChangeRow


def _shown(tx: Tx, rows: Sequence[HeldChangeRow]) -> list[HeldChange]:
    people = {one for r in rows for one in (r.requested_by, r.rejected_by, *r.approved_by) if one}
    names = described(tx, people)
    return [
        HeldChange(
            id=strawberry.ID(str(row.id)),
            kind=row.kind,
            title=row.title,
            facts=[HeldChangeFact(label=label, value=value) for label, value in row.facts],
            table_url=row.table_sha256 and f"/downloads/held-changes/{row.id}.csv",
            status=deciding.status_of(tx, row),
            requested_by=names[row.requested_by],
            requested_at=row.requested_at,
            expires_at=row.expires_at,
            approvals_needed=approvals_needed(row),
            approved_by=[names[each] for each in row.approved_by],
            rejected_by=row.rejected_by and names[row.rejected_by],
            rejection_reason=row.rejection_reason,
            decided_at=row.decided_at,
        )
        for row in rows
    ]


def _payload(tx: Tx, held_id: str) -> HeldChangePayload:
    return HeldChangePayload(held_change=_shown(tx, [deciding.get_held(tx, held_id)])[0])


@query(PUBLIC)
async def two_person_policy(info: Info) -> TwoPersonPolicy:
    """Whether imports, settlements and the like wait for a second person."""
    return TwoPersonPolicy(on=await read(info, needs_two_people))


@mutation(*REGISTRARS)
async def set_two_person_policy(
    info: Info, input: SetTwoPersonPolicyInput
) -> TwoPersonPolicyPayload:
    """While it is on, a mutation that it covers answers `AWAITING_APPROVAL`, and is held."""
    return await change(
        info,
        input,
        lambda tx: policy.set_two_person_policy(tx, on=input.on),
        lambda tx, _: TwoPersonPolicyPayload(policy=TwoPersonPolicy(on=needs_two_people(tx))),
    )


@query(*READERS, waiting="Only those that can still be approved, or only the others.")
async def held_changes(
    info: Info, waiting: bool | None = None, first: int = 100, after: str | None = None
) -> Connection[HeldChange]:
    """Newest first. The Clearing and Pricing Managers see only the kinds that they can approve."""

    def fetch(tx: Tx, request: PageRequest) -> Page[HeldChange]:
        page = deciding.list_held(tx, request, waiting)
        return Page(_shown(tx, page.items), page.cursors, page.has_next, page.total)

    return await connection(info, first, after, fetch)


@field_of(HeldChange, *READERS)
async def obstacle(root: HeldChange, info: Info) -> str | None:
    """Why the caller cannot approve it, or null. The change itself is checked on approval."""
    return await load(info, deciding.obstacles_by_id, int(root.id))


@mutation(*DECIDERS)
async def approve_held_change(info: Info, input: ApproveHeldChangeInput) -> HeldChangePayload:
    """Make the change. It is checked again, and refused if it would differ from what is shown."""
    return await prepared_change(
        info,
        input,
        lambda tx: deciding.prepare_approval(tx, input.id),
        lambda tx, call: deciding.approve(tx, input.id, call),
        lambda tx, _: _payload(tx, input.id),
    )


@mutation(*DECIDERS)
async def reject_held_change(info: Info, input: RejectHeldChangeInput) -> HeldChangePayload:
    """Turn a held change down, or withdraw your own."""
    return await change(
        info,
        input,
        lambda tx: deciding.reject(tx, input.id, input.reason),
        lambda tx, _: _payload(tx, input.id),
    )
