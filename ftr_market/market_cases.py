"""FTR rentals: the part of the spot market's surplus that funds FTRs, from its solved cases."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.grid.model import Grid
from domain.periods import NZ, Month, nz_text
from domain.products import DEFAULT_HUBS, Hub, Island
from domain.rentals.amounts import (
    MAX_WARNINGS,
    IntervalRentals,
    Line,
    RentalsPart,
    add_up,
)
from domain.rentals.coverage import Coverage, Span, coverage_of, list_spans
from domain.rentals.mixed import EnteredAmount, with_entered
from domain.rentals.patterns import Patterns
from domain.rentals.weights import Weight, period_start_at, seconds_by_case, weighted_coverage
from formats.rentals.mixed import read_entered_amounts
from formats.rentals.patterns import read_patterns, write_patterns
from formats.rentals.seconds import checked_together, read_seconds
from formats.tables import cells
from formats.tables.writers import cell_text
from ftr_market._arguments import MonthLike, listed, log, month_of, warn
from ftr_market._tables import PathLike, TableLike, callers_rows, filled_table_of, is_path, path_of
from ftr_market.grids import GridLike, read_grid
from ftr_market.records import Records

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, slots=True, kw_only=True)
class CaseInterval:
    """One interval's rentals, the name of the case that held it, and its lines if asked for."""

    case: str
    rentals: IntervalRentals
    lines: list[Line]


@dataclass(frozen=True, slots=True, kw_only=True)
class Rentals:
    total: Decimal
    """In dollars, over every interval."""
    parts: dict[str, Decimal]
    """The total, split into hvdc, ac_line, branch_constraint and ac_loss."""
    coverage: list[Coverage]
    """For each month, the times that the cases miss or cover twice."""
    patterns: Patterns = field(repr=False)
    calculated: list[CaseInterval] = field(repr=False)
    """In time order."""
    set_aside: list[str] = field(default_factory=list, repr=False)
    """The names of the cases that have no seconds, and so do not count."""
    entered: list[EnteredAmount] = field(default_factory=list, repr=False)
    """The amounts given for mixed constraints. They are in branch_constraint and the total."""

    @property
    def missing_cases(self) -> list[str]:
        """The numbers of the cases that have seconds, and were not given."""
        return list(dict.fromkeys(case for each in self.coverage for case in each.missing_cases))

    @property
    def final(self) -> bool:
        """Whether the cases cover each of their months exactly once."""
        return bool(self.coverage) and all(month.complete for month in self.coverage)

    @property
    def warnings(self) -> list[str]:
        return [warning for each in self.calculated for warning in each.rentals.warnings]

    @property
    def intervals(self) -> Records:
        """Each interval's start in New Zealand time, and its dollars."""
        parts = [part.value for part in RentalsPart]
        weighted = ["seconds"] if any(month.weighted for month in self.coverage) else []
        rows = (
            {
                "start": each.rentals.start.astimezone(NZ),
                "minutes": each.rentals.minutes,
                **dict.fromkeys(weighted, each.rentals.seconds),
                **each.rentals.amounts.by_part(),
                "total": each.rentals.amounts.total,
                "case": each.case,
                "ac_surplus": each.rentals.ac_surplus,
            }
            for each in self.calculated
        )
        return Records(("start", "minutes", *weighted, *parts, "total", "case", "ac_surplus"), rows)

    @property
    def lines(self) -> Records:
        """With `detail` or `interval`, what each link, branch and constraint earned."""
        weighted = ["case"] if any(month.weighted for month in self.coverage) else []
        rows = (
            {
                "start": each.rentals.start.astimezone(NZ),
                **asdict(line),
                **dict.fromkeys(weighted, each.case),
            }
            for each in self.calculated
            for line in each.lines
        )
        return Records(("start", *(each.name for each in fields(Line)), *weighted), rows)

    def to_pandas(self, *, exact: bool = False) -> "pandas.DataFrame":
        """The intervals."""
        return self.intervals.to_pandas(exact=exact)


