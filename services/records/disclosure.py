"""The policy of publishing an auction's bids, without names, some time after its results."""

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from services.market import Tx
from store.settings import get_setting, put_setting

MAX_DELAY_DAYS = 3_650
_SETTING = "disclosure.delay_days"


def disclosure_delay_days(tx: Tx) -> int | None:
    """None, the default, is never."""
    days: int | None = get_setting(tx.session, _SETTING)
    return days


def set_disclosure_delay(tx: Tx, days: int | None) -> None:
    """It binds the auctions that open from now on. Bids keep the terms that they were made on."""
    tx.require(Scope.OPERATOR)
    if days is not None and not 1 <= days <= MAX_DELAY_DAYS:
        message = f"The delay must be from 1 to {MAX_DELAY_DAYS:,} days."
        raise refusal(ErrorCode.INVALID_INPUT, message, "delay_days")
    put_setting(tx.session, _SETTING, days)
    tx.record("disclosure.policy_set", "disclosure", {"delay_days": days})
