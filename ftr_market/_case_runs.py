"""Calculates many case files, in this process or shared among several."""

import multiprocessing
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import Month, nz_text
from domain.products import Hub
from domain.rentals.amounts import MAX_DETAILED_INTERVALS, MAX_JOBS, IntervalRentals, Line
from domain.rentals.patterns import Patterns
from formats.cases.archive import Archive, open_archive
from formats.rentals.bundles import bundle_in, case_number
from formats.rentals.carry import Carry
from formats.rentals.cases import calculate_case
from formats.rentals.members import Members

# Neighbours in time have most in common, so each process takes a run of them.
_FILES_A_TURN = 48
# Below this, starting processes costs more than it saves.
_LEAST_SHARED_BYTES = 10_000_000


@dataclass(frozen=True, slots=True)
class Task:
    patterns: Patterns
    hubs: Sequence[Hub]
    seconds: Mapping[str, Mapping[datetime, int]] | None
    month: Month | None
    instant: datetime | None
    detail: bool
    carry: Carry = field(default_factory=Carry)


@dataclass(frozen=True, slots=True)
class Counted:
    name: str
    number: str
    rentals: IntervalRentals
    lines: list[Line]


@dataclass(frozen=True, slots=True)
class Run:
    counted: list[Counted] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def run_cases(
    paths: Sequence[Path],
    task: Task,
    progress: Callable[[Sequence[Path]], Iterable[Path]],
    jobs: int,
) -> Run:
    """The intervals come in time order, and are the same however many processes there are."""
    if not (isinstance(jobs, int) and 1 <= jobs <= MAX_JOBS):
        message = f"`jobs` is a whole number from 1 to {MAX_JOBS}."
        raise refusal(ErrorCode.INVALID_OPTION, message, "jobs")
    whole, seen = Run(), dict[tuple[datetime, str], str]()
    with _runs(paths, task, jobs) as runs:
        for path, run in zip(progress(paths), runs, strict=False):
            for each in run.counted:
                key = each.rentals.start, "" if task.seconds is None else each.number
                place = str(path if path.name == each.name else path / each.name)
                if key in seen:
                    raise refusal(
                        ErrorCode.DOUBLED_INTERVAL,
                        f"The interval at {nz_text(key[0])} is doubled: it is in both "
                        f"{seen[key]} and {place}. Leave one out"
                        + (", or weight them with `seconds`." if task.seconds is None else "."),
                    )
                seen[key] = place
            whole.counted.extend(run.counted)
            whole.set_aside.extend(run.set_aside)
            whole.notes.extend(run.notes)
            _limit_detail(whole, task)
    whole.counted.sort(key=lambda each: (each.rentals.start, each.number))
    return whole


def earliest_case(paths: Sequence[Path], weighted: Collection[str] | None) -> Archive:
    """Of those that count, if any does."""

    def order(case: Archive) -> tuple[bool, float, str]:
        if weighted is not None and case_number(case) not in weighted:
            return True, 0, case.name
        return False, Members(case).stamps[0].timestamp(), case.name

    return min((case for path in paths for case in _cases_at(path, [])), key=order)


def _cases_at(path: Path, notes: list[str]) -> Iterator[Archive]:
    archive = open_archive(path)
    if (bundle := bundle_in(archive)) is None:
        yield archive
        return
    notes += (
        f"{archive.name}: {name} is part of no case, and is ignored." for name in bundle.ignored
    )
    for case in bundle.cases:
        yield case.open()


def _run(path: Path, task: Task) -> Run:
    run = Run()
    for case in _cases_at(path, run.notes):
        number = case_number(case)
        seconds = None if task.seconds is None else task.seconds.get(number)
        if task.seconds is not None and seconds is None:
            run.set_aside.append(case.name)
            continue
        for calculation in calculate_case(
            case, task.patterns, task.hubs, seconds=seconds, carry=task.carry, allow_mixed=True
        ):
            result = calculation.result()
            if task.month and Month.of(result.start) != task.month:
                continue
            if task.instant and not result.start <= task.instant < result.end:
                continue
            lines = calculation.line_table().lines() if task.detail else []
            run.counted.append(Counted(case.name, number, result, lines))
            _limit_detail(run, task)
    return run


def _limit_detail(run: Run, task: Task) -> None:
    if task.detail and len(run.counted) > MAX_DETAILED_INTERVALS:
        message = f"`detail` lists at most {MAX_DETAILED_INTERVALS} intervals."
        advice = "Give fewer cases, or `interval`."
        raise refusal(ErrorCode.INVALID_OPTION, f"{message} {advice}", "detail")


@contextmanager
def _runs(paths: Sequence[Path], task: Task, jobs: int) -> Iterator[Iterator[Run]]:
    jobs = min(jobs, len(paths))
    if jobs == 1 or (len(paths) <= _FILES_A_TURN and _size(paths) < _LEAST_SHARED_BYTES):
        yield (_run(path, task) for path in paths)
        return
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(jobs, context, initializer=_start, initargs=(task,))
    try:
        turn = max(1, min(_FILES_A_TURN, len(paths) // (16 * jobs)))
        yield pool.map(_run_given_task, paths, chunksize=turn)
    finally:
        pool.shutdown(cancel_futures=True)


def _size(paths: Iterable[Path]) -> int:
    files = (file for path in paths for file in (path.iterdir() if path.is_dir() else [path]))
    return sum(file.stat().st_size for file in files if file.is_file())


_given: list[Task] = []


def _start(task: Task) -> None:
    _given.append(task)


def _run_given_task(path: Path) -> Run:
    return _run(path, _given[0])
