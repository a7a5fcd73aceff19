"""How many rights are on offer."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import ROUND_DOWN, Decimal

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.must_run.blocks import TimeBlock, clock_minutes
from domain.periods import BusinessDays, is_national_holiday, trading_periods_in
from domain.units import TENTH

SHARE_ON_OFFER = Decimal("0.8")


@dataclass(frozen=True, slots=True)
class DayOfLoad:
    """MW in each trading period of one day, the first period first."""

    day: date
    mw: Sequence[Decimal]

    def __post_init__(self) -> None:
        if len(self.mw) != trading_periods_in(self.day):
            raise refusal(
                ErrorCode.MISSING_LOAD,
                f"{self.day} has {trading_periods_in(self.day)} trading periods, "
                f"but there are figures for {len(self.mw)}.",
            )

    def at_clock(self, minute: int) -> Decimal:
        """The first period that starts at this time or, if the clocks skip it, the one before."""
        minutes = clock_minutes(self.day)
        return self.mw[minutes.index(max(start for start in minutes if start <= minute))]


def equivalent_day(trading_day: date, business_days: BusinessDays) -> date:
    """Part I, schedule 1: 364 days earlier, unless either day is a national holiday."""
    earlier = trading_day - timedelta(days=364)
    if is_national_holiday(trading_day):
        return earlier - timedelta(days=earlier.isoweekday())
    if trading_day in business_days and is_national_holiday(earlier):
        return business_days.after(earlier)
    return earlier


def off_market_day(trading_day: date) -> date:
    """Part I, VI 2.6: trades outside the market are those of the sixth day before the auction."""
    return trading_day - timedelta(days=7)


def lowest_demand_mw(block: TimeBlock, demand: DayOfLoad, off_market: DayOfLoad | None) -> Decimal:
    """Part I, VI 2.6: the least net demand in the block's clock times on the equivalent day."""

    def outside_mw(index: int) -> Decimal:
        if off_market is None:
            return Decimal(0)
        if off_market.day == demand.day:
            return off_market.mw[index]
        return off_market.at_clock(clock_minutes(demand.day)[index])

    indexes = (number - 1 for number in block.trading_periods(demand.day))
    return min(demand.mw[index] - outside_mw(index) for index in indexes)


def rights_on_offer_mw(lowest_demand_mw: Decimal) -> Decimal:
    """Part I, VI 2.6: 80% of the lowest demand. Rounded down, so that it is never more."""
    return (max(Decimal(0), lowest_demand_mw) * SHARE_ON_OFFER).quantize(TENTH, ROUND_DOWN)
