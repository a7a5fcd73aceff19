"""`ftr clear`: an auction on files, with no server."""

import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli import grid_options as options
from cli.output import Format, FormatOption, Listing, progress, show
from domain.auction.bids import Bid
from domain.auction.solver import Solver
from domain.auction.validation import in_words
from domain.periods import Month
from domain.products import Side

if TYPE_CHECKING:
    from domain.auction.result import PeriodResult

app = typer.Typer()


@app.command()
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
    from domain.auction.clearing import clear_period
    from domain.auction.result import ClearingError
    from domain.grid.capacity import held_by_product, oversold_limits, oversold_warnings
    from domain.grid.contingencies import skipped_contingencies
    from domain.grid.feasibility import build_rows
    from formats.bids import BID_HEADINGS, read_bids, read_holdings
    from formats.grid.capacity import oversold_record
    from formats.results import award_records, period_record
    from formats.tables import file_bytes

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
    holdings = read_holdings(file_bytes(held), held.name, loaded.hub_codes) if held else []
    book = read_bids(file_bytes(bids), bids.name, loaded.hub_codes, holdings)
    read = time.perf_counter()
    rows = build_rows(loaded)
    options.warn(skipped_contingencies(loaded))
    built = time.perf_counter()

    by_period: defaultdict[Month, list[Bid]] = defaultdict(list)
    for bid in book:
        by_period[bid.period].append(bid)
    results, oversold = {}, {}
    for period, its_bids in sorted(by_period.items()):
        progress(f"Clearing {period}: {len(its_bids):,} bids, {len(rows.limit_mw):,} limits")
        its_holdings = [holding for holding in holdings if holding.period == period]
        oversold[period] = oversold_limits(rows, held_by_product(its_holdings))
        options.warn(f"{period}: {line}" for line in oversold_warnings(oversold[period]))
        try:
            results[period] = clear_period(
                rows, its_bids, its_holdings, float(loaded.policy.release), solver
            )
        except ClearingError as error:
            progress(f"Error: {period} did not clear. {error}")
            raise typer.Exit(1) from error
    seconds = {"read": read - started, "grid": built - read, "solve": time.perf_counter() - built}

    awards = {p: award_records(by_period[p], result, explain) for p, result in results.items()}
    over = {p: {"oversold": list(map(oversold_record, oversold[p]))} for p in results}
    document = {
        "periods": [
            {"period": p} | period_record(results[p], awards[p]) | over[p] for p in results
        ],
        "seconds": {stage: round(spent, 3) for stage, spent in seconds.items()},
    }
    queues = {period: iter(records) for period, records in awards.items()}
    in_file_order = Listing(
        [*BID_HEADINGS, "cleared_mw", "clearing_price", *(["reason"] if explain else [])],
        (list(next(queues[bid.period]).values()) for bid in book),
    )
    tables = [
        table
        for period, result in results.items()
        if output is Format.TABLE
        for table in _tables(period, by_period[period], result, awards[period])
    ]
    show(output, document, *tables, csv=in_file_order)
    options.suggest_circuits(loaded, (row.label for one in results.values() for row in one.binding))


def _tables(
    period: Month, bids: list[Bid], result: "PeriodResult", awards: list[dict[str, object]]
) -> Iterator[Listing]:
    from formats.results import price_record

    for bid, award in zip(bids, awards, strict=True):
        del award["period"], award["ftr_id"]
        if bid.side is Side.SELL:
            award["in_words"] = in_words(bid)
    headings = list(dict.fromkeys(heading for award in awards for heading in award))
    yield Listing(headings, ([a.get(h) for h in headings] for a in awards), f"Awards for {period}")
    yield Listing.of(
        [price_record(*each) for each in sorted(result.prices.items())],
        f"Prices for {period}, in $/MW/h",
    )
    note = f"Value as bid: ${result.value_per_hour:,} an hour."
    if overload := result.overload:
        note += f"\nTruncation overloads {overload.label} by {overload.excess_mw:.4f} MW."
    yield Listing(
        ["limit", "room_mw", "shadow_price"],
        [(str(row.label), row.room_mw, row.shadow_price) for row in result.binding],
        f"Binding limits for {period}",
        note,
    )
