"""The feasibility test's rows: all that an auction needs to know about a grid."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray


class RowKind(StrEnum):
    BRANCH = "BRANCH"
    CONTINGENCY = "CONTINGENCY"
    GROUP = "GROUP"
    HVDC = "HVDC"


@dataclass(frozen=True, slots=True)
class RowLabel:
    """What a row limits. `direction` is forward or reverse, or for the link north or south."""

    kind: RowKind
    element: str
    direction: str
    contingency: str | None = None

    def __str__(self) -> str:
        after = f" after the loss of {self.contingency}" if self.contingency else ""
        return f"{self.element} {self.direction}{after}"


@dataclass(frozen=True, slots=True)
class Rows:
    """Directed limits. 1 MW from hub a to hub b puts `shift[:, a] - shift[:, b]` MW on each row."""

    hubs: tuple[str, ...]
    shift: NDArray[np.float64]
    """Rows × hubs."""
    limit_mw: NDArray[np.float64]
    """Each row's limit, with the capacity scaling factor already applied."""
    label: Callable[[int], RowLabel]
    """Made on demand: a real grid has hundreds of thousands of rows, and few are ever named."""
