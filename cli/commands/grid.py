"""`ftr capacity` and `ftr grid`: grids on files, with no server."""

from pathlib import Path
from typing import Annotated

import typer

from cli import grid_options as options
from cli.library import as_command
from cli.output import Format, FormatOption, Listing, progress, show
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import Month

app = typer.Typer()
grid_app = typer.Typer(help="Convert grids, and review planned outages.", no_args_is_help=True)
app.add_typer(grid_app, name="grid")


@app.command()
def capacity(
    grid: options.GridArgument,
    scaling: options.ScalingOption = None,
    hvdc_scaling: options.HvdcScalingOption = None,
    hvdc_north: options.HvdcNorthOption = None,
    hvdc_south: options.HvdcSouthOption = None,
    outage: options.OutageOption = None,
    interval: options.IntervalOption = None,
    release: options.ReleaseOption = None,
    held: Annotated[
        Path | None, typer.Option(metavar="FILE", help="FTRs already held, to net off.")
    ] = None,
    period: Annotated[
        str | None, typer.Option(metavar="MONTH", help="The period, if --held has several.")
    ] = None,
    output: FormatOption = Format.TABLE,
    contingencies: options.ContingenciesOption = None,
    unmonitored: options.UnmonitoredOption = None,
) -> None:
    """Show each path's indicative capacity, and what limits it."""
    import ftr_market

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
    with as_command():
        found = ftr_market.capacity(loaded, held=held, period=period if held and period else None)
    show(output, {"capacities": found.paths, "oversold": found.oversold}, Listing.of(found.paths))


@grid_app.command()
def convert(
    grid: options.GridArgument,
    destination: Annotated[
        Path, typer.Argument(metavar="OUT", help="A folder, a .zip or an .xlsx workbook.")
    ],
    scaling: options.ScalingOption = None,
    hvdc_scaling: options.HvdcScalingOption = None,
    hvdc_north: options.HvdcNorthOption = None,
    hvdc_south: options.HvdcSouthOption = None,
    outage: options.OutageOption = None,
    interval: options.IntervalOption = None,
    release: options.ReleaseOption = None,
    force: Annotated[bool, typer.Option("--force", help="Replace existing files.")] = False,
    contingencies: options.ContingenciesOption = None,
    unmonitored: options.UnmonitoredOption = None,
) -> None:
    """Write a market case, or any other grid, as a plain grid."""
    from domain.grid.checks import check_grid
    from domain.grid.contingencies import skipped_contingencies
    from domain.grid.topology import topology_of
    from formats.grid import write_grid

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
    # These two refuse a grid that could not be used.
    check_grid(loaded, loaded.policy)
    topology_of(loaded, loaded.policy.outages)
    options.warn(skipped_contingencies(loaded))
    write_grid(loaded, destination, overwrite=force)
    progress(
        f"Wrote {destination}: {len(loaded.branches):,} branches, {len(loaded.hubs)} hubs, "
        f"{len(loaded.groups):,} group constraints."
    )


@grid_app.command()
def outages(
    grid: options.GridArgument,
    file: Annotated[Path, typer.Argument(metavar="OUTAGES", help="A table of planned outages.")],
    period: Annotated[str, typer.Option(metavar="MONTH", help="The FTR period: 2027-04.")],
    least_hours: Annotated[
        float, typer.Option(min=0, help="Hours out in the period that make a block relevant.")
    ] = 120,
    tentative: Annotated[
        bool, typer.Option("--tentative", help="Count tentative outages too.")
    ] = False,
    interval: options.IntervalOption = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Match planned outages to a grid's branches, and show which are relevant to a period."""
    from domain.grid.outages import OutageRule, OutageVerdict, review_outages
    from formats.grid.outages import read_outages
    from formats.tables import file_bytes

    review = review_outages(
        options.load_grid(grid, interval=interval),
        read_outages(file_bytes(file), file.name),
        _month(period),
        OutageRule(least_hours, tentative),
    )
    review.sort(key=lambda one: list(OutageVerdict).index(one.verdict))
    records = [
        {"block": one.block, "hours": one.hours, "verdict": one.verdict, "branches": one.branches}
        for one in review
    ]
    rows = [(one.block, one.hours, one.verdict, " ".join(one.branches)) for one in review]
    show(output, {"outages": records}, Listing(["block", "hours", "verdict", "branches"], rows))
    if poles := [one.block for one in review if one.verdict is OutageVerdict.HVDC_POLE]:
        progress(
            f"Warning: an HVDC pole is out ({', '.join(poles)}). That removes no branch: lower "
            "--hvdc-north and --hvdc-south, or give the grid policy an asset rule."
        )


def _month(text: str) -> Month:
    from formats.tables import cells

    try:
        return cells.month(text)
    except ValueError as error:
        raise refusal(ErrorCode.INVALID_PERIOD, f"--period: {error}") from error
