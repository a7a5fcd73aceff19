"""A made-up month of the wholesale market on the sample grid."""

import random
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import groupby, pairwise

from domain.periods import NZ, Month, trading_period_start, trading_periods_in
from domain.rentals.weights import PERIOD_SECONDS
from domain.units import round_to_cent
from formats.grid import sample_grid
from formats.tables import write_csv
from services.sandbox.made_up_cases.dispatch import Dispatch, Offer, dispatch
from services.sandbox.made_up_cases.files import case_zip, tables_of

PEAK_LOAD_MW = {
    **{"OTA": 1750, "HAM": 420, "SFD": 180, "RDF": 300, "WKM": 250, "BPE": 240, "HAY": 620},
    **{"KIK": 230, "ISL": 720, "ASB": 170, "ROX": 130, "INV": 640},
}
# Each station's tranches of MW and $/MWh.
OFFERS = {
    "WRK": ((750, 8),),
    "LTN": ((220, 5),),
    "WKM": ((450, 62), (350, 118), (200, 190)),
    "TKU": ((260, 84),),
    "HLY": ((420, 96), (400, 155), (350, 240)),
    "SFD": ((200, 132), (200, 210)),
    "WHI": ((150, 420),),
    "OTA": ((300, 480),),
    "BEN": ((500, 48), (300, 104)),
    "TWZ": ((550, 55), (300, 92)),
    "AVI": ((280, 41),),
    "CYD": ((420, 36),),
    "ROX": ((300, 30),),
    "NMA": ((90, 12), (350, 112)),
    "KIK": ((80, 260),),
}
# Shares of the peak load, and which of them each hour of a weekday has.
LEVELS = (0.56, 0.68, 0.8, 0.9, 1.0)
WEEKDAY = "000000123322222234432110"
_SLOT = timedelta(minutes=5)


class MadeUpMonth:
    """The same arguments always give the same month.

    A low `link_mw`, or `outages`, part the hubs' prices while less flows between them. That is
    how FTRs that were sold on the whole grid come to be underfunded. HiGHS solves the dispatch,
    so make one only in a process that will not fork a job.
    """

    def __init__(
        self,
        period: Month,
        *,
        price_factor: float = 1.0,
        link_mw: float | None = None,
        outages: Collection[str] = (),
    ) -> None:
        self.period = period
        grid = sample_grid()
        grid = replace(grid, branches=tuple(b for b in grid.branches if b.name not in outages))
        if grid.link and link_mw is not None:
            grid = replace(grid, link=replace(grid.link, north_mw=link_mw, south_mw=link_mw))
        chance = random.Random(str(period))
        offers = [
            Offer(f"{station}2201", mw, round(price * price_factor * chance.uniform(0.9, 1.1), 2))
            for station, tranches in OFFERS.items()
            for mw, price in tranches
        ]
        self._levels = [
            dispatch(grid, offers, {f"{at}2201": level * mw for at, mw in PEAK_LOAD_MW.items()})
            for level in LEVELS
        ]

    def cases(self, *, days: int = 1, hourly: bool = False) -> list[tuple[str, bytes]]:
        """File names and zips: a case every `days`.

        The dispatch changes only on the hour, so hourly intervals tell the same in half the work.
        """
        tables = [tables_of(level, 60 if hourly else 30) for level in self._levels]
        periods = list(self._trading_periods())[:: 2 if hourly else 1]
        return [
            case_zip([(start, tables[level]) for *_, start, level in own], one_solution=True)
            for _, own in groupby(periods, lambda period: (period[0].day - 1) // days)
        ]

    def real_time_cases(
        self, day: date, first_period: int = 1
    ) -> tuple[list[tuple[str, bytes]], bytes]:
        """The rest of a day under real-time pricing: its cases, and their `CASE.TPn seconds` lines.

        As in the real market, a forecast often fills in until a period's first dispatch, some
        slots have no case or two, and a few cases never set the price. A period's cases agree
        on their prices, so `final_prices` holds for them too.
        """
        dispatches = [tables_of(level, 5) for level in self._levels]
        forecasts = [tables_of(level) for level in self._levels]
        chance, cases, lines = random.Random(str(day)), [], []
        for _, number, start, level in (
            p for p in self._trading_periods() if p[0] == day and p[1] >= first_period
        ):
            slots = [n for n in range(6) for _ in range(chance.choices((0, 1, 2), (1, 18, 1))[0])]
            own = [
                case_zip([(start + n * _SLOT, dispatches[level])], kind=101, serial=serial)
                for serial, n in enumerate(slots or [0])
            ]
            forecast = case_zip([(start, forecasts[level])], kind=130)
            cases += [forecast, *own]
            ends = [PERIOD_SECONDS * n // len(own) + chance.randint(1, 60) for n in range(len(own))]
            ends = [0, ends[0] * chance.randint(0, 1), *ends[1:], PERIOD_SECONDS]
            lines += [
                f"{name.split('_')[1]}.TP{number} {end - begin}\n"
                for (name, _), (begin, end) in zip([forecast, *own], pairwise(ends), strict=True)
                if end > begin
            ]
        return cases, "".join(["* Made up\n", *lines]).encode()

    def final_prices(self) -> bytes:
        """The hubs' prices in those cases, as a CSV file in the layout of EMI's final prices."""
        prices = [_hub_prices(level) for level in self._levels]
        return write_csv(
            ["TradingDate", "TradingPeriod", "PointOfConnection", "DollarsPerMegawattHour"],
            [
                (day.isoformat(), number, node, price)
                for day, number, _, level in self._trading_periods()
                for node, price in prices[level].items()
            ],
        )

    def loss_and_constraint_excess(self) -> Decimal:
        hourly = sum(self._levels[level].excess_per_hour for *_, level in self._trading_periods())
        return round_to_cent(Decimal(hourly / 2))

    def _trading_periods(self) -> Iterator[tuple[date, int, datetime, int]]:
        for day in self.period.days:
            for number in range(1, trading_periods_in(day) + 1):
                start = trading_period_start(day, number)
                level = int(WEEKDAY[start.astimezone(NZ).hour])
                yield day, number, start, max(0, level - (day.weekday() >= 5))


def _hub_prices(solved: Dispatch) -> dict[str, Decimal]:
    nodes = (hub.settlement_node for hub in solved.grid.hubs)
    return {node: round_to_cent(Decimal(solved.prices[node])) for node in nodes}
