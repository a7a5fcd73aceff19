"""An auction of 300,000 made-up tranches on the 2025 case, from its close to the register.

It runs the services on SQLite in one process, so the peak covers server and worker together.
"""

import gc
import shutil
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlmodel import Session

from benchmarks.clearing_at_scale import clear, made_up_book, the_grid
from benchmarks.measure import at_most, in_fresh_process
from domain.auction.status import AuctionKind
from domain.calendar.schedule import PlannedAuction
from domain.participants import ParticipantRole, Scope
from domain.periods import Month, nz_time
from domain.products import products_between
from domain.prudential import DailyPrice, TradingLimit
from services import clock
from services.actor import SYSTEM, acting_as
from services.calendar.auctions import add_auctions
from services.clearing.exports import export_auction
from services.clearing.results import results_of
from services.config import Config
from services.grid.inputs import add_network, check_network
from services.jobs.running import run_queued_jobs
from services.market import Market
from services.portfolios import changes
from services.portfolios.drafts import Tranche
from services.prudential.deliveries import deliver_daily_prices, deliver_limits
from services.records.participants import add_participant
from services.register import ftrs_of_period
from services.startup import open_market
from services.timetable import run_due

TRANCHES = 300_000
NAME, PERIOD = "VAR_JAN_2027", Month(2027, 4)
OPENS = nz_time(date(2027, 1, 20), 12)
CLOSES = OPENS + timedelta(hours=4)
RESULTS = CLOSES + timedelta(days=1)
REPEATS = 3
# As the `ftr` command sets it. Both sides of each ratio run with it.
GC_THRESHOLD = 20_000
COMPANIES = [f"P{number}" for number in range(50)]


def move_clock(market: Market, to: datetime) -> None:
    with market.write(SYSTEM) as tx:
        clock.set_clock(tx, to)
    run_due(market)


def open_auction(market: Market) -> None:
    clock.make_sandbox(market, OPENS - timedelta(days=1))
    grid, zero = the_grid(), Decimal(0)
    times = OPENS, CLOSES, RESULTS
    auction = PlannedAuction(NAME, AuctionKind.VARIATION, *times, {PERIOD: Fraction(1, 4)})
    prices = [DailyPrice(PERIOD, each, zero, zero) for each in products_between(grid.hub_codes)]
    with market.write(SYSTEM) as tx:
        for code in COMPANIES:
            add_participant(tx, code, f"Made-up company {code}", [ParticipantRole.FTR])
        deliver_limits(tx, [TradingLimit(code, Decimal(10**10), False) for code in COMPANIES])
        deliver_daily_prices(tx, prices)
        add_network(tx, check_network(grid, "The 2025 case"))
        add_auctions(tx, [auction])
    move_clock(market, OPENS)


def submit_book(market: Market, tranches: int = TRANCHES) -> None:
    book = made_up_book(the_grid(), tranches)
    for code in COMPANIES:
        own = [Tranche.of(bid) for bid in book if bid.participant == code]
        with market.write(acting_as(Scope.BIDDER, code)) as tx:
            changes.upload(tx, changes.prepare_upload(tx, NAME, PERIOD, own), and_submit=True)


def take_bids(folder: Path, tranches: int) -> None:
    with closing(open_market(Config(data=folder))) as market:
        open_auction(market)
        submit_book(market, tranches)


class Stopwatch:
    """Times named pieces of work, and how much of each is spent holding the market's write lock."""

    def __init__(self, market: Market) -> None:
        self.seconds: dict[str, float] = {}
        self._locked = 0.0
        write = market.database.write

        @contextmanager
        def timed_write(**options: Any) -> Iterator[Session]:
            start = time.perf_counter()
            with write(**options) as session:
                yield session
            self._locked += time.perf_counter() - start

        market.database.write = timed_write  # type: ignore[method-assign]

    @contextmanager
    def timing(self, what: str) -> Iterator[None]:
        self._locked, start = 0.0, time.perf_counter()
        yield
        self.seconds[what] = time.perf_counter() - start
        self.seconds[f"{what}, locked"] = self._locked


def whole_auction(with_bids: Path) -> tuple[dict[str, float], Decimal, Decimal]:
    """The times, the value as bid, and the MW that were bought but are not in the register."""
    with TemporaryDirectory() as folder:
        shutil.copytree(with_bids, folder, dirs_exist_ok=True)
        with closing(open_market(Config(data=Path(folder)))) as market:
            watch = Stopwatch(market)
            with watch.timing("whole"):
                move_clock(market, CLOSES)
                run_queued_jobs(market)
            with watch.timing("publication"):
                move_clock(market, RESULTS)
            with watch.timing("export"), market.read(SYSTEM) as tx:
                export_auction(tx, NAME)
            with market.read(SYSTEM) as tx:
                (result,), ftrs = results_of(tx, NAME), ftrs_of_period(tx, PERIOD)
    seconds = watch.seconds
    seconds["whole"] += seconds["publication"]
    return seconds, result.value_per_hour, result.bought_mw - sum(ftr.volume_mw for ftr in ftrs)


def main() -> bool:
    gc.set_threshold(GC_THRESHOLD)
    grid, runs = the_grid(), defaultdict(list)
    book = made_up_book(grid, TRANCHES)
    with TemporaryDirectory() as folder:
        small, large = Path(folder, "small"), Path(folder, "large")
        take_bids(small, TRANCHES // 10)
        take_bids(large, TRANCHES)
        _, peak_mb = in_fresh_process(whole_auction, large)
        clear(grid, book[:1_000])
        for _ in range(REPEATS):
            gc.collect()
            start = time.perf_counter()
            engines_value = clear(grid, book)
            runs["engine"].append(time.perf_counter() - start)
            for size, with_bids in (("a tenth's ", small), ("", large)):
                seconds, value, missing_mw = whole_auction(with_bids)
                for what, spent in seconds.items():
                    runs[size + what].append(spent)
    best = {what: min(spent) for what, spent in runs.items()}
    engine, whole, export = best["engine"], best["whole"], best["export"]
    publication, locked = best["publication"], best["publication, locked"]
    print(f"{TRANCHES:,} tranches: the engine alone {engine:.2f} s, the export {export:.2f} s")
    print(f"Close to published {whole:.2f} s, of which publication {publication:.2f} s")
    print(f"Publication holds the write lock for {locked:.2f} s")
    return all(
        [
            at_most("Close to published, against the engine", whole / engine, 4),
            at_most("The export, against the engine", export / engine, 2),
            at_most("Close to published, against a tenth", whole / best["a tenth's whole"], 10),
            at_most("The export, against a tenth", export / best["a tenth's export"], 10),
            at_most("Publication's time under the lock", 100 * locked / publication, 50, "%"),
            at_most("Difference in value", float(abs(value - engines_value)), 0, " $/h"),
            at_most("Difference between awards and register", abs(float(missing_mw)), 0, " MW"),
            at_most("Peak memory", peak_mb, 600, " MB"),
        ]
    )


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
