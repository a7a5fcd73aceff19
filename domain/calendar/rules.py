"""What any auction must satisfy, routine or not."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from domain.calendar.schedule import PlannedAuction
from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.periods import Month, nz_text

LEAST_WINDOW = timedelta(hours=4)
MAX_PERIODS = 36
# The timetable needs a moment to act, even for a window of exactly four hours.
_ON_TIME = timedelta(minutes=1)


def latest_opening(opens_at: datetime, closes_at: datetime) -> datetime:
    """Allocation Plan 3.4: a window that cannot open by this time must be rescheduled."""
    return max(closes_at - LEAST_WINDOW, opens_at + _ON_TIME)


def auction_faults(auction: PlannedAuction) -> Iterator[Fault]:
    if not re.fullmatch(r"[A-Z0-9][A-Z0-9_-]{0,39}", auction.name):
        message = "A name is 1 to 40 capitals, digits, _ and -, such as PRI_OCT_2026."
        yield Fault(ErrorCode.INVALID_NAME, message, ("name",))
    # Allocation Plan 3.4: a bid window is at least four hours.
    if auction.closes_at - auction.opens_at < LEAST_WINDOW:
        yield Fault(
            ErrorCode.WINDOW_TOO_SHORT,
            f"A bid window is at least four hours. This one opens at {nz_text(auction.opens_at)} "
            f"and closes at {nz_text(auction.closes_at)}.",
            ("closesAt",),
        )
    if auction.results_at < auction.closes_at:
        message = f"Results cannot be due before the window closes, {nz_text(auction.closes_at)}."
        yield Fault(ErrorCode.INVALID_TIME, message, ("resultsAt",))
    if not 1 <= len(auction.releases) <= MAX_PERIODS:
        message = f"An auction offers from 1 to {MAX_PERIODS} periods."
        yield Fault(ErrorCode.INVALID_PERIOD, message, ("periods",))
    for number, (period, release) in enumerate(auction.releases.items()):
        if period.start < auction.closes_at:
            message = f"Period {period} starts before the bid window closes."
            yield Fault(ErrorCode.INVALID_PERIOD, message, ("periods", number, "period"))
        elif period.end <= auction.results_at:
            message = f"Results must be due before period {period} ends."
            yield Fault(ErrorCode.INVALID_TIME, message, ("resultsAt",))
        if not 0 <= release <= 1:
            message = f"The release factor for {period} must be from 0 to 1."
            yield Fault(ErrorCode.INVALID_RELEASE, message, ("periods", number, "releaseFactor"))


def ended_period_faults(name: str, periods: Iterable[Month], now: datetime) -> list[Fault]:
    """An FTR for a month that is over hedges nothing: its payout is already known."""
    if not (ended := [str(period) for period in periods if period.end <= now]):
        return []
    message = (
        f"{name} cannot be published, because it offers {', '.join(ended)}, which has ended. "
        "It must be suspended, or rescheduled with the periods that are still to come."
    )
    return [Fault(ErrorCode.PERIOD_ENDED, message, ("auction",))]


def overlap_faults(auction: PlannedAuction, others: Iterable[PlannedAuction]) -> Iterator[Fault]:
    """Two auctions of one period are never in progress together, from opening to results.

    Each would clear against holdings that the other is about to change.
    """
    for other in others:
        shared = sorted(auction.releases.keys() & other.releases.keys())
        if shared and auction.opens_at < other.results_at and other.opens_at < auction.results_at:
            yield Fault(
                ErrorCode.AUCTIONS_OVERLAP,
                f"{auction.name} and {other.name} both offer {', '.join(map(str, shared))}, and "
                f"{other.name} is in progress from {nz_text(other.opens_at)} to "
                f"{nz_text(other.results_at)}.",
                ("opensAt",),
            )
