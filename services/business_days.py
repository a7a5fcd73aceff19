"""The market's business days, which depend on what the operator declares."""

from datetime import date

from domain.periods import BusinessDays
from services.market import Tx
from store.settings import get_setting

DECLARED_SETTING = "calendar.non_business_days"


def business_days(tx: Tx) -> BusinessDays:
    declared = get_setting(tx.session, DECLARED_SETTING, [])
    return BusinessDays(frozenset(map(date.fromisoformat, declared)))
