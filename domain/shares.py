"""Sharing money among named parties."""

from collections.abc import Mapping
from decimal import Decimal
from typing import TypeVar

from domain.units import from_cents, share_out, to_cents

K = TypeVar("K", str, int)


def share_dollars(dollars: Decimal, weights: Mapping[K, Decimal | int]) -> dict[K, Decimal]:
    """Shares that sum to the cent, in key order, whatever order the weights came in."""
    cents = share_out(to_cents(dollars), dict(sorted(weights.items())))
    return {key: from_cents(share) for key, share in cents.items()}
