"""FTR rentals: the part of the spot market's surplus that funds FTRs, from its solved cases."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.grid.model import Grid
from domain.periods import NZ, Month, nz_text
from domain.products import DEFAULT_HUBS, Hub, Island
from domain.rentals.amounts import (
    MAX_DETAILED_INTERVALS,
    MAX_WARNINGS,
    IntervalRentals,
    Line,
    RentalsPart,
    add_up,
)
from domain.rentals.coverage import Coverage, Span, coverage_of
from domain.rentals.patterns import Patterns
from formats.rentals.patterns import read_patterns, write_patterns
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
        rows = (
            {
                "start": each.rentals.start.astimezone(NZ),
                "minutes": each.rentals.minutes,
                **each.rentals.amounts.by_part(),
                "total": each.rentals.amounts.total,
                "case": each.case,
                "ac_surplus": each.rentals.ac_surplus,
            }
            for each in self.calculated
        )
        return Records(("start", "minutes", *parts, "total", "case", "ac_surplus"), rows)

    @property
    def lines(self) -> Records:
        """With `detail` or `interval`, what each link, branch and constraint earned."""
        rows = (
            {"start": each.rentals.start.astimezone(NZ), **asdict(line)}
            for each in self.calculated
            for line in each.lines
        )
        return Records(("start", *(each.name for each in fields(Line))), rows)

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
) -> Rentals:
    """Schedule 14.3 of the Code: the FTR rentals of solved market cases (zips or folders).

    Injection `patterns` are a table with a column of MW for each hub. Without them, they are
    derived from the normal `grid`, which by default is the earliest interval's. `added_hubs` are
    any beyond the usual eight, such as "CYD=CYD2201:SI". `period` counts one month, and refuses
    unless it is covered exactly once. `interval` picks the one interval that holds a time, with its
    lines, and `detail` keeps every interval's lines. `progress` wraps the cases, as `tqdm` does.
    """
    from formats.rentals.members import case_paths

    month = None if period is None else month_of(period, ErrorCode.INVALID_OPTION)
    instant = None if interval is None else _instant(interval)
    if month and instant:
        raise refusal(ErrorCode.INVALID_OPTION, "Give `period` or `interval`, not both.")
    paths = [path for case in listed(cases) for path in case_paths(path_of(case, "cases"))]
    if not paths:
        raise refusal(ErrorCode.REQUIRED, "`cases`: Give at least one market case.", "cases")
    hubs = _hubs(added_hubs)
    chosen = _patterns(paths, patterns, grid, hubs)
    found = _calculate(progress(paths), chosen, hubs, month, instant, detail or bool(instant))
    if instant and not found:
        raise refusal(ErrorCode.UNKNOWN_INTERVAL, f"No case has an interval at {nz_text(instant)}.")
    spans = [Span(each.rentals.start, each.rentals.end) for each in found]
    months = [month] if month else sorted({Month.of(span.start) for span in spans})
    coverage = [coverage_of(each, spans) for each in months]
    if month and not coverage[0].complete:
        raise refusal(ErrorCode.RENTALS_NOT_FINAL, str(coverage[0]))
    totals = add_up(each.rentals.amounts for each in found)
    result = Rentals(
        total=totals.total,
        parts=totals.by_part(),
        coverage=coverage,
        patterns=chosen,
        calculated=found,
    )
    warn(result.warnings[:MAX_WARNINGS])
    if more := len(result.warnings[MAX_WARNINGS:]):
        log.warning("%s more warnings are listed by `warnings`.", f"{more:,}")
    return result


def injection_patterns(grid: GridLike, *, added_hubs: str | Iterable[str | Hub] = ()) -> Patterns:
    """The patterns that `rentals` derives from a normal grid."""
    return _patterns([], None, grid, _hubs(added_hubs))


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
    paths: Sequence[Path], given: Any, grid: GridLike | None, hubs: list[Hub]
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
        return _derived(*_earliest_grid(paths), hubs)
    name = path_of(grid, "grid").name if is_path(grid) else "the grid"
    return _derived(read_grid(grid), name, hubs)


def _earliest_grid(paths: Sequence[Path]) -> tuple[Grid, str]:
    from formats.cases.archive import open_archive
    from formats.cases.case import Case
    from formats.cases.grid import grid_of_case
    from formats.rentals.members import Members

    source = min(paths, key=lambda path: (Members(open_archive(path)).stamps[0], path.name))
    grid = grid_of_case(Case(open_archive(source)))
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


def _calculate(
    paths: Iterable[Path],
    chosen: Patterns,
    hubs: Sequence[Hub],
    month: Month | None,
    instant: datetime | None,
    detail: bool,
) -> list[CaseInterval]:
    from formats.cases.archive import open_archive
    from formats.rentals.cases import calculate_case

    found = []
    case_of: dict[datetime, Path] = {}
    for path in paths:
        for calculation in calculate_case(open_archive(path), chosen, hubs):
            result = calculation.result()
            if month and Month.of(result.start) != month:
                continue
            if instant and not result.start <= instant < result.end:
                continue
            if result.start in case_of:
                raise refusal(
                    ErrorCode.DOUBLED_INTERVAL,
                    f"The interval at {nz_text(result.start)} is doubled: it is in both "
                    f"{case_of[result.start]} and {path}. Leave one out.",
                )
            case_of[result.start] = path
            lines = calculation.line_table().lines() if detail else []
            found.append(CaseInterval(case=path.name, rentals=result, lines=lines))
            if detail and len(found) > MAX_DETAILED_INTERVALS:
                message = f"`detail` lists at most {MAX_DETAILED_INTERVALS} intervals."
                advice = "Give fewer cases, or `interval`."
                raise refusal(ErrorCode.INVALID_OPTION, f"{message} {advice}", "detail")
    return sorted(found, key=lambda each: each.rentals.start)
