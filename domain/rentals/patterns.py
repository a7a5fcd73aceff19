"""Balanced extreme injection patterns: the most that FTRs could ask of the grid."""

from collections.abc import Collection
from dataclasses import dataclass

from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.units import MAX_MW

MAX_PATTERNS = 5_000
# Published patterns are rounded, hub by hub.
BALANCE_TOLERANCE_MW = 0.1


@dataclass(frozen=True, slots=True)
class Patterns:
    hubs: tuple[str, ...]
    names: tuple[str, ...]
    injection_mw: tuple[tuple[float, ...], ...]
    """Patterns × hubs. Offtake is negative."""

    @property
    def hubs_in_use(self) -> tuple[str, ...]:
        columns = zip(*self.injection_mw, strict=True)
        return tuple(hub for hub, column in zip(self.hubs, columns, strict=True) if any(column))


def pattern_faults(patterns: Patterns, known_hubs: Collection[str]) -> list[Fault]:
    """Schedule 14.3, 7: each pattern takes from the hubs as much as it injects at them."""
    if not 1 <= len(patterns.names) <= MAX_PATTERNS:
        message = f"There are {len(patterns.names):,} patterns: give 1 to {MAX_PATTERNS:,}."
        return [Fault(ErrorCode.INVALID_PATTERN, message)]
    faults = [
        Fault(
            ErrorCode.UNKNOWN_HUB,
            f"{hub[:40]!r} is not a hub. The hubs are {', '.join(known_hubs)}.",
        )
        for hub in patterns.hubs
        if hub not in known_hubs
    ]
    for at, (name, row) in enumerate(zip(patterns.names, patterns.injection_mw, strict=True)):
        if not all(abs(mw) <= MAX_MW for mw in row):
            problem = f"has an injection beyond the limit of {MAX_MW:,} MW"
        elif round(abs(sum(row)), 6) > BALANCE_TOLERANCE_MW:
            problem = f"is not balanced: its injections add up to {sum(row):,.3f} MW, not 0"
        else:
            continue
        faults.append(Fault(ErrorCode.INVALID_PATTERN, f"Pattern {name} {problem}.", (at,)))
    if not faults and not patterns.hubs_in_use:
        faults.append(Fault(ErrorCode.INVALID_PATTERN, "No pattern injects anything at any hub."))
    return faults
