"""A month's prices at the hubs, and what keeps them from being settled on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from itertools import groupby

from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.periods import Month, trading_periods_in
from domain.units import from_cents

MAX_NAMED = 100

# A trading date, and the number of a trading period in it.
Slot = tuple[date, int]


@dataclass(frozen=True, slots=True)
class HubPrice:
    """The price at a hub's settlement node for one trading period, in cents per MWh."""

    day: date
    trading_period: int
    hub: str
    price_cents: int
    final: bool = True
    origin: str = ""


class PriceProblem(StrEnum):
    MISSING = ErrorCode.MISSING_PRICE
    CONFLICTING = ErrorCode.CONFLICTING_PRICE
    INTERIM = ErrorCode.INTERIM_PRICE


@dataclass(frozen=True, slots=True)
class PriceGap:
    """A run of trading periods in which one hub has no price fit to settle on."""

    problem: PriceProblem
    hub: str
    first: Slot
    last: Slot
    trading_periods: int
    detail: str = ""

    @property
    def message(self) -> str:
        (day, number), (last_day, last_number) = self.first, self.last
        if self.first == self.last:
            when = f"on {day}, trading period {number}"
        elif day == last_day:
            when = f"on {day}, trading periods {number} to {last_number}"
        else:
            when = (
                f"from {day}, trading period {number}, to {last_day}, trading period {last_number}"
            )
        return {
            PriceProblem.MISSING: f"The price at {self.hub} is missing {when}.",
            PriceProblem.CONFLICTING: f"Prices at {self.hub} conflict {when}: {self.detail}.",
            PriceProblem.INTERIM: f"The price at {self.hub} is interim, not final, {when}.",
        }[self.problem]


def slots_of(period: Month) -> list[Slot]:
    """Allocation Plan 2.7: every trading period of the month, allowing for daylight saving."""
    return [(day, n + 1) for day in period.days for n in range(trading_periods_in(day))]


class MonthPrices:
    """One month's prices, from any number of files in any order. Other months are ignored.

    A price given twice alike counts once, and a final price displaces an interim one.
    """

    def __init__(self, period: Month, prices: Iterable[HubPrice]) -> None:
        self.period = period
        self.slots = slots_of(period)
        given: dict[str, dict[Slot, list[HubPrice]]] = defaultdict(lambda: defaultdict(list))
        first_day, last_day = period.first_day, period.last_day
        for price in prices:
            if first_day <= price.day <= last_day:
                given[price.hub][price.day, price.trading_period].append(price)
        self.priced_through = max((max(slots)[0] for slots in given.values()), default=None)
        self._candidates = {
            hub: [_candidates(by_slot.get(slot, ())) for slot in self.slots]
            for hub, by_slot in given.items()
        }

    @property
    def hubs(self) -> set[str]:
        """The hubs that have any price."""
        return set(self._candidates)

    def cents_at(self, hub: str) -> list[int | None]:
        """A price for each slot, interim ones included; None where it is missing or in conflict."""
        return [found[0].price_cents if len(found) == 1 else None for found in self._at(hub)]

    def gaps(self, hubs: Iterable[str]) -> list[PriceGap]:
        """What stops settlement at these hubs, earliest first."""
        found = [gap for hub in set(hubs) for gap in self._gaps_at(hub)]
        return sorted(found, key=lambda gap: (gap.first, gap.hub))

    def faults(self, hubs: Iterable[str]) -> list[Fault]:
        gaps = self.gaps(hubs)
        faults = [Fault(gap.problem.value, gap.message) for gap in gaps[:MAX_NAMED]]
        if rest := gaps[MAX_NAMED:]:
            count = sum(gap.trading_periods for gap in rest)
            message = f"{count:,} more prices are missing, conflicting or interim."
            faults.append(Fault(rest[0].problem.value, message))
        return faults

    def _at(self, hub: str) -> list[Sequence[HubPrice]]:
        return self._candidates.get(hub) or [()] * len(self.slots)

    def _gaps_at(self, hub: str) -> Iterator[PriceGap]:
        pairs = zip(self.slots, self._at(hub), strict=True)
        for problem, group in groupby(pairs, key=lambda pair: _problem(pair[1])):
            run = list(group)
            if problem is PriceProblem.CONFLICTING:
                for slot, found in run:
                    yield PriceGap(problem, hub, slot, slot, 1, _rivals(found))
            elif problem:
                yield PriceGap(problem, hub, run[0][0], run[-1][0], len(run))


def _candidates(prices: Sequence[HubPrice]) -> Sequence[HubPrice]:
    if len(prices) < 2:
        return prices
    best = [price for price in prices if price.final] or prices
    return list({price.price_cents: price for price in best}.values())


def _problem(found: Sequence[HubPrice]) -> PriceProblem | None:
    if not found:
        return PriceProblem.MISSING
    if not found[0].final:
        return PriceProblem.INTERIM
    return PriceProblem.CONFLICTING if len(found) > 1 else None


def _rivals(found: Sequence[HubPrice]) -> str:
    def quoted(price: HubPrice) -> str:
        dollars = from_cents(price.price_cents)
        return f"${dollars} ({price.origin})" if price.origin else f"${dollars}"

    return " and ".join(quoted(price) for price in found[:3])
