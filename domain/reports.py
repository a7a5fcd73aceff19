"""Allocation Plan 5.4 and Functional Specification RP-010: the monthly report to the Authority."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal

from domain.auction.status import AuctionStatus
from domain.periods import BusinessDays, Month, nz_time
from domain.products import FtrType
from domain.register.ftrs import Ftr
from domain.settlement.payments import total
from domain.settlement.wash_ups import WashUp
from domain.units import from_tenths

# The report is made the morning after the month's rentals fall due, with two days in hand.
MADE_ON_BUSINESS_DAY, MADE_AT_HOUR = 8, 9
DUE_ON_BUSINESS_DAY = 10
# "Recent" prices are those published in this many months, the report's own included.
RECENT_MONTHS = 3


def scheduled_at(month: Month, days: BusinessDays) -> datetime:
    return nz_time(days.after(month.last_day, MADE_ON_BUSINESS_DAY), MADE_AT_HOUR)


def due_at(month: Month, days: BusinessDays) -> datetime:
    """RP-010: within ten business days after the month, so by the end of the tenth."""
    return nz_time(days.after(month.last_day, DUE_ON_BUSINESS_DAY) + timedelta(days=1))


@dataclass(frozen=True, slots=True)
class AuctionLine:
    auction: str
    status: AuctionStatus
    opened_at: datetime
    published_at: datetime | None
    periods_offered: int
    bought_mw: Decimal
    sold_mw: Decimal
    net_revenue: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class SuspensionLine:
    auction: str
    suspended_at: datetime
    reason: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class OfferLine:
    """The most that one path could have cleared alone. None where nothing limited it."""

    auction: str
    period: Month
    release_factor: Decimal
    source: str
    sink: str
    capacity_mw: Decimal | None


@dataclass(frozen=True, slots=True)
class Traded:
    """One award or sale. `amount` is the award's cost, or the sale's proceeds."""

    auction: str
    period: Month
    participant: str
    bought: bool
    volume_mw: Decimal
    amount: Decimal


@dataclass(frozen=True, slots=True)
class AwardLine:
    auction: str
    period: Month
    participant: str
    ftrs_awarded: int
    bought_mw: Decimal
    acquisition_cost: Decimal
    sold_mw: Decimal
    sale_proceeds: Decimal


@dataclass(frozen=True, slots=True)
class PriceLine:
    period: Month
    auction: str
    ben_ota: Decimal | None
    ota_ben: Decimal | None


@dataclass(frozen=True, slots=True)
class AssignmentLine:
    registered_on: date
    ftr_id: int
    period: Month
    type: FtrType
    source: str
    sink: str
    assignor: str
    assignee: str
    volume_mw: Decimal
    price: Decimal | None
    difference: Decimal


@dataclass(frozen=True, slots=True)
class RegisterLine:
    period: Month
    participant: str
    ftr_count: int
    option_mw: Decimal
    obligation_mw: Decimal
    acquisition_cost: Decimal


@dataclass(frozen=True, slots=True)
class SettlementLine:
    period: Month
    rentals_amount: Decimal
    account_amount: Decimal
    provisional_hedge_values: Decimal
    scaling_factor: Decimal
    revenue_adequate: bool
    revision: int = 1


@dataclass(frozen=True, slots=True)
class Report:
    """Reports are stored in this shape, so a field that is added needs a default."""

    month: Month
    participant_names: dict[str, str]
    rentals_advised: Decimal | None
    auctions: list[AuctionLine]
    awards: list[AwardLine]
    option_prices: list[PriceLine]
    assignments: list[AssignmentLine]
    register: list[RegisterLine]
    settlements: list[SettlementLine]
    suspensions: list[SuspensionLine] = field(default_factory=list)
    offers: list[OfferLine] = field(default_factory=list)
    wash_ups: list[WashUp] = field(default_factory=list)


def total_mw(volumes: Iterable[Decimal]) -> Decimal:
    return sum(volumes, from_tenths(0))


def award_lines(trades: Iterable[Traded]) -> list[AwardLine]:
    """RP-010: FTRs awarded per auction, FTR period and participant."""
    groups: dict[tuple[str, Month, str], list[Traded]] = defaultdict(list)
    for trade in trades:
        groups[trade.auction, trade.period, trade.participant].append(trade)
    return [
        AwardLine(
            *key,
            ftrs_awarded=sum(each.bought for each in group),
            bought_mw=total_mw(each.volume_mw for each in group if each.bought),
            acquisition_cost=total(each.amount for each in group if each.bought),
            sold_mw=total_mw(each.volume_mw for each in group if not each.bought),
            sale_proceeds=total(each.amount for each in group if not each.bought),
        )
        for key, group in sorted(groups.items())
    ]


def register_lines(ftrs: Iterable[Ftr]) -> list[RegisterLine]:
    """Allocation Plan 5.4: the FTRs not yet settled, by period and holder."""
    groups: dict[tuple[Month, str], list[Ftr]] = defaultdict(list)
    for ftr in ftrs:
        if not ftr.settled:
            groups[ftr.period, ftr.holder].append(ftr)

    def volume(group: list[Ftr], kind: FtrType) -> Decimal:
        return total_mw(ftr.volume_mw for ftr in group if ftr.product.type is kind)

    return [
        RegisterLine(
            *key,
            ftr_count=len(group),
            option_mw=volume(group, FtrType.OPTION),
            obligation_mw=volume(group, FtrType.OBLIGATION),
            acquisition_cost=total(ftr.cost for ftr in group),
        )
        for key, group in sorted(groups.items())
    ]
