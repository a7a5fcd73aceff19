"""Made-up books of 20,000, 200,000 and 300,000 tranches on the 2025 case."""

import random
import sys
from decimal import Decimal
from functools import partial

from benchmarks.measure import at_most, best_seconds, in_fresh_process, real_data
from domain.auction.bids import Bid
from domain.auction.clearing import clear_period
from domain.grid.feasibility import build_rows
from domain.grid.model import Grid
from domain.periods import Month
from domain.products import FtrType, Side, products_between
from domain.units import from_cents, from_tenths
from formats.grid import read_grid


def the_grid() -> Grid:
    return read_grid(real_data() / "data/cases/MSS_251302025022230925_0X.ZIP")


def made_up_book(grid: Grid, count: int) -> list[Bid]:
    """Prices are spread over $100, so that few tranches are equal and can be merged."""
    rng, period, products = random.Random(count), Month(2027, 4), products_between(grid.hub_codes)
    bids = []
    for number, product in enumerate(rng.choices(products, k=count)):
        cents = rng.randint(0, 10_000) - (0 if product.type is FtrType.OPTION else 7_000)
        volume_mw = from_tenths(rng.randint(1, 100))
        bids.append(Bid(f"P{number % 50}", period, Side.BUY, product, volume_mw, from_cents(cents)))
    return bids


def clear(grid: Grid, bids: list[Bid]) -> Decimal:
    return clear_period(build_rows(grid), bids, release=0.25).value_per_hour


def clear_made_up(count: int) -> Decimal:
    grid = the_grid()
    return clear(grid, made_up_book(grid, count))


def main() -> bool:
    grid, counts = the_grid(), (20_000, 200_000, 300_000)
    works = [partial(clear, grid, made_up_book(grid, count)) for count in counts]
    seconds = best_seconds(*works, repeats=2)
    for count, spent in zip(counts, seconds, strict=True):
        print(f"{count:,} tranches: {spent:.2f} s")
    verdicts = [at_most("200,000 against 20,000", seconds[1] / seconds[0], 10)]
    for count in counts[1:]:
        _, peak_mb = in_fresh_process(clear_made_up, count)
        verdicts.append(at_most(f"Peak memory for {count:,}", peak_mb, 1000, " MB"))
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
