"""Reading, following and importing the register."""

from collections.abc import AsyncGenerator
from datetime import datetime
from typing import cast

import strawberry

from api.context import Info, connection, follow, load, prepared_change
from api.routes.register import download_url
from api.schema.common import Connection
from api.schema.fields import MEMBERS, PUBLIC, field_of, mutation, query, subscription
from api.schema.prudential import ClearingManagerEvent
from api.schema.register import (
    Ftr,
    FtrChange,
    ImportRegisterInput,
    ImportRegisterPayload,
    RegisterEvent,
    RegisterFilter,
    RegisterImport,
    RegisterTotal,
    selection_of,
)
from domain.participants import Scope
from domain.periods import Month
from domain.register.assignments import AssignmentStatus
from domain.register.ftrs import FtrChangeKind, parse_ftr_id
from services.assignments import records
from services.grid.oversold import read_checked_upload
from services.market import Tx
from services.prudential.feed import FeedKind
from services.records.participants import participants_by_code
from services.records.prudential import SEES_ALL_FIGURES
from services.register import importing, ledger, reading, resettling, reversal
from store.events import EventFilter
from store.register.search import RegisterGrouping, RegisterOrder

_AS_AT = "Read the register as it stood at this time. Without it, as it stands."
_SORTING = {"order_by": "What to sort by.", "descending": "Whether highest is first."}
_EVENT_KINDS = {
    ledger.AWARDED_EVENT: FtrChangeKind.AWARDED,
    importing.IMPORTED_EVENT: FtrChangeKind.IMPORTED,
    reversal.REVERSED_EVENT: FtrChangeKind.IMPORT_REVERSED,
    records.EVENTS[AssignmentStatus.REGISTERED]: FtrChangeKind.ASSIGNED,
    ledger.SETTLED_EVENT: FtrChangeKind.SETTLED,
    resettling.RESETTLED_EVENT: FtrChangeKind.RESETTLED,
}


async def load_ftr(info: Info, ftr_id: object) -> Ftr | None:
    number = parse_ftr_id(str(ftr_id))
    found = await load(info, reading.ftrs_by_id, number) if number else None
    return Ftr.of(found) if found else None


async def participant_name(info: Info, code: str) -> str:
    row = await load(info, participants_by_code, code)
    return row.name if row else code


async def changes_connection(
    info: Info, first: int, after: str | None, newest_first: bool = False, **equal: object
) -> Connection[FtrChange]:
    return await connection(
        info,
        first,
        after,
        lambda tx, page: reading.changes_page(tx, page, newest_first=newest_first, **equal).map(
            FtrChange.of
        ),
    )


