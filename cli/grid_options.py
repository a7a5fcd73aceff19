"""The arguments of every command that takes a grid. A flag overrides the grid's own policy."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from cli.library import as_command
from cli.output import progress
from domain.grid.model import ContingencyRule, Grid


def _option(name: str, metavar: str, text: str) -> Any:
    variable = f"FTR_{name.upper().replace('-', '_')}"
    return typer.Option(f"--{name}", envvar=variable, metavar=metavar, help=text)


GridArgument = Annotated[
    Path,
    typer.Argument(
        metavar="GRID",
        help="A market case (zip or folder), a plain grid (folder, zip or xlsx), or 'sample'.",
    ),
]
IntervalOption = Annotated[
    str | None,
    _option(
        "interval", "TIME", "A case's interval, such as '2025-02-26 12:00'. Default: its first."
    ),
]
ScalingOption = Annotated[
    float | None, _option("scaling", "FACTOR", "Scales every limit. Default: the grid's own, or 1.")
]
HvdcScalingOption = Annotated[
    float | None, _option("hvdc-scaling", "FACTOR", "Scales the HVDC link, in place of --scaling.")
]
HvdcNorthOption = Annotated[
    float | None,
    _option("hvdc-north", "MW", "The link's limit north. Default: the grid's, or 1000."),
]
HvdcSouthOption = Annotated[
    float | None,
    _option("hvdc-south", "MW", "The link's limit south. Default: the grid's, or 600."),
]
OutageOption = Annotated[
    list[str] | None,
    _option("outage", "NAME", "Remove a branch (ISL_KIK1.1) or a circuit (ISL_KIK_1). Repeatable."),
]
ContingenciesOption = Annotated[
    ContingencyRule | None,
    typer.Option(
        "--contingencies",
        envvar="FTR_CONTINGENCIES",
        case_sensitive=False,
        help="Trip whole circuits, as protection does, or single branches. Default: the grid's, "
        "or branches.",
    ),
]
UnmonitoredOption = Annotated[
    list[str] | None,
    _option("unmonitored", "NAME", "Ignore the rating of a branch or a circuit. Repeatable."),
]
ReleaseOption = Annotated[
    str | None,
    _option(
        "release", "FACTOR", "The share on offer, such as 0.25 or 1/12. Default: the grid's, or 1."
    ),
]


def load_grid(
    grid: Path,
    *,
    interval: str | None = None,
    scaling: float | None = None,
    hvdc_scaling: float | None = None,
    hvdc_north: float | None = None,
    hvdc_south: float | None = None,
    outages: list[str] | None = None,
    release: str | None = None,
    contingencies: ContingencyRule | None = None,
    unmonitored: list[str] | None = None,
) -> Grid:
    """The grid, with the flags folded into its policy. Its warnings go to standard error."""
    import ftr_market

    with as_command():
        return ftr_market.read_grid(
            grid,
            interval=interval,
            scaling=scaling,
            hvdc_scaling=hvdc_scaling,
            hvdc_north=hvdc_north,
            hvdc_south=hvdc_south,
            outages=outages or (),
            release=release,
            contingencies=contingencies,
            unmonitored=unmonitored or (),
        )


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        progress(f"Warning: {warning}")
