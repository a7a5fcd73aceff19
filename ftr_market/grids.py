"""Grids, and how much each path between two hubs can carry."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.grid.checks import check_grid, policy_faults
from domain.grid.model import ContingencyRule, Grid
from domain.release import parse_release
from formats.tables import cells
from formats.tables.table import quoted, squeezed
from formats.tables.writers import cell_text
from ftr_market._arguments import MonthLike, listed, member_of, month_of, warn
from ftr_market._grid_steps import holdings_of, limits_of, oversold_by, suggest_circuits
from ftr_market._tables import PathLike, TableLike, callers_rows, is_path, path_of, table_of
from ftr_market.records import Records

if TYPE_CHECKING:
    import pandas

GridLike: TypeAlias = Grid | PathLike | Mapping[str, TableLike]


@dataclass(frozen=True, slots=True, kw_only=True)
class Capacity:
    paths: Records
    """Each path's source, sink, mw and limited_by. The last two are None if nothing limits it."""
    oversold: Records
    """The limits that the FTRs held already exceed, the worst first."""

    def to_pandas(self, *, exact: bool = False) -> "pandas.DataFrame":
        """The paths."""
        return self.paths.to_pandas(exact=exact)


def read_grid(
    source: GridLike,
    *,
    interval: datetime | str | None = None,
    scaling: float | None = None,
    hvdc_scaling: float | None = None,
    hvdc_north: float | None = None,
    hvdc_south: float | None = None,
    outages: str | Iterable[str] = (),
    release: Fraction | Decimal | float | str | None = None,
    contingencies: ContingencyRule | str | None = None,
    unmonitored: str | Iterable[str] = (),
) -> Grid:
    """A grid, with any of its policy overridden.

    `source` is a market case, a plain grid's folder, zip or workbook, the word "sample", a dict of
    a plain grid's tables by name, or a grid already read. `interval` picks a time in a market case.

    `scaling` multiplies every limit, and `hvdc_scaling` replaces it for the link between the
    islands, whose limits in MW are `hvdc_north` and `hvdc_south`. `outages` are branches or
    circuits to remove, and `unmonitored` those whose ratings to ignore. `release` is the share of
    spare capacity on offer, such as 0.25 or "1/12". `contingencies` is "branches" or "circuits":
    what one fault takes out.
    """
    from domain.grid.outages import branches_named

    grid = _read(source, None if interval is None else _interval(interval))
    if grid is not source:
        warn(grid.warnings)
    removed = branches_named(grid, list(map(str, listed(outages))))
    unrated = branches_named(grid, list(map(str, listed(unmonitored))), "unmonitored")
    changes: dict[str, Any] = {
        "scaling": _figure(scaling, "scaling"),
        "hvdc_scaling": _figure(hvdc_scaling, "hvdc_scaling"),
        "hvdc_north_mw": _figure(hvdc_north, "hvdc_north"),
        "hvdc_south_mw": _figure(hvdc_south, "hvdc_south"),
        "outages": tuple(dict.fromkeys((*grid.policy.outages, *removed))),
        "unmonitored": tuple(dict.fromkeys((*grid.policy.unmonitored, *unrated))),
    }
    if release is not None:
        changes["release"] = _release(release)
    if contingencies is not None:
        changes["contingencies"] = member_of(ContingencyRule, contingencies, "contingencies")
    policy = replace(grid.policy, **{k: value for k, value in changes.items() if value is not None})
    refuse_if_any(policy_faults(policy))
    return replace(grid, policy=policy)


def capacity(
    grid: GridLike, *, held: TableLike | None = None, period: MonthLike | None = None
) -> Capacity:
    """The most that each path could clear if nothing else were bid, and what limits it.

    `held` are FTRs already held, to net off. `period` picks their month, if they have several.
    """
    from domain.grid.capacity import held_by_product, indicative_capacity

    grid = read_grid(grid)
    month = None if period is None else month_of(period)
    holdings, name = holdings_of(held, grid)
    periods = {month} if month else {holding.period for holding in holdings}
    if len(periods) > 1:
        names = ", ".join(map(str, sorted(periods)))
        message = f"{name} has FTRs for {names}. Choose with `period`."
        raise refusal(ErrorCode.INVALID_PERIOD, message, "period")
    holdings = [holding for holding in holdings if holding.period in periods]
    rows = limits_of(grid)
    paths = indicative_capacity(rows, held_by_product(holdings), grid.policy.release)
    oversold = oversold_by(holdings, rows)
    suggest_circuits(grid, (path.limited_by for path in paths))
    records = (
        {
            "source": path.source,
            "sink": path.sink,
            "mw": path.mw,
            "limited_by": path.limited_by and str(path.limited_by),
        }
        for path in paths
    )
    return Capacity(paths=Records.of(records), oversold=oversold)


def _read(source: Any, interval: datetime | None) -> Grid:
    from formats import grid as files

    if is_path(source):
        return files.read_grid(path_of(source, "grid"), interval)
    if not isinstance(source, Grid | Mapping):
        message = f"A grid is a path, a dict of tables or a Grid, not {type(source).__name__}."
        raise refusal(ErrorCode.INVALID_INPUT, message, "grid")
    if interval is not None:
        message = "`interval`: Only a market case has intervals to choose from."
        raise refusal(ErrorCode.UNKNOWN_INTERVAL, message, "interval")
    grid = source if isinstance(source, Grid) else _of_tables(source)
    check_grid(grid, grid.policy)
    return grid


def _of_tables(given: Mapping[str, TableLike]) -> Grid:
    from formats.grid.plain import TABLES, Source, plain_grid

    tables = {}
    for key, table in given.items():
        if (name := squeezed(str(key))) not in TABLES or name in tables:
            message = f"A grid has one each of {', '.join(TABLES)}, so not {quoted(str(key))}."
            raise refusal(ErrorCode.INVALID_GRID, message, "grid")
        # Reactances are small, so no digit of theirs is taken for noise.
        tables[name] = table_of(table, name, to_cents=False)
    if missing := [n for n in ("branches", "hubs") if n not in tables or tables[n].is_empty]:
        raise refusal(ErrorCode.INVALID_GRID, f"The grid has no {' or '.join(missing)}.", "grid")
    sources = {}
    for name, each in tables.items():
        # A table with no rows still says something: an empty `contingencies` tests none.
        headings = ",".join(column.name for column in TABLES[name]).encode()
        sources[name] = Source(
            each.name, partial(bytes, headings if each.is_empty else each.content)
        )
    with callers_rows(*tables.values()):
        return plain_grid(sources)


def _figure(value: object, name: str) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        message = f"`{name}` takes a number, not {quoted(str(value))}."
        raise refusal(ErrorCode.INVALID_GRID_POLICY, message, name)
    return float(value)


def _release(release: object) -> Fraction:
    try:
        return parse_release(f"{release:.15g}" if isinstance(release, float) else str(release))
    except ValueError as error:
        raise refusal(ErrorCode.INVALID_GRID_POLICY, f"`release`: {error}", "release") from None


def _interval(interval: datetime | str) -> datetime:
    from formats.cases.stamps import find_stamp

    text = cell_text(interval)
    try:
        return find_stamp(text) or cells.rough_instant(text)
    except ValueError as error:
        raise refusal(ErrorCode.UNKNOWN_INTERVAL, f"`interval`: {error}", "interval") from None