@query(PUBLIC, as_at=_AS_AT, **_SORTING)
async def register(
    info: Info,
    filter: RegisterFilter | None = None,
    as_at: datetime | None = None,
    order_by: RegisterOrder = RegisterOrder.ID,
    descending: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[Ftr]:
    """Allocation Plan 5.2: every FTR that was ever awarded, assigned or imported."""
    wanted = selection_of(filter, as_at)
    rows = await connection(
        info,
        first,
        after,
        lambda tx, page: reading.register_page(tx, wanted, page, order_by, descending),
    )
    return cast(Connection[Ftr], rows)


@query(*MEMBERS, Scope.CLEARING_MANAGER, **_SORTING)
async def holdings(
    info: Info,
    period: Month | None = None,
    order_by: RegisterOrder = RegisterOrder.PERIOD,
    descending: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[Ftr]:
    """The caller's own FTRs that are not settled and have some volume left."""
    holder = records.own_party(info.context.actor)
    own = RegisterFilter(holder=holder, period=period, settled=False, sold_out=False)
    return await register(info, own, None, order_by, descending, first, after)


@query(PUBLIC, as_at=_AS_AT, by="What to group and sort by. Without any, one grand total.")
async def register_totals(
    info: Info,
    by: list[RegisterGrouping] | None = None,
    filter: RegisterFilter | None = None,
    as_at: datetime | None = None,
    first: int = 100,
    after: str | None = None,
) -> Connection[RegisterTotal]:
    """The register's volumes and costs, added up by holder, path, type, period or auction."""
    wanted = selection_of(filter, as_at)
    return await connection(
        info,
        first,
        after,
        lambda tx, page: reading.register_totals(tx, wanted, by or [], page).map(RegisterTotal.of),
    )


@query(PUBLIC, as_at=_AS_AT, with_settlement="Whether to add the columns Settled and Payment.")
async def register_download_url(
    filter: RegisterFilter | None = None,
    as_at: datetime | None = None,
    with_settlement: bool = False,
) -> str:
    """Where to download these FTRs as CSV. It needs no token."""
    return download_url(selection_of(filter, as_at), settlement=with_settlement)


@query(
    PUBLIC, kind="Only changes of this kind.", holder="Only those that left it with this holder."
)
async def register_changes(
    info: Info,
    auction: str | None = None,
    kind: FtrChangeKind | None = None,
    holder: str | None = None,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[FtrChange]:
    """The register's audit trail, in the order that it was written."""
    return await changes_connection(
        info, first, after, newest_first, auction=auction, kind=kind, holder=holder
    )


@query(PUBLIC, id="Its registered number.")
async def ftr(info: Info, id: strawberry.ID) -> Ftr | None:
    """One FTR, or null if there is none with that number."""
    return await load_ftr(info, id)


@field_of(Ftr, PUBLIC)
async def holder_name(root: Ftr, info: Info) -> str:
    """Its holder's name."""
    return await participant_name(info, root.holder)


@field_of(Ftr, PUBLIC)
async def parent(root: Ftr, info: Info) -> Ftr | None:
    """The FTR that a part assignment split it from, as that stands now."""
    return await load_ftr(info, root.parent_id)


@field_of(Ftr, PUBLIC)
async def parts(root: Ftr, info: Info) -> list[Ftr]:
    """The FTRs that part assignments have split from it, as they stand now."""
    return [Ftr.of(part) for part in await load(info, reading.parts_by_ftr, int(root.id)) or ()]


@field_of(Ftr, PUBLIC)
async def lineage(root: Ftr, info: Info) -> list[FtrChange]:
    """Every step from the original award or import, through any parents, to the present."""
    steps = await load(info, reading.lineage_by_ftr, int(root.id))
    return [FtrChange.of(step) for step in steps or ()]


@field_of(FtrChange, PUBLIC)
async def ftr_(root: FtrChange, info: Info) -> Ftr:
    """The FTR, as it stands now."""
    return cast(Ftr, await load_ftr(info, root.ftr_id))


@field_of(RegisterTotal, PUBLIC)
async def holder_name_(root: RegisterTotal, info: Info) -> str | None:
    """The holder's name."""
    return root.holder and await participant_name(info, root.holder)


@field_of(ClearingManagerEvent, *SEES_ALL_FIGURES)
async def awards(
    root: ClearingManagerEvent, info: Info, first: int = 100, after: str | None = None
) -> Connection[FtrChange] | None:
    """For awards: each FTR that the auction created or sold from, as the auction left it.

    `registerChanges(auction:)` continues from the same cursors.
    """
    if root.kind is not FeedKind.AWARDS:
        return None
    return await changes_connection(info, first, after, auction=root.subject)


@mutation(Scope.OPERATOR)
async def import_register(info: Info, input: ImportRegisterInput) -> ImportRegisterPayload:
    """Take over another register's FTRs, all or none. Unknown holders become participants."""

    def prepare(tx: Tx) -> importing.Upload:
        names = [(one.code, one.name) for one in input.names or ()]
        options = importing.ImportOptions.of(input.settled_through, names)
        upload = read_checked_upload(tx, input.file.content(), input.file.name, options)
        return upload if input.dry_run else importing.prepare_import(tx, upload)

    return await prepared_change(
        info,
        input,
        prepare,
        importing.check_import if input.dry_run else importing.import_register,
        lambda _, report: ImportRegisterPayload(report=RegisterImport.of(report)),
    )


@subscription(PUBLIC)
async def register_updates(
    info: Info, after: str | None = None
) -> AsyncGenerator[RegisterEvent, None]:
    """Each publication, import, assignment and settlement that changes the register."""
    async for event in follow(info, after, EventFilter(_EVENT_KINDS.keys())):
        yield RegisterEvent(
            cursor=str(event.cursor),
            at=event.at,
            kind=_EVENT_KINDS[event.kind],
            subject=event.subject,
        )
