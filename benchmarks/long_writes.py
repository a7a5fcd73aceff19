"""Importing 100,000 made-up FTRs and settling them: how long each holds the write lock."""

import gc
import random
import sys
from contextlib import closing
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.clearing_through_services import GC_THRESHOLD, PERIOD, REPEATS, Stopwatch
from benchmarks.measure import at_most
from domain.products import DEFAULT_HUBS, products_between
from domain.register.ftrs import Ftr
from domain.settlement.prices import slots_of
from domain.units import dollars_for, from_cents, from_tenths
from formats.register import register_csv
from formats.tables import write_csv
from services import clock
from services.actor import SYSTEM
from services.config import Config
from services.grid.oversold import read_checked_upload
from services.register import importing
from services.settlement import prices, settling
from services.startup import open_market

FTRS = 100_000


def made_up_register(count: int) -> bytes:
    rng, products = random.Random(count), products_between(hub.code for hub in DEFAULT_HUBS)
    ftrs = []
    for number in range(1, count + 1):
        volume_mw, price = from_tenths(rng.randint(1, 100)), from_cents(rng.randint(0, 2_000))
        cost = dollars_for(volume_mw, price, PERIOD.hours)
        ftrs.append(
            Ftr(
                id=number,
                period=PERIOD,
                product=rng.choice(products),
                holder=f"P{rng.randrange(50)}",
                volume_mw=volume_mw,
                price=price,
                acquisition_cost=cost,
                original_acquisition_cost=cost,
                auction="PRI_MAR_2026",
                acquired_on=date(2026, 3, 12),
            )
        )
    return b"".join(register_csv(ftrs))


def made_up_prices() -> bytes:
    rng = random.Random(1)
    rows = (
        (day, number, hub.settlement_node, from_cents(rng.randint(5_000, 20_000)))
        for day, number in slots_of(PERIOD)
        for hub in DEFAULT_HUBS
    )
    return write_csv(("Trading_date", "Trading_period", "Node", "Price"), rows)


def import_and_settle(register: bytes) -> dict[str, float]:
    with TemporaryDirectory() as folder, closing(open_market(Config(data=Path(folder)))) as market:
        clock.make_sandbox(market, PERIOD.end + timedelta(days=14))
        with market.write(SYSTEM) as tx:
            prices.upload_prices(tx, prices.read_price_file(tx, "prices.csv", made_up_prices()))
            settling.set_policy(tx, whole_excess=True)
            settling.set_excess(tx, PERIOD, Decimal(1_000_000))
        watch = Stopwatch(market)
        with watch.timing("import"):
            with market.read(SYSTEM) as tx:
                upload = importing.prepare_import(tx, read_checked_upload(tx, register, "all.csv"))
            with market.write(SYSTEM) as tx:
                importing.import_register(tx, upload)
        del upload
        with watch.timing("settlement"):
            with market.read(SYSTEM) as tx:
                prepared = settling.prepare_settlement(tx, PERIOD)
            with market.write(SYSTEM) as tx:
                settling.settle_period(tx, PERIOD, prepared)
    return watch.seconds


def main() -> bool:
    gc.set_threshold(GC_THRESHOLD)
    register = made_up_register(FTRS)
    runs = [import_and_settle(register) for _ in range(REPEATS)]
    verdicts = []
    for work in ("import", "settlement"):
        whole, locked = (min(run[what] for run in runs) for what in (work, f"{work}, locked"))
        line = f"The {work} of {FTRS:,} FTRs takes {whole:.2f} s, {locked:.2f} s under the lock"
        verdicts.append(at_most(line, 100 * locked / whole, 50, "%"))
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
