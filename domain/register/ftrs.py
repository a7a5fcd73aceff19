"""One FTR, as the register records it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from domain.auction.bids import Holding
from domain.periods import Month
from domain.products import Product

# Fifteen digits are the most that a spreadsheet keeps exactly.
MAX_FTR_ID = 10**15 - 1
NO_DOLLARS = Decimal("0.00")


class FtrStatus(StrEnum):
    AWARDED = "AWARDED"
    ASSIGNED = "ASSIGNED"


class FtrChangeKind(StrEnum):
    """What can happen to an FTR."""

    AWARDED = "AWARDED"
    IMPORTED = "IMPORTED"
    SOLD = "SOLD"
    ASSIGNED = "ASSIGNED"
    SPLIT = "SPLIT"
    SETTLED = "SETTLED"
    IMPORT_REVERSED = "IMPORT_REVERSED"
    RESETTLED = "RESETTLED"


@dataclass(frozen=True, slots=True, kw_only=True)
class Ftr:
    """Allocation Plan 5.2: an entry of the register.

    An FTR imported from another register has None wherever that register's download was blank.
    """

    id: int
    period: Month
    product: Product
    holder: str
    volume_mw: Decimal
    price: Decimal | None
    """The auction clearing price in $/MW/h. Sales and assignments leave it as it is."""
    acquisition_cost: Decimal | None
    original_acquisition_cost: Decimal | None
    auction: str | None
    acquired_on: date | None
    status: FtrStatus = FtrStatus.AWARDED
    first_holder: str | None = None
    previous_holder: str | None = None
    allocation_plan: str | None = None
    parent_id: int | None = None
    """The FTR that this one was split from by a part assignment."""
    settled: bool = False
    payment: Decimal | None = None
    """Allocation Plan 2.9: what settlement paid its holder. None unless it was settled here."""

    @property
    def cost(self) -> Decimal:
        """The acquisition cost to reckon with: one that was imported blank counts as zero."""
        return NO_DOLLARS if self.acquisition_cost is None else self.acquisition_cost

    @property
    def holding(self) -> Holding:
        return Holding(self.holder, self.period, self.product, self.volume_mw, str(self.id))


def parse_ftr_id(text: str) -> int | None:
    """The number that `text` spells, or None if no FTR can have it."""
    if not re.fullmatch(r"[0-9]{1,18}", text.strip()):
        return None
    return int(text) or None


def oldest_first(ftrs: Iterable[Ftr]) -> list[Ftr]:
    """By the date that the holder acquired each, then by number. An unknown date is the oldest."""
    return sorted(ftrs, key=lambda ftr: (ftr.acquired_on or date.min, ftr.id))
