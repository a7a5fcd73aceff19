"""An auction on a grid, cleared by the same code as the market's own."""

import gc
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING

from domain.auction.bids import Bid, Holding
from domain.auction.result import ClearingError, PeriodResult
from domain.auction.solver import Solver
from domain.garbage import collection_paused
from domain.grid.model import Grid
from domain.grid.rows import Rows
from domain.periods import Month
from domain.sharing import map_shared
from formats.bids import read_bids
from formats.results import award_columns, binding_record, price_record
from ftr_market._arguments import log, member_of
from ftr_market._grid_steps import (
    OVERSOLD_COLUMNS,
    holdings_of,
    limits_of,
    oversold_by,
    suggest_circuits,
)
from ftr_market._tables import TableLike, callers_rows, filled_table_of
from ftr_market.grids import GridLike, read_grid
from ftr_market.records import Records

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, slots=True, kw_only=True)
class ClearedPeriod:
    """One month, as the engine has it. `awards` and the result's volumes follow `bids`."""

    bids: list[Bid] = field(repr=False)
    result: PeriodResult = field(repr=False)
    awards: Records
    oversold: Records


@dataclass(frozen=True, slots=True, kw_only=True)
class AuctionResult:
    awards: Records
    """Every bid in the order given, with its cleared_mw and its clearing_price."""
    periods: dict[Month, ClearedPeriod] = field(repr=False)
    seconds: dict[str, float] = field(repr=False, compare=False)
    """The time spent reading, building the grid's limits, and solving."""

    @property
    def prices(self) -> Records:
        """In $/MW/h, for every product between the grid's hubs, bid for or not."""
        return Records.of(
            {"period": period} | price_record(*each)
            for period, cleared in self.periods.items()
            for each in sorted(cleared.result.prices.items())
        )

    @property
    def binding(self) -> Records:
        """The limits that are full and set the prices, each with its shadow price."""
        rows = (
            {"period": period} | binding_record(row)
            for period, cleared in self.periods.items()
            for row in cleared.result.binding
        )
        columns = ("kind", "element", "direction", "contingency", "room_mw", "shadow_price")
        return Records(("period", *columns), rows)

    @property
    def oversold(self) -> Records:
        """The limits that the FTRs held exceeded before the auction."""
        rows = (
            {"period": period} | row
            for period, cleared in self.periods.items()
            for row in cleared.oversold
        )
        return Records(("period", *OVERSOLD_COLUMNS), rows)

    @property
    def value_per_hour(self) -> dict[str, Decimal]:
        """By month: what the cleared bids are worth at their own prices, in dollars an hour."""
        return {str(period): each.result.value_per_hour for period, each in self.periods.items()}

    def to_pandas(self, *, exact: bool = False) -> "pandas.DataFrame":
        """The awards."""
        return self.awards.to_pandas(exact=exact)


@collection_paused()
def clear(
    grid: GridLike,
    bids: TableLike,
    *,
    held: TableLike | None = None,
    solver: Solver | str = Solver.HIGHS,
    explain: bool = False,
) -> AuctionResult:
    """Allocation Plan 3.11 and 3.12: clear a book of bids, for one month or several.

    `bids` has the columns period, type, source, sink, mw and price, and may have participant, side,
    minimum_price and ftr_id. `held` are the FTRs already held, which use room and can be sold.
    `explain` adds each award's reason. Every result passes the independent checker first, or
    `ClearingError` is raised.
    """
    solver = member_of(Solver, solver, "solver")
    started = time.perf_counter()
    grid = read_grid(grid)
    holdings, _ = holdings_of(held, grid)
    table = filled_table_of(bids, "bids")
    with callers_rows(table):
        book = read_bids(table.content, table.name, grid.hub_codes, holdings)
    read = time.perf_counter()
    rows = limits_of(grid)
    built = time.perf_counter()

    months = [bid.period for bid in book]
    by_period: defaultdict[Month, list[Bid]] = defaultdict(list)
    for bid, its_bids in zip(book, map_shared(by_period.__getitem__, months), strict=True):
        its_bids.append(bid)
    solved: dict[Month, tuple[PeriodResult, Records]] = {}
    for period, its_bids in sorted(by_period.items()):
        if solved:
            gc.collect(0)  # The last period's model, while collection is paused.
        solved[period] = _solve(grid, rows, period, its_bids, holdings, solver)
    seconds = {"read": read - started, "grid": built - read, "solve": time.perf_counter() - built}

    periods = {
        period: ClearedPeriod(
            bids=by_period[period],
            result=result,
            awards=Records.from_columns(award_columns(by_period[period], result, explain)),
            oversold=oversold,
        )
        for period, (result, oversold) in solved.items()
    }
    suggest_circuits(grid, (row.label for result, _ in solved.values() for row in result.binding))
    return AuctionResult(awards=_in_order(months, periods), periods=periods, seconds=seconds)


def _in_order(months: list[Month], periods: dict[Month, ClearedPeriod]) -> Records:
    """The periods' awards as one table, whose rows are for these months in turn."""
    if len(periods) == 1:
        return periods[months[0]].awards
    tables = {period: cleared.awards.to_columns() for period, cleared in periods.items()}
    places = {period: place for place, period in enumerate(tables)}
    turns, merged = map_shared(places.__getitem__, months), {}
    for name in tables[months[0]]:
        queues = [iter(table[name]) for table in tables.values()]
        merged[name] = list(map(next, map(queues.__getitem__, turns)))
    return Records.from_columns(merged)


def _solve(
    grid: Grid, rows: Rows, period: Month, bids: list[Bid], held: Iterable[Holding], solver: Solver
) -> tuple[PeriodResult, Records]:
    from domain.auction.clearing import clear_period

    log.info("Clearing %s: %s bids, %s limits", period, f"{len(bids):,}", f"{len(rows.limit_mw):,}")
    holdings = [holding for holding in held if holding.period == period]
    oversold = oversold_by(holdings, rows, f"{period}: ")
    try:
        return clear_period(rows, bids, holdings, float(grid.policy.release), solver), oversold
    except ClearingError as error:
        raise ClearingError(f"{period} did not clear. {error.reason}", *error.findings) from error
