"""Past imports into the register, and reversing one."""

from collections.abc import Sequence

import strawberry

from api.context import Info, change, connection
from api.schema.common import Connection
from api.schema.fields import OVERSEERS, mutation, query
from api.schema.register_imports import (
    PastRegisterImport,
    ReverseRegisterImportInput,
    ReverseRegisterImportPayload,
)
from domain.participants import Scope
from services.access.people import described
from services.market import Tx
from services.register import reversal
from store.paging import paginate_list


def _shown(tx: Tx, imports: Sequence[reversal.PastImport]) -> list[PastRegisterImport]:
    names = described(tx, {each.event.actor for each in imports})
    return [
        PastRegisterImport(
            id=strawberry.ID(str(each.event.cursor)),
            file_name=each.event.data["file_name"],
            ftrs=each.event.data["ftrs"],
            imported_at=each.event.at,
            imported_by=names[each.event.actor],
            reversed_at=each.reversal.at if each.reversal else None,
            reversal_reason=each.reversal.data["reason"] if each.reversal else None,
        )
        for each in imports
    ]


@query(*OVERSEERS)
async def register_imports(
    info: Info, first: int = 100, after: str | None = None
) -> Connection[PastRegisterImport]:
    """Every import into the register, oldest first."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: paginate_list(_shown(tx, reversal.past_imports(tx)), page),
    )


@mutation(Scope.OPERATOR)
async def reverse_register_import(
    info: Info, input: ReverseRegisterImportInput
) -> ReverseRegisterImportPayload:
    """Remove all of an import's FTRs, while none has been traded or settled."""
    return await change(
        info,
        input,
        lambda tx: reversal.reverse_import(tx, input.id, input.reason),
        lambda tx, _: ReverseRegisterImportPayload(
            register_import=_shown(tx, [reversal.get_import(tx, input.id)])[0]
        ),
    )
