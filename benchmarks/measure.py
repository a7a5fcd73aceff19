"""Timing, memory and verdicts, shared by the benchmarks."""

import gc
import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


def real_data() -> Path:
    """The folder of real market files. Exits, saying why, where it is absent."""
    folder = Path(__file__).parent.parent / os.environ.get("FTR_REAL_DATA", "../shared")
    if not (folder / "data").is_dir():
        sys.exit(f"No real market data in {folder.resolve()}: set FTR_REAL_DATA.")
    return folder.resolve()


def best_seconds(*works: Callable[[], object], repeats: int = 3) -> list[float]:
    """Each work's fastest run after a warm-up. They take turns, so other load hits all alike."""
    best = [float("inf")] * len(works)
    for work in works:
        work()
    for _ in range(repeats):
        for place, work in enumerate(works):
            gc.collect()
            start = time.perf_counter()
            work()
            best[place] = min(best[place], time.perf_counter() - start)
    return best


def peak_mb() -> float:
    """The most resident memory that this process has used."""
    status = Path("/proc/self/status")
    if status.exists():
        # Linux carries getrusage's peak over from the parent process; VmHWM starts afresh.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def in_fresh_process(work: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """Run a module-level function in a new interpreter. Gives its result and the peak MB there."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, *arguments).result()


def _with_peak(work: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    return work(*arguments), peak_mb()


def at_least(what: str, figure: float, target: float, unit: str = "×") -> bool:
    """Print a figure beside its target, and say whether it is met."""
    return _verdict(f"{what}: {figure:,.2f}{unit} (at least {target:g}{unit})", figure >= target)


def at_most(what: str, figure: float, target: float, unit: str = "×") -> bool:
    """Print a figure beside its target, and say whether it is met."""
    return _verdict(f"{what}: {figure:,.2f}{unit} (at most {target:g}{unit})", figure <= target)


def _verdict(line: str, met: bool) -> bool:
    print(f"{line}: {'met' if met else 'NOT MET'}")
    return met
