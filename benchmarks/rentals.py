"""A month of rentals, against only unzipping the same members.

The month is January 2025, 1,488 intervals, made from the two real half-hourly cases with their
stamps changed. Every sixth interval has a network that no other has. Each case is read on its own,
and every solution is parsed in full. Each interval's lines are worked out and
packed too, as a market's job does to store them.
"""

import argparse
import re
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.measure import at_most, in_fresh_process, real_data
from domain.products import DEFAULT_HUBS
from domain.rentals.derivation import derive_patterns
from domain.rentals.patterns import Patterns
from formats.cases.archive import open_archive
from formats.cases.case import DAILY, MARKET, MODEL, SOLVED, STATIC_NETWORK, Case
from formats.cases.grid import grid_of_case
from formats.cases.stamps import stamp_text
from formats.rentals.cases import calculate_case
from formats.rentals.members import Members

CASES = ("MSS_251302025022230925_0X.ZIP", "MSS_21302023030830146_0X.ZIP")
FIRST = datetime(2025, 1, 1)  # noqa: DTZ001
INTERVALS_A_NETWORK = 6
_SUSCEPTANCE = re.compile(rb"(\nD,NETDATA,BRANCHBUS,1.0,[^,]*,\d+,\d+,)([^,]*)")


def _members(real: Members, numbers: Sequence[int]) -> Iterator[tuple[str, bytes]]:
    """A case with these intervals of the month."""
    times = [
        (real.stamps[n % len(real.stamps)], FIRST + timedelta(minutes=30 * n)) for n in numbers
    ]
    texts = [(stamp_text(old).encode(), stamp_text(new).encode()) for old, new in times]
    for ending in (STATIC_NETWORK, MARKET):
        yield f"MSS_0X{ending}", real.source(ending).data
    for ending in (DAILY, MODEL):
        runs = re.findall(rb"(?:D,[^\n]*\n)+|[^\n]+\n?", real.source(ending).data)
        yield f"MSS_0X{ending}", b"".join(_restamped(run, texts) for run in runs)
    for number, (old, new), text in zip(numbers, times, texts, strict=True):
        stamp = re.sub("[ :]", "_", stamp_text(new))
        network = _changed(real.source(STATIC_NETWORK, old).data, number // INTERVALS_A_NETWORK)
        yield f"MSS_0X_{stamp}_0{STATIC_NETWORK}", network
        yield f"MSS_0X.0_{stamp}_0{SOLVED}", real.source(SOLVED, old).data.replace(*text)


def _restamped(run: bytes, texts: Sequence[tuple[bytes, bytes]]) -> bytes:
    if not run.startswith(b"D,"):
        return run
    lines = run.splitlines(keepends=True)
    own = {old: b"".join(line for line in lines if old in line) for old in dict(texts)}
    return b"".join(own[old].replace(old, new) for old, new in texts)


def _changed(network: bytes, change: int) -> bytes:
    """The network with one branch's susceptance halved, as if a parallel circuit were out."""
    found = list(_SUSCEPTANCE.finditer(network))[change]
    halved = b"%9.3f" % (float(found[2]) / 2)
    return network[: found.start(2)] + halved + network[found.end(2) :]


def build_month(folder: Path, days: int, per_case: int) -> list[Path]:
    sources = [Members(open_archive(real_data() / "data/cases" / name)) for name in CASES]
    paths = []
    for count, first in enumerate(range(0, days * 48, per_case)):
        paths.append(folder / f"{count:04}.zip")
        numbers = range(first, min(first + per_case, days * 48))
        with zipfile.ZipFile(paths[-1], "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in _members(sources[count % len(sources)], numbers):
                archive.writestr(name, data)
    return paths


def measure(paths: Sequence[Path], patterns: Patterns) -> tuple[float, float, int, int]:
    """The two take turns, case by case, so that other load hits both alike."""
    unzip_seconds = rentals_seconds = 0.0
    results, networks = [], 0
    for path in paths:
        start = time.perf_counter()
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                archive.read(name)
        middle = time.perf_counter()
        network = None
        for calculation in calculate_case(open_archive(path), patterns, DEFAULT_HUBS):
            results.append(calculation.result())
            calculation.line_table().packed()
            networks += calculation.interval.network is not network
            network = calculation.interval.network
        unzip_seconds += middle - start
        rentals_seconds += time.perf_counter() - middle
    return unzip_seconds, rentals_seconds, len(results), networks


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=31, choices=range(1, 32), metavar="1..31")
    parser.add_argument("--per-case", type=int, default=48, choices=(1, 8, 48), help="intervals")
    options = parser.parse_args()
    normal = grid_of_case(Case(open_archive(real_data() / "data/cases" / CASES[0])))
    patterns = derive_patterns(normal, DEFAULT_HUBS)
    with tempfile.TemporaryDirectory() as folder:
        paths = build_month(Path(folder), options.days, options.per_case)
        (unzip, rentals, count, networks), peak_mb = in_fresh_process(measure, paths, patterns)
    print(
        f"{count:,} intervals in {len(paths)} cases, {networks} topologies solved, "
        f"{len(patterns.names)} patterns: unzip {unzip:.2f} s, rentals {rentals:.2f} s"
    )
    fast = at_most("Rentals against unzipping", rentals / unzip, 6)
    return at_most("Peak memory", peak_mb, 500, " MB") and fast


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
