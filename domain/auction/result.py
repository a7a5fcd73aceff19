"""What comes out of an auction. Plain data, so that the checker can judge it on its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from domain.auction.solver import Solver
from domain.grid.rows import RowLabel
from domain.products import Product


class ClearingError(Exception):
    """There is no result that can be trusted.

    `reason` can be made public. `findings` number the bids, so they are as sealed as the bids.
    """

    def __init__(self, reason: str, *findings: str) -> None:
        super().__init__(reason, *findings)
        self.reason, self.findings = reason, findings

    def __str__(self) -> str:
        return " ".join((self.reason, *self.findings))


@dataclass(frozen=True, slots=True)
class BindingRow:
    """A full row that has a part in the prices."""

    index: int
    label: RowLabel
    room_mw: float
    shadow_price: float
    """$/MW/h of flow on the row."""
    shift: dict[str, float]
    """By hub. 1 MW from a to b puts `shift[a] - shift[b]` MW on the row."""


@dataclass(frozen=True, slots=True)
class Overload:
    """The row that rounding leaves furthest past its room."""

    label: RowLabel
    excess_mw: float


class Adjustment(StrEnum):
    """What was done to an award, beyond truncation, so that the rounded awards fit the grid."""

    MOVED = "MOVED"
    """It was part-cleared at the clearing price, and moved up or down by tenths of a MW."""
    CUT = "CUT"
    """It had cleared in full, and was cut because no such moves were found that fit."""


@dataclass(frozen=True, slots=True)
class PeriodResult:
    """One period's result. `cleared_mw` and `awarded_mw` run in the order of the bids."""

    cleared_mw: tuple[float, ...]
    """Before rounding."""
    awarded_mw: tuple[Decimal, ...]
    """Bought or sold: a multiple of 0.1 MW."""
    prices: dict[Product, Decimal]
    """For every product between the grid's hubs, bid for or not."""
    binding: tuple[BindingRow, ...]
    value_per_hour: Decimal
    """Value as bid, before rounding."""
    overload: Overload | None
    adjustments: Mapping[int, Adjustment] = field(default_factory=dict, compare=False)
    """By the bid's place, from 0. Most bids have none."""
    decided_by: Solver | None = field(default=None, compare=False)
    """The other solver, where its answer stands in place of the one that was asked for."""
