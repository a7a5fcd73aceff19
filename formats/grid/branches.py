"""Other programs' conventions for a branch: a reactance of 0, and a rating of 0."""

import math
from collections.abc import Sequence
from dataclasses import replace

from domain.grid.model import Branch, Grid

_TIE_STRENGTH = 1e5
_MAX_SUSCEPTANCE = 1e12
_MOST_NAMED = 20


def with_bus_ties(branches: Sequence[Branch]) -> tuple[Branch, ...]:
    """Give each branch of infinite susceptance one that dwarfs those of the branches beside it.

    Its buses then act as one, to 1 part in 100,000. Merging them would lose its rating, and the
    contingency in which it opens.
    """
    ties = [branch for branch in branches if math.isinf(branch.susceptance)]
    if not ties:
        return tuple(branches)
    tied = {bus for tie in ties for bus in (tie.from_bus, tie.to_bus)}
    beside = [
        abs(branch.susceptance)
        for branch in branches
        if not math.isinf(branch.susceptance) and {branch.from_bus, branch.to_bus} & tied
    ]
    strong = min(_TIE_STRENGTH * max(beside, default=1.0), _MAX_SUSCEPTANCE)
    return tuple(
        replace(one, susceptance=strong) if math.isinf(one.susceptance) else one for one in branches
    )


def branch_warnings(grid: Grid, ties: Sequence[str]) -> list[str]:
    unlimited = {*grid.policy.outages, *grid.policy.unmonitored}
    closed = [
        one.name
        for one in grid.branches
        if one.name not in unlimited
        and 0 in (one.forward_mw, one.reverse_mw, one.post_forward_mw, one.post_reverse_mw)
    ]
    warnings = []
    if closed:
        warnings.append(
            f"A rating of 0 MW allows no flow, which closes every path over {_named(closed)}. "
            'Other tools mean "no limit" by 0: for that, leave the rating blank.'
        )
    if ties:
        warnings.append(f"A reactance of 0 is read as a tie that joins two buses: {_named(ties)}.")
    return warnings


def _named(names: Sequence[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")
