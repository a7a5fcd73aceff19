"""An auction of 300,000 made-up tranches on the 2025 case, from upload to the register.

It runs the services on SQLite in one process, so the peak covers server and worker together.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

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
from services.clearing.publication import publish_auction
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
COMPANIES = [f"P{number}" for number in range(50)]


@contextmanager
def timed(what: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    print(f"{what}: {time.perf_counter() - start:.2f} s", flush=True)


def move_clock(market: Market, to: datetime) -> None:
    with market.write(SYSTEM) as tx:
        clock.set_clock(tx, to)
    run_due(market)


def open_auction(market: Market) -> None:
    clock.make_sandbox(market, OPENS - timedelta(days=1))
    grid, zero = the_grid(), Decimal(0)
    times = OPENS, CLOSES, CLOSES + timedelta(days=1)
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


def submit_book(market: Market) -> None:
    book = made_up_book(the_grid(), TRANCHES)
    with timed(f"{len(COMPANIES)} bidders submit {TRANCHES:,} tranches"):
        for code in COMPANIES:
            tranches = [Tranche.of(bid) for bid in book if bid.participant == code]
            with market.write(acting_as(Scope.BIDDER, code)) as tx:
                ready = changes.prepare_upload(tx, NAME, PERIOD, tranches)
                changes.upload(tx, ready, and_submit=True)


def whole_auction() -> tuple[Decimal, Decimal]:
    """The value as bid, and the MW that were bought but are not in the register."""
    with TemporaryDirectory() as folder:
        market = open_market(Config(data=Path(folder)))
        open_auction(market)
        submit_book(market)
        move_clock(market, CLOSES)
        with timed("The job clears, checks and saves"):
            run_queued_jobs(market)
        with timed("Publication"), market.write(SYSTEM) as tx:
            publish_auction(tx, NAME)
        with market.read(SYSTEM) as tx:
            with timed("The Authority's export"):
                export_auction(tx, NAME)
            (result,), ftrs = results_of(tx, NAME), ftrs_of_period(tx, PERIOD)
        market.close()
    print(f"{len(ftrs):,} FTRs awarded", flush=True)
    return result.value_per_hour, result.bought_mw - sum(ftr.volume_mw for ftr in ftrs)


def main() -> bool:
    (value, missing_mw), peak_mb = in_fresh_process(whole_auction)
    grid = the_grid()
    gap = abs(value - clear(grid, made_up_book(grid, TRANCHES)))
    return all(
        [
            at_most("Difference in value from clearing on files", float(gap), 0, " $/h"),
            at_most("Difference between awards and register", abs(float(missing_mw)), 0, " MW"),
            at_most("Peak memory", peak_mb, 1000, " MB"),
        ]
    )


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
