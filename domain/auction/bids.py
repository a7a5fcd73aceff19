"""What goes into an auction: tranches, and the FTRs already held."""

from dataclasses import dataclass
from decimal import Decimal

from domain.periods import Month
from domain.products import Product, Side


@dataclass(frozen=True, slots=True)
class Bid:
    """One tranche. `price` is what the bidder pays: "sell for at least $5" is -5.00."""

    participant: str
    period: Month
    side: Side
    product: Product
    volume_mw: Decimal
    price: Decimal
    ftr_id: str | None = None
    """The FTR that a sell bid names. Without one it draws on the seller's oldest holdings."""


@dataclass(frozen=True, slots=True)
class Holding:
    """An FTR already held, which uses room on the grid. Lists of them run oldest first."""

    participant: str
    period: Month
    product: Product
    volume_mw: Decimal
    ftr_id: str | None = None
