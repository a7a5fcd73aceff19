"""What `capacity` and `clear` both do with a grid."""

from collections.abc import Iterable

from domain.auction.bids import Holding
from domain.grid.model import Grid
from domain.grid.rows import RowLabel, Rows
from formats.bids import read_holdings
from ftr_market._arguments import log, warn
from ftr_market._tables import TableLike, callers_rows, table_of
from ftr_market.records import Records

OVERSOLD_COLUMNS = ("limit", "limit_mw", "held_mw", "excess_mw")


def holdings_of(held: TableLike | None, grid: Grid) -> tuple[list[Holding], str]:
    """The FTRs held, and what to call their table."""
    if held is None or (table := table_of(held, "held")).is_empty:
        return [], "held"
    with callers_rows(table):
        return read_holdings(table.content, table.name, grid.hub_codes), table.name


def limits_of(grid: Grid) -> Rows:
    from domain.grid.contingencies import skipped_contingencies
    from domain.grid.feasibility import build_rows

    rows = build_rows(grid)
    warn(skipped_contingencies(grid))
    return rows


def suggest_circuits(grid: Grid, limits: Iterable[RowLabel | None]) -> None:
    """Say so if any of these limits comes from losing one section of a circuit."""
    from domain.grid.contingencies import sections_lost_alone

    if sections := sections_lost_alone(grid, limits):
        more = f" and {len(sections) - 3:,} more" if len(sections) > 3 else ""
        log.warning(
            "Note: the loss of only part of a circuit sets a limit (%s). Protection trips whole "
            "circuits: try `contingencies` circuits.",
            ", ".join(sections[:3]) + more,
        )


def oversold_by(holdings: Iterable[Holding], rows: Rows, prefix: str = "") -> Records:
    """The limits that the holdings exceed, with a warning for each of the worst."""
    from domain.grid.capacity import held_by_product, oversold_limits, oversold_warnings
    from formats.grid.capacity import oversold_record

    oversold = oversold_limits(rows, held_by_product(holdings))
    warn(prefix + line for line in oversold_warnings(oversold))
    return Records(OVERSOLD_COLUMNS, map(oversold_record, oversold))
