"""What a generator holds after an auction."""

from dataclasses import dataclass
from decimal import Decimal

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.units import from_cents, share_out, to_cents, volume_faults


@dataclass(frozen=True, slots=True)
class Rights:
    """Rights in one time block, and the dollars to pay for them."""

    volume_mw: Decimal
    amount: Decimal


def split(held: Rights, volume_mw: Decimal) -> tuple[Rights, Rights]:
    """Part I, VI 1.13: what is kept, and what moves on the same terms, its payment included."""
    refuse_if_any(volume_faults(volume_mw, "mw"))
    if volume_mw > held.volume_mw:
        message = f"{volume_mw} MW is more than the {held.volume_mw} MW of the authorisation."
        raise refusal(ErrorCode.INSUFFICIENT_RIGHTS, message, "mw")
    kept_mw = held.volume_mw - volume_mw
    cents = share_out(to_cents(held.amount), {"kept": kept_mw, "moved": volume_mw})
    return Rights(kept_mw, from_cents(cents["kept"])), Rights(volume_mw, from_cents(cents["moved"]))