def rentals(
    cases: PathLike | Iterable[PathLike],
    *,
    patterns: TableLike | Patterns | None = None,
    grid: GridLike | None = None,
    added_hubs: str | Iterable[str | Hub] = (),
    period: MonthLike | None = None,
    interval: datetime | str | None = None,
    detail: bool = False,
    progress: Callable[[Sequence[Path]], Iterable[Path]] = iter,
    seconds: TableLike | None = None,
    mixed: TableLike | None = None,
    jobs: int = 1,
) -> Rentals:
    """Schedule 14.3 of the Code: the FTR rentals of solved market cases (zips or folders).

    Injection `patterns` are a table with a column of MW for each hub. Without them, they are
    derived from the normal `grid`, which by default is the earliest interval's. `added_hubs` are
    any beyond the usual eight, such as "CYD=CYD2201:SI". `period` counts one month, and refuses
    unless it is covered exactly once. `interval` picks the one interval that holds a time, with its
    lines, and `detail` keeps every interval's lines. `progress` wraps the cases, as `tqdm` does.

    Under real-time pricing, `seconds` gives the time for which each case set the price: a table,
    a file of `CASE.TPn seconds` lines, or a list of such files. `mixed` is a table of the period,
    constraint, amount and reason for each mixed constraint that binds. `jobs` is the number of
    processes that share the cases.
    """
    from formats.rentals.members import case_paths
    from ftr_market._case_runs import Task, run_cases

    month = None if period is None else month_of(period, ErrorCode.INVALID_OPTION)
    instant = None if interval is None else _instant(interval)
    if month and instant:
        raise refusal(ErrorCode.INVALID_OPTION, "Give `period` or `interval`, not both.")
    paths = [path for case in listed(cases) for path in case_paths(path_of(case, "cases"))]
    if not paths:
        raise refusal(ErrorCode.REQUIRED, "`cases`: Give at least one market case.", "cases")
    hubs, weights = _hubs(added_hubs), _weights(seconds, month)
    entered = [each for each in _entered(mixed) if month in (None, each.period)]
    by_case = None if weights is None else seconds_by_case(weights)
    chosen = _patterns(paths, patterns, grid, hubs, by_case)
    task = Task(chosen, hubs, by_case, month, instant, detail or bool(instant))
    run = run_cases(paths, task, progress, jobs)
    if instant and not run.counted:
        raise refusal(ErrorCode.UNKNOWN_INTERVAL, f"No case has an interval at {nz_text(instant)}.")
    found = [CaseInterval(case=e.name, rentals=e.rentals, lines=e.lines) for e in run.counted]
    if weights is None:
        spans = [Span(each.rentals.start, each.rentals.end) for each in found]
        months = [month] if month else sorted({Month.of(span.start) for span in spans})
        coverage = [coverage_of(each, spans) for each in months]
    else:
        used = [
            Weight(period_start_at(each.rentals.start), each.number, each.rentals.seconds or 0)
            for each in run.counted
        ]
        months = sorted({Month.of(each.start) for each in weights})
        coverage = [weighted_coverage(each, weights, used) for each in months]
    if month and not coverage[0].complete:
        raise refusal(ErrorCode.RENTALS_NOT_FINAL, str(coverage[0]))
    # One interval is opened for its lines, and a month's amount has no place in it.
    entered = [] if instant else _matched(entered, found)
    totals = with_entered(add_up(each.rentals.amounts for each in found), entered)
    result = Rentals(
        total=totals.total,
        parts=totals.by_part(),
        coverage=coverage,
        patterns=chosen,
        calculated=found,
        set_aside=run.set_aside,
        entered=entered,
    )
    warn(run.notes[:MAX_WARNINGS])
    if run.set_aside:
        log.warning("Set aside, having no seconds: %s.", list_spans(run.set_aside))
    if instant and (left_out := [name for each in found for name in each.rentals.mixed]):
        log.warning("Left out, being mixed constraints: %s.", list_spans(left_out))
    warn(result.warnings[:MAX_WARNINGS])
    if more := len(result.warnings[MAX_WARNINGS:]):
        log.warning("%s more warnings are listed by `warnings`.", f"{more:,}")
    return result


def injection_patterns(grid: GridLike, *, added_hubs: str | Iterable[str | Hub] = ()) -> Patterns:
    """The patterns that `rentals` derives from a normal grid."""
    return _patterns([], None, grid, _hubs(added_hubs), None)


def _weights(seconds: Any, month: Month | None) -> list[Weight] | None:
    if seconds is None:
        return None
    several = isinstance(seconds, list | tuple) and seconds and all(map(is_path, seconds))
    weights = []
    for each in seconds if several else [seconds]:
        table = filled_table_of(each, "seconds")
        with callers_rows(table):
            weights += read_seconds(table.content, table.name)
    weights = checked_together(weights, "`seconds`")
    if month and not (weights := [each for each in weights if Month.of(each.start) == month]):
        log.warning("`seconds` has nothing for %s, so its intervals count by their length.", month)
        return None
    return weights


