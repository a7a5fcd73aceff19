"""What can be nominated and ranked."""

from collections.abc import Collection, Iterable, Sequence

from domain.error_codes import ErrorCode
from domain.errors import Fault

MAX_SEATS = 5
MAX_NON_HUBS = 5
NON_HUBS = tuple(f"NON_HUB_{number}" for number in range(1, MAX_NON_HUBS + 1))


def consolidate(nominated: Iterable[str], non_hubs: int) -> list[str]:
    """Allocation Plan 4.10: each nominated node once, and up to five non-hubs."""
    return [*sorted(set(nominated)), *NON_HUBS[:non_hubs]]


def choice_faults(chosen: Sequence[str], allowed: Collection[str], field: str) -> list[Fault]:
    """Each choice is one of those allowed, and is made once."""
    faults = []
    seen = set()
    for index, choice in enumerate(chosen):
        if choice not in allowed:
            message = f"{choice[:40]!r} is not among: {', '.join(sorted(allowed)) or 'nothing'}."
            faults.append(Fault(ErrorCode.UNKNOWN_OPTION, message, (field, index)))
        elif choice in seen:
            faults.append(Fault(ErrorCode.DUPLICATE, f"{choice} is listed twice.", (field, index)))
        seen.add(choice)
    return faults


def nomination_faults(nodes: Sequence[str], eligible: Collection[str], limit: int) -> list[Fault]:
    """Allocation Plan 4.10: eligible nodes only, with a limit for each participant."""
    faults = choice_faults(nodes, eligible, "nodes")
    if len(nodes) > limit:
        message = f"A participant may nominate {limit} at most, not {len(nodes)}."
        faults.append(Fault(ErrorCode.TOO_MANY_NOMINATIONS, message, ("nodes",)))
    return faults
