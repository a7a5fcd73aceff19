"""Exact money and volumes: `Decimal` in code, whole cents and tenths of a MW in the store."""

from collections.abc import Hashable, Mapping
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import TypeVar

from domain.error_codes import ErrorCode
from domain.errors import Fault

CENT = Decimal("0.01")
TENTH = Decimal("0.1")

# Far beyond any real figure, and small enough that MW × price × hours fits a 64-bit count of cents.
MAX_MW = Decimal(100_000)
MAX_PRICE = Decimal(100_000)
MAX_DOLLARS = Decimal(10) ** 13

K = TypeVar("K", bound=Hashable)


def round_to_cent(dollars: Decimal) -> Decimal:
    """Round half away from zero, as the register does. Never gives -0.00."""
    return dollars.quantize(CENT, ROUND_HALF_UP) + 0


def dollars_for(volume_mw: Decimal, price: Decimal, hours: int | Decimal) -> Decimal:
    """Allocation Plan 2.5: dollars are MW × $/MW/h × hours."""
    return round_to_cent(volume_mw * price * hours)


def to_cents(dollars: Decimal) -> int:
    return _whole(dollars * 100)


def from_cents(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def to_tenths(volume_mw: Decimal) -> int:
    return _whole(volume_mw * 10)


def from_tenths(tenths: int) -> Decimal:
    return Decimal(tenths).scaleb(-1)


def _whole(value: Decimal) -> int:
    whole = int(value)
    if whole != value:
        raise ValueError("a figure with too many decimals reached the store unchecked")
    return whole


def volume_faults(volume_mw: Decimal, *path: str | int, zero_ok: bool = False) -> list[Fault]:
    """Allocation Plan 2.4: a volume is a positive multiple of 0.1 MW."""
    faults = _step_faults(volume_mw, TENTH, MAX_MW, "{} MW", ErrorCode.INVALID_VOLUME, path)
    if not faults and (volume_mw < 0 or (volume_mw == 0 and not zero_ok)):
        least = "0" if zero_ok else "0.1"
        return [Fault(ErrorCode.INVALID_VOLUME, f"{volume_mw} MW is less than {least} MW.", path)]
    return faults


def price_faults(price: Decimal, *path: str | int) -> list[Fault]:
    """Allocation Plan 3.9: a price is in whole cents, of either sign."""
    return _step_faults(price, CENT, MAX_PRICE, "${}", ErrorCode.INVALID_PRICE, path)


def amount_faults(dollars: Decimal, *path: str | int) -> list[Fault]:
    """A sum of money is in whole cents, of either sign."""
    return _step_faults(dollars, CENT, MAX_DOLLARS, "${}", ErrorCode.INVALID_AMOUNT, path)


def _step_faults(
    value: Decimal, step: Decimal, most: Decimal, unit: str, code: str, path: tuple[str | int, ...]
) -> list[Fault]:
    if not value.is_finite():
        problem = "is not a finite number"
    elif value.copy_abs() > most:
        problem = f"is beyond the limit of {unit.format(f'{most:,f}')}"
    elif value.quantize(step) != value:
        problem = f"is not a multiple of {unit.format(step)}, and is never rounded"
    else:
        return []
    return [Fault(code, f"{unit.format(str(value)[:40])} {problem}.", path)]


def share_out(total: int, weights: Mapping[K, Decimal | Fraction | int]) -> dict[K, int]:
    """Split a whole number in proportion to weights, by largest remainder, so that it adds up.

    Equal remainders go to the earlier key. A negative total is split as its opposite is.
    """
    exact = {key: Fraction(weight) for key, weight in weights.items()}
    whole = sum(exact.values())
    if total == 0:
        return dict.fromkeys(exact, 0)
    if whole <= 0 or any(weight < 0 for weight in exact.values()):
        raise ValueError("a share-out needs weights of zero or more, one of them positive")
    parts = {key: divmod(abs(total) * weight / whole, 1) for key, weight in exact.items()}
    shares = {key: int(floor) for key, (floor, _) in parts.items()}
    by_remainder = sorted(parts, key=lambda key: -parts[key][1])
    for key in by_remainder[: abs(total) - sum(shares.values())]:
        shares[key] += 1
    return shares if total > 0 else {key: -share for key, share in shares.items()}
