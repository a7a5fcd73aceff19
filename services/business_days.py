"""The market's business days, which depend on what the operator declares."""

from collections.abc import Collection
from datetime import date

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.periods import BusinessDays
from services.market import Tx
from store.settings import get_setting, put_setting

DECLARED_SETTING = "calendar.non_business_days"
MAX_DECLARED_DAYS = 1000


def business_days(tx: Tx) -> BusinessDays:
    declared = get_setting(tx.session, DECLARED_SETTING, [])
    return BusinessDays(frozenset(map(date.fromisoformat, declared)))


def set_non_business_days(tx: Tx, days: Collection[date]) -> None:
    """Auctions that are already in the calendar keep their times."""
    tx.require(Scope.OPERATOR)
    if len(days) > MAX_DECLARED_DAYS:
        message = f"At most {MAX_DECLARED_DAYS:,} days can be declared."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message, "days")
    declared = sorted({day.isoformat() for day in days})
    put_setting(tx.session, DECLARED_SETTING, declared)
    tx.record("calendar.non_business_days_set", "calendar", {"days": declared})