def _entered(mixed: TableLike | None) -> list[EnteredAmount]:
    if mixed is None:
        return []
    table = filled_table_of(mixed, "mixed")
    with callers_rows(table):
        return read_entered_amounts(table.content, table.name)


def _matched(entered: list[EnteredAmount], found: Sequence[CaseInterval]) -> list[EnteredAmount]:
    """Refuse unless there is an amount for each mixed constraint that binds, and for no other."""
    binding = {
        (Month.of(each.rentals.start), name): each.case
        for each in reversed(found)
        for name in each.rentals.mixed
    }
    given = {(each.period, each.constraint) for each in entered}
    faults = [
        Fault(
            ErrorCode.INVALID_CASE,
            f"{case}: the mixed constraint {name} binds, and its rentals are not calculated. "
            f"Give its amount for {month} in `mixed`.",
        )
        for (month, name), case in binding.items()
        if (month, name) not in given
    ]
    faults += [
        Fault(ErrorCode.NOT_FOUND, f"`mixed`: No mixed constraint {name[:80]} binds in {month}.")
        for month, name in sorted(given - binding.keys())
    ]
    refuse_if_any(faults)
    return entered


def _instant(interval: datetime | str) -> datetime:
    try:
        return cells.instant(cell_text(interval))
    except ValueError as error:
        raise refusal(ErrorCode.INVALID_OPTION, f"`interval`: {error}", "interval") from None


def _hubs(added: str | Iterable[str | Hub]) -> list[Hub]:
    hubs = list(DEFAULT_HUBS)
    for entry in listed(added):
        new = entry if isinstance(entry, Hub) else _hub(str(entry))
        if any(new.code == hub.code or new.settlement_node == hub.settlement_node for hub in hubs):
            message = f"`added_hubs`: {new.code} or {new.settlement_node[:40]} is a hub already."
            raise refusal(ErrorCode.INVALID_OPTION, message, "added_hubs")
        hubs.append(new)
    return hubs


def _hub(entry: str) -> Hub:
    found = re.fullmatch(r"([A-Z][A-Z0-9]{1,7})=([^:]+):(NI|SI)", entry.strip().upper())
    if not found:
        problem = f"{entry[:40]!r} is not a code, node and island, as in CYD=CYD2201:SI."
        raise refusal(ErrorCode.INVALID_OPTION, f"`added_hubs`: {problem}", "added_hubs")
    code, node, island = found.groups()
    return Hub(code, code, Island(island), node)


def _patterns(
    paths: Sequence[Path],
    given: Any,
    grid: GridLike | None,
    hubs: list[Hub],
    weighted: Collection[str] | None,
) -> Patterns:
    if given is not None and grid is not None:
        raise refusal(ErrorCode.INVALID_OPTION, "Give `patterns` or `grid`, not both.")
    if isinstance(given, Patterns):
        return read_patterns(write_patterns(given), "patterns", hubs)
    if given is not None:
        table = filled_table_of(given, "patterns")
        with callers_rows(table):
            return read_patterns(table.content, table.name, hubs)
    if grid is None:
        return _derived(*_earliest_grid(paths, weighted), hubs)
    name = path_of(grid, "grid").name if is_path(grid) else "the grid"
    return _derived(read_grid(grid), name, hubs)


def _earliest_grid(paths: Sequence[Path], weighted: Collection[str] | None) -> tuple[Grid, str]:
    from formats.cases.case import Case
    from formats.cases.grid import grid_of_case
    from ftr_market._case_runs import earliest_case

    source = earliest_case(paths, weighted)
    grid = grid_of_case(Case(source))
    warn(grid.warnings)
    return grid, source.name


def _derived(normal: Grid, name: str, hubs: list[Hub]) -> Patterns:
    from domain.grid.rules import GridRules, auction_hubs
    from domain.rentals.derivation import derive_patterns

    normal = replace(normal, hubs=auction_hubs(normal, GridRules(), hubs))
    for hub in hubs:
        if hub not in DEFAULT_HUBS and hub.code not in normal.hub_codes:
            message = f"`added_hubs`: {name} has no live node {hub.settlement_node[:40]}."
            raise refusal(ErrorCode.UNKNOWN_NODE, message, "added_hubs")
    derived = derive_patterns(normal, hubs)
    log.info("Derived %d injection patterns from %s.", len(derived.names), name)
    return derived
