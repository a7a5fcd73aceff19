"""What comes out of an auction. Plain data, so that the checker can judge it on its own."""

from dataclasses import dataclass
from decimal import Decimal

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
    """The row that truncation pushes furthest past its room, by cutting counterflow."""

    label: RowLabel
    excess_mw: float


@dataclass(frozen=True, slots=True)
class PeriodResult:
    """One period's result. `cleared_mw` and `awarded_mw` run in the order of the bids."""

    cleared_mw: tuple[float, ...]
    """Before truncation."""
    awarded_mw: tuple[Decimal, ...]
    """Bought or sold: truncated to 0.1 MW."""
    prices: dict[Product, Decimal]
    """For every product between the grid's hubs, bid for or not."""
    binding: tuple[BindingRow, ...]
    value_per_hour: Decimal
    """Value as bid, before truncation."""
    overload: Overload | None
