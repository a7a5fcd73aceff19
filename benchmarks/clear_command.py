"""`ftr clear` as a whole process, on 300,000 made-up tranches and the 2025 case."""

import gc
import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.clearing_at_scale import clear, made_up_book, the_grid
from benchmarks.clearing_through_services import GC_THRESHOLD, TRANCHES
from benchmarks.measure import at_most, best_seconds, in_fresh_process, real_data
from formats.bids import write_bids

FORMATS = ("json", "csv", "table")


def run_command(bids: Path, output: str) -> float:
    """Gives the command's peak memory in MB."""
    case = real_data() / "data/cases/MSS_251302025022230925_0X.ZIP"
    command = [sys.executable, "-m", "cli", "clear", str(case), str(bids), "--release", "1/4"]
    with bids.with_suffix(".out").open("wb") as printed:
        child = subprocess.Popen(
            [*command, "--format", output], stdout=printed, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"{' '.join(command)} failed.")
    return usage.ru_maxrss * (1024 if sys.platform == "linux" else 1) / 1e6


def main() -> bool:
    gc.set_threshold(GC_THRESHOLD)
    grid = the_grid()
    book = made_up_book(grid, TRANCHES)
    with TemporaryDirectory() as folder:
        large, small = Path(folder, "large.csv"), Path(folder, "small.csv")
        large.write_bytes(write_bids(book))
        small.write_bytes(write_bids(made_up_book(grid, TRANCHES // 10)))
        works: list[Callable[[], object]] = [
            partial(clear, grid, book),
            partial(run_command, small, "json"),
            *(partial(run_command, large, output) for output in FORMATS),
        ]
        engine, tenth, *seconds = best_seconds(*works, repeats=2)
        # A child's peak starts at its parent's, so these are started by a small process.
        peak_mb = max(in_fresh_process(run_command, large, output)[0] for output in FORMATS)
    print(f"{TRANCHES:,} tranches: the engine alone {engine:.2f} s")
    verdicts = [
        at_most(f"--format {output} takes {spent:.2f} s. Against the engine", spent / engine, 4)
        for output, spent in zip(FORMATS, seconds, strict=True)
    ]
    verdicts.append(at_most("JSON, against a tenth of the bids", seconds[0] / tenth, 10))
    return all([*verdicts, at_most("Peak memory", peak_mb, 600, " MB")])


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
