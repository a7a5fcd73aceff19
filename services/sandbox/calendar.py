"""The sandbox's auction dates, which are simpler than a real market's."""

from domain.auction.status import AuctionKind
from domain.calendar.schedule import PlannedAuction, routine_auction, wednesday_from
from domain.periods import BusinessDays, Month


def sandbox_auction(kind: AuctionKind, month: Month, business_days: BusinessDays) -> PlannedAuction:
    """On the month's second or third Wednesday."""
    second = wednesday_from(month.first_day.replace(day=8))
    return routine_auction(kind, month, business_days, primary_day=second)
