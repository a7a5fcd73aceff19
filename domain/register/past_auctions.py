"""What imported FTRs tell of the auctions that another market held."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from domain.auction.status import AuctionKind
from domain.calendar.schedule import auction_name, routine_auction
from domain.periods import BusinessDays, Month, nz_date
from domain.products import Product
from domain.register.ftrs import Ftr, FtrStatus

# A variation auction sells no period that is further ahead than this.
_NEAR_MONTHS = 12
_FURTHEST_MONTHS = 36


class Sighting(NamedTuple):
    """Imported FTRs that say the same of their auction."""

    auction: str
    period: Month
    product: Product
    price: Decimal | None
    status: FtrStatus
    acquired_on: date | None
    volume_mw: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class PastPrice:
    period: Month
    product: Product
    prices: list[Decimal]
    """One, unless the FTRs disagree. Then nobody can tell which is right."""
    volume_mw: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class PastAuction:
    name: str
    kind: AuctionKind
    day: date
    results_day: date
    dated: bool
    """False if nothing told its day, which is then the latest that it could have been."""
    periods: list[Month]
    prices: list[PastPrice]
    disputed: list[PastPrice]


def sightings_of(ftrs: Iterable[Ftr]) -> list[Sighting]:
    volumes: dict[Sighting, Decimal] = defaultdict(Decimal)
    for ftr in ftrs:
        if ftr.auction is not None:
            terms = ftr.period, ftr.product, ftr.price, ftr.status, ftr.acquired_on
            volumes[Sighting(ftr.auction, *terms, Decimal(0))] += ftr.volume_mw
    return [sighting._replace(volume_mw=mw) for sighting, mw in volumes.items()]


def past_auctions(
    sightings: Iterable[Sighting], business_days: BusinessDays, today: date
) -> list[PastAuction]:
    """The same FTRs give the same auctions, however they were shared among imports."""
    by_name = defaultdict(list)
    for sighting in sightings:
        by_name[sighting.auction].append(sighting)
    return [_auction(name, own, business_days, today) for name, own in sorted(by_name.items())]


def _auction(name: str, own: list[Sighting], days: BusinessDays, today: date) -> PastAuction:
    periods = sorted({one.period for one in own})
    named = _named_month(name, periods[0])
    # An award is acquired when results are published, on the business day after its auction.
    awarded = Counter(
        acquired
        for acquired, *_ in {(o.acquired_on, o.period, o.product) for o in own if _is_awarded(o)}
        if acquired is not None
    )
    if awarded:
        results_day = min(awarded, key=lambda day: (-awarded[day], day))
        day = days.after(results_day, -1)
    elif named:
        routine = routine_auction(*named, days)
        day, results_day = nz_date(routine.opens_at), nz_date(routine.results_at)
    else:
        limits = today, periods[0].first_day, *filter(None, (one.acquired_on for one in own))
        day = results_day = min(limits) - timedelta(days=1)
    far = periods[-1].months_after(Month.of(day)) > _NEAR_MONTHS
    prices = _prices(own)
    return PastAuction(
        name=name,
        kind=named[0] if named else AuctionKind.PRIMARY if far else AuctionKind.VARIATION,
        day=day,
        results_day=results_day,
        dated=bool(awarded or named),
        periods=periods,
        prices=[price for price in prices if len(price.prices) == 1],
        disputed=[price for price in prices if len(price.prices) > 1],
    )


def _is_awarded(sighting: Sighting) -> bool:
    return sighting.status is FtrStatus.AWARDED


def _named_month(name: str, first_period: Month) -> tuple[AuctionKind, Month] | None:
    months = (first_period + -back for back in range(_FURTHEST_MONTHS + 1))
    routine = ((kind, month) for month in months for kind in AuctionKind)
    return next((one for one in routine if auction_name(*one) == name), None)


def _prices(own: list[Sighting]) -> list[PastPrice]:
    """An assigned FTR may show its assignment's price, so it counts only if no award has one."""
    by_product = defaultdict(list)
    for one in own:
        by_product[one.period, one.product].append(one)
    found = []
    for (period, product), same in sorted(by_product.items()):
        priced = [(one.price, _is_awarded(one)) for one in same if one.price is not None]
        prices = {price for price, awarded in priced if awarded} or {price for price, _ in priced}
        mw = sum((one.volume_mw for one in same), Decimal("0.0"))
        found.append(PastPrice(period=period, product=product, prices=sorted(prices), volume_mw=mw))
    return found
