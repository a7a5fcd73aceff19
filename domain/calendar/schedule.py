"""The routine schedule: two auctions a month, which sell each period twelve times."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction

from domain.auction.status import AuctionKind
from domain.periods import BusinessDays, Month, nz_date, nz_time

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_WEDNESDAY = 2
_LONGEST_HORIZON = 26
_EARLIEST_BUSINESS_DAY = 7


@dataclass(frozen=True, slots=True)
class PlannedAuction:
    name: str
    kind: AuctionKind
    opens_at: datetime
    closes_at: datetime
    results_at: datetime
    releases: Mapping[Month, Fraction]
    """The periods on offer, each with its capacity release factor."""


def auction_name(kind: AuctionKind, month: Month) -> str:
    return f"{kind[:3]}_{_MONTHS[month.month - 1]}_{month.year}"


def periods_sold(kind: AuctionKind, month: Month) -> list[Month]:
    """Allocation Plan 3.2: twelve periods a month, six in each auction."""
    if kind is AuctionKind.VARIATION:
        return [month + horizon for horizon in (1, 2, 3, 7, 8, 9)]
    quarter = month + (24 - (month.month - 1) % 3)
    return [month + 13, month + 14, month + 15, quarter, quarter + 1, quarter + 2]


def release_factor(kind: AuctionKind, month: Month, period: Month) -> Fraction:
    """Allocation Plan 3.3: 1/n, with n the routine auctions left for the period, this included."""
    later = [(AuctionKind.VARIATION, month)] if kind is AuctionKind.PRIMARY else []
    for horizon in range(1, min(period.months_after(month), _LONGEST_HORIZON + 1)):
        later += [(other, period + -horizon) for other in AuctionKind]
    return Fraction(1, 1 + sum(period in periods_sold(*auction) for auction in later))


def results_time(closes_at: datetime, business_days: BusinessDays) -> datetime:
    return nz_time(business_days.after(nz_date(closes_at)), 16)


def wednesday_from(day: date) -> date:
    """The first Wednesday on or after a day."""
    return day + timedelta(days=(_WEDNESDAY - day.weekday()) % 7)


def routine_auction(
    kind: AuctionKind, month: Month, business_days: BusinessDays, *, primary_day: date | None = None
) -> PlannedAuction:
    """12:00 to 16:30 on its Wednesday, or on the next business day if that is a holiday.

    Unless `primary_day` is given, the primary auction is on the first Wednesday on or after the
    month's seventh business day. The variation auction is a week later. No rulebook says so: the
    rule is inferred from the dates of the real market's auctions.
    """
    eve = month.first_day - timedelta(days=1)
    day = primary_day or wednesday_from(business_days.after(eve, _EARLIEST_BUSINESS_DAY))
    if kind is AuctionKind.VARIATION:
        day += timedelta(weeks=1)
    if day not in business_days:
        day = business_days.after(day)
    closes_at = nz_time(day, 16, 30)
    return PlannedAuction(
        auction_name(kind, month),
        kind,
        nz_time(day, 12),
        closes_at,
        results_time(closes_at, business_days),
        {period: release_factor(kind, month, period) for period in periods_sold(kind, month)},
    )


def auctions_of_year(year: int, business_days: BusinessDays) -> list[PlannedAuction]:
    """Allocation Plan 3.1: a primary and a variation auction in every month."""
    return [
        routine_auction(kind, Month(year, month), business_days)
        for month in range(1, 13)
        for kind in AuctionKind
    ]
