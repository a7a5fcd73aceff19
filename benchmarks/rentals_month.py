"""A month of real-time pricing: the command against unzipping, and the server against the command.

The cases are made from the real dispatch case. Each has its own number, times and solution, which
is parsed in full, and every sixth has a network that no other has. The commands are timed whole,
from their start to their exit.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.measure import at_most, real_data
from domain.participants import Scope
from domain.periods import HALF_HOUR, NZ, Month
from domain.products import DEFAULT_HUBS
from domain.rentals.derivation import derive_patterns
from domain.rentals.weights import PERIOD_SECONDS, Weight
from formats.cases.archive import open_archive
from formats.cases.case import Case
from formats.cases.grid import grid_of_case
from formats.cases.stamps import stamp_text
from formats.rentals.patterns import write_patterns
from formats.rentals.seconds import write_seconds
from services.access.accounts import add_client
from services.actor import SYSTEM
from services.config import Config
from services.rentals.patterns import check_supplied, publish_patterns
from services.startup import open_market
from tests.support.command import FTR, environment
from tests.support.processes import Server

NUMBER, STAMP = "21012023030850151", "02-MAR-2023 21:50"
MONTH = Month(2025, 1)
_SUSCEPTANCE = re.compile(rb"\nD,NETDATA,BRANCHBUS,1.0,[^,]*,\d+,\d+,([^,]*)")
_FOLLOW = (
    f'subscription {{ rentalsProgress(period: "{MONTH}", after: "0") {{ minutesCalculated }} }}'
)
_TOTAL = f'{{ rentals(period: "{MONTH}") {{ amounts {{ total }} }} }}'


class Took(NamedTuple):
    seconds: float
    processor_seconds: float
    """Of all its processes. Other load changes this far less."""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.processor_seconds:.1f} s of processor time)"


def real_case() -> Path:
    return real_data() / f"data/cases/MSS_{NUMBER}_0X.ZIP"


@cache
def _real_members() -> dict[str, bytes]:
    with zipfile.ZipFile(real_case()) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def made_up_weights(count: int) -> list[tuple[Weight, datetime]]:
    """Each case's weight and start. There are 5.7 to a trading period, as in the real market."""
    periods = min(MONTH.hours * 2, max(1, round(count / 5.7)))
    found = []
    for period in range(periods):
        own = (period + 1) * count // periods - period * count // periods
        start = MONTH.start + period * HALF_HOUR
        for n in range(own):
            at = start + timedelta(minutes=5 * (n % 6))
            seconds = (n + 1) * PERIOD_SECONDS // own - n * PERIOD_SECONDS // own
            found.append((Weight(start, f"{at.day}101{at:%Y%m%H%M}{n:03}", seconds), at))
    return found


def write_case(folder: Path, number: str, start: datetime, network: int) -> None:
    stamp = stamp_text(start.astimezone(NZ))
    names = [re.sub("[ :]", "_", each) for each in (STAMP, stamp)]
    # The quickest level, whose output is larger and slower to unzip, would flatter the ratio.
    with zipfile.ZipFile(folder / f"MSS_{number}_0X.ZIP", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, real in _real_members().items():
            data = real.replace(STAMP.encode(), stamp.encode())
            data = data.replace(NUMBER.encode(), number.encode())
            data = data.replace(b"2023/03/02,21:49", f"{start:%Y/%m/%d,%H:%M}".encode(), 1)
            if name.endswith("_0.MSSNET"):
                data = _changed(data, network)
            archive.writestr(name.replace(NUMBER, number).replace(*names), data, compresslevel=4)


def _changed(network: bytes, change: int) -> bytes:
    """With one branch's susceptance cut, as if a parallel circuit were out."""
    branches = list(_SUSCEPTANCE.finditer(network))
    turn, place = divmod(change, len(branches))
    found = branches[place]
    cut = b"%9.3f" % (float(found[1]) / (2 + turn))
    return network[: found.start(1)] + cut + network[found.end(1) :]


def build(folder: Path, count: int, per_network: int) -> None:
    weights = made_up_weights(count)
    (folder / "cases").mkdir()
    (folder / "seconds.csv").write_bytes(write_seconds(weight for weight, _ in weights))
    patterns = derive_patterns(grid_of_case(Case(open_archive(real_case()))), DEFAULT_HUBS)
    (folder / "patterns.csv").write_bytes(write_patterns(patterns))
    numbers, starts = zip(*((weight.case, start) for weight, start in weights), strict=True)
    networks = (n // per_network for n in range(count))
    with ProcessPoolExecutor() as pool:
        list(
            pool.map(partial(write_case, folder / "cases"), numbers, starts, networks, chunksize=50)
        )


def unzip(paths: Sequence[Path]) -> Took:
    start, processor = time.perf_counter(), time.process_time()
    for path in paths:
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                archive.read(name)
    return Took(time.perf_counter() - start, time.process_time() - processor)


def command(folder: Path, cores: Sequence[int]) -> tuple[Took, float, Decimal]:
    """Its time, the peak MB of its largest process, and the rentals."""
    options = "--seconds", "seconds.csv", "--patterns", "patterns.csv", "--format", "json"
    start = time.perf_counter()
    with (folder / "rentals.json").open("wb") as out:
        process = subprocess.Popen(
            [*FTR, "rentals", "cases", *options],
            cwd=folder,
            env=environment(),
            stdout=out,
            stderr=subprocess.DEVNULL,
            preexec_fn=partial(os.sched_setaffinity, 0, cores),
        )
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    assert status == 0
    total = json.loads((folder / "rentals.json").read_bytes(), parse_float=Decimal)["total"]
    return Took(seconds, usage.ru_utime + usage.ru_stime), usage.ru_maxrss * 1024 / 1e6, total


def _processor_seconds(server: Server) -> float:
    """Of the server's processes and their finished jobs, and of the commands run from here."""
    own = os.times()
    total = own.children_user + own.children_system
    for process in server.family():
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])
    return total


