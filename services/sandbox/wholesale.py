"""The sandbox's made-up wholesale market, from which its rentals and final prices both come."""

from functools import cache

from domain.periods import Month
from services.sandbox.made_up_cases import MadeUpMonth

OCTOBER, NOVEMBER, DECEMBER = (Month(2026, month) for month in (10, 11, 12))


@cache
def wholesale_month(period: Month) -> MadeUpMonth:
    """In November the link is cut back, which parts the islands' prices and starves the rentals."""
    return MadeUpMonth(period, price_factor=0.6, link_mw=400 if period == NOVEMBER else None)
