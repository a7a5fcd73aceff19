"""The lists of parties that the transition rules share money among."""

from collections.abc import Sequence

from domain.error_codes import ErrorCode
from domain.errors import Fault

MAX_PARTIES = 200
MAX_NAME_LENGTH = 100


def name_faults(names: Sequence[str], field: str) -> list[Fault]:
    if not 1 <= len(names) <= MAX_PARTIES:
        message = f"{field} lists {len(names)} parties: give 1 to {MAX_PARTIES}."
        return [Fault(ErrorCode.INVALID_PARTIES, message, (field,))]
    faults = []
    for index, name in enumerate(names):
        if not name.strip() or len(name) > MAX_NAME_LENGTH:
            message = f"A name in {field} must have 1 to {MAX_NAME_LENGTH} characters."
            faults.append(Fault(ErrorCode.INVALID_NAME, message, (field, index, "name")))
        elif name in names[:index]:
            message = f"{field} lists {name!r} twice."
            faults.append(Fault(ErrorCode.DUPLICATE, message, (field, index, "name")))
    return faults