def through_server(folder: Path, workers: int, minutes: int) -> tuple[Took, int, Decimal]:
    """The time until the last case is saved, the bytes stored, and the rentals."""
    data = folder / "market"
    market = open_market(Config(data=data))
    with market.write(SYSTEM) as tx:
        client, secret = add_client(tx, "Cases", Scope.CLEARING_MANAGER, None)
        table = (folder / "patterns.csv").read_bytes()
        publish_patterns(tx, check_supplied(tx, table, "patterns.csv"))
    market.close()
    credentials = {"client_id": client.id, "client_secret": secret}
    (folder / "client.json").write_text(json.dumps(credentials))
    with Server(folder / "serve.log", "serve", "--data", data, "--workers", workers) as server:
        api = server.sign_in(credentials)
        options = "--seconds", "seconds.csv", "--credentials", "client.json", "--url", server.url
        start, processor = time.perf_counter(), _processor_seconds(server)
        deliver = [*FTR, "deliver-cases", "cases", *options]
        subprocess.run(deliver, cwd=folder, env=environment(), check=True, capture_output=True)
        with api.subscribe(_FOLLOW) as receive:
            while receive()["minutesCalculated"] < minutes:
                pass
        took = Took(time.perf_counter() - start, _processor_seconds(server) - processor)
        total = Decimal(api.ask(_TOTAL)["amounts"]["total"])
    return took, (data / "market.db").stat().st_size, total


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    default = int(os.environ.get("FTR_BENCH_CASES", "8500"))
    parser.add_argument("--cases", type=int, default=default, help="or set FTR_BENCH_CASES")
    parser.add_argument("--per-network", type=int, default=6, help="cases that share a network")
    options = parser.parse_args()
    cores = sorted(os.sched_getaffinity(0))[:2]
    os.sched_setaffinity(0, cores)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        build(folder, options.cases, options.per_network)
        paths = sorted((folder / "cases").iterdir())
        zipped = sum(path.stat().st_size for path in paths)
        # Half before and half after, so that a change in other load hits both sides.
        before = unzip(paths[::2])
        one, peak_mb, total = command(folder, cores[:1])
        unzipping = Took(*map(sum, zip(before, unzip(paths[1::2]), strict=True)))
        two, _, shared_total = command(folder, cores)
        minutes = sum(weight.seconds for weight, _ in made_up_weights(options.cases)) // 60
        served, stored, served_total = through_server(folder, len(cores), minutes)
    assert total == shared_total == served_total
    print(
        f"{len(paths):,} cases, {zipped / 1e6:,.0f} MB, ${total:,}: unzip {unzipping}, "
        f"one core {one}, {len(cores)} cores {two}, "
        f"through the server on {len(cores)} cores {served}"
    )
    verdicts = [
        at_most("One core against unzipping", one.seconds / unzipping.seconds, 3),
        at_most("Peak memory", peak_mb, 500, " MB"),
        len(cores) < 2 or at_most("Two cores against one", two.seconds / one.seconds, 0.6),
        at_most("The server against the command", served.seconds / two.seconds, 2),
        at_most("Stored against the zips", stored / zipped, 1.2),
    ]
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
