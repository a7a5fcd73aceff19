"""`ftr clear`: an auction on files, with no server."""

import atexit
import gc
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli import grid_options as options
from cli.library import as_command
from cli.output import ByColumn, Format, FormatOption, Listing, progress, show
from cli.solver_start import import_optimiser
from domain.auction.bids import Bid
from domain.auction.solver import Solver
from domain.auction.validation import in_words
from domain.garbage import collection_paused
from domain.periods import Month
from domain.products import Side

if TYPE_CHECKING:
    from domain.auction.result import PeriodResult

_NOT_IN_TABLES = ("period", "ftr_id")

app = typer.Typer()


@app.command()
@collection_paused()
def clear(
    grid: options.GridArgument,
    bids: Annotated[
        Path, typer.Argument(metavar="BIDS", help="A table of bids, for one period or several.")
    ],
    held: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="FTRs already held: a table, or the register's download."
        ),
    ] = None,
    release: options.ReleaseOption = None,
    solver: Annotated[
        Solver,
        typer.Option(envvar="FTR_SOLVER", case_sensitive=False, help="Both give one answer."),
    ] = Solver.HIGHS,
    explain: Annotated[
        bool, typer.Option("--explain", help="Say why each bid cleared or did not.")
    ] = False,
    scaling: options.ScalingOption = None,
    hvdc_scaling: options.HvdcScalingOption = None,
    hvdc_north: options.HvdcNorthOption = None,
    hvdc_south: options.HvdcSouthOption = None,
    outage: options.OutageOption = None,
    interval: options.IntervalOption = None,
    output: FormatOption = Format.TABLE,
    contingencies: options.ContingenciesOption = None,
    unmonitored: options.UnmonitoredOption = None,
) -> None:
    """Clear a book of bids on a grid, exactly as the market would."""
    atexit.register(gc.freeze)  # Otherwise Python ends by taking the solvers' modules apart.
    import_optimiser()
    import ftr_market
    from formats.results import period_record

    started = time.perf_counter()
    loaded = options.load_grid(
        grid,
        interval=interval,
        scaling=scaling,
        hvdc_scaling=hvdc_scaling,
        hvdc_north=hvdc_north,
        hvdc_south=hvdc_south,
        outages=outage,
        release=release,
        contingencies=contingencies,
        unmonitored=unmonitored,
    )
    loading = time.perf_counter() - started
    try:
        with as_command():
            found = ftr_market.clear(loaded, bids, held=held, solver=solver, explain=explain)
    except ftr_market.ClearingError as error:
        progress(f"Error: {error}")
        raise typer.Exit(1) from error
    seconds = found.seconds | {"read": found.seconds["read"] + loading}
    awards = {period: ByColumn(each.awards.to_columns()) for period, each in found.periods.items()}
    document = {
        "periods": [
            {"period": period}
            | period_record(each.result, awards[period])
            | {"oversold": each.oversold}
            for period, each in found.periods.items()
        ],
        "seconds": {stage: round(spent, 3) for stage, spent in seconds.items()},
    }
    tables = [
        table
        for period, each in found.periods.items()
        if output is Format.TABLE
        for table in _tables(period, each.bids, each.result, awards[period])
    ]
    csv = ByColumn(found.awards.to_columns()).listing() if output is Format.CSV else None
    show(output, document, *tables, csv=csv)


def _tables(
    period: Month, bids: list[Bid], result: "PeriodResult", awards: ByColumn
) -> Iterator[Listing]:
    from domain.auction.result import Adjustment
    from formats.results import price_record

    shown = {name: each for name, each in awards.columns.items() if name not in _NOT_IN_TABLES}
    if Side.SELL in shown["side"]:
        shown["in_words"] = [in_words(bid) if bid.side is Side.SELL else None for bid in bids]
    yield ByColumn(shown).listing(f"Awards for {period}")
    yield Listing.of(
        [price_record(*each) for each in sorted(result.prices.items())],
        f"Prices for {period}, in $/MW/h",
    )
    note = f"Value as bid: ${result.value_per_hour:,} an hour."
    if overload := result.overload:
        note += f"\nTruncation overloads {overload.label} by {overload.excess_mw:.4f} MW."
    for place, adjustment in sorted(result.adjustments.items()):
        if adjustment is Adjustment.CUT:
            cut_mw = bids[place].volume_mw - result.awarded_mw[place]
            note += (
                f"\nAward {place + 1} was cut by {cut_mw:.1f} MW so that the awards fit the grid."
            )
    if result.decided_by:
        note += f"\nThe chosen solver did not settle this alone, so {result.decided_by} decided."
    yield Listing(
        ["limit", "room_mw", "shadow_price"],
        [(str(row.label), row.room_mw, row.shadow_price) for row in result.binding],
        f"Binding limits for {period}",
        note,
    )
