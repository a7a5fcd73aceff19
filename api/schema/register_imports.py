"""Past imports into the register, and reversing one."""

from datetime import datetime

import strawberry

from api.schema.common import MutationInput, Payload
from api.schema.fields import OVERSEERS, about, input_type, output
from domain.participants import Scope


@output(*OVERSEERS)
class PastRegisterImport:
    """An import that was made."""

    id: strawberry.ID = about("What `reverseRegisterImport` takes.")
    file_name: str = about("The file's name.")
    ftrs: int = about("How many FTRs it added.")
    imported_at: datetime = about("When.")
    imported_by: str = about("Who made it.")
    reversed_at: datetime | None = about("When it was reversed.")
    reversal_reason: str | None = about("Why.")


@output(Scope.OPERATOR)
class ReverseRegisterImportPayload(Payload):
    """An import after its reversal."""

    register_import: PastRegisterImport | None = about("The import.", default=None)


@input_type
class ReverseRegisterImportInput(MutationInput):
    """Which import to undo."""

    id: strawberry.ID = about("From `registerImports`.")
    reason: str = about("Why. It goes into the public log.")
