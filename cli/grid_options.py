"""The arguments of every command that takes a grid. A flag overrides the grid's own policy."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.output import progress
from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.grid.checks import policy_faults
from domain.grid.model import ContingencyRule, Grid
from domain.release import parse_release

if TYPE_CHECKING:
    from domain.grid.rows import RowLabel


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
    from domain.grid.outages import branches_named
    from formats.grid import read_grid

    loaded = read_grid(grid, None if interval is None else _interval(interval))
    warn(loaded.warnings)
    try:
        fraction = None if release is None else parse_release(release)
    except ValueError as error:
        raise refusal(ErrorCode.INVALID_GRID_POLICY, f"--release: {error}") from error
    removed = (*loaded.policy.outages, *branches_named(loaded, outages or ()))
    unrated = *loaded.policy.unmonitored, *branches_named(loaded, unmonitored or (), "unmonitored")
    flags: dict[str, Any] = {
        "scaling": scaling,
        "hvdc_scaling": hvdc_scaling,
        "hvdc_north_mw": hvdc_north,
        "hvdc_south_mw": hvdc_south,
        "release": fraction,
        "outages": tuple(dict.fromkeys(removed)),
        "contingencies": contingencies,
        "unmonitored": tuple(dict.fromkeys(unrated)),
    }
    policy = replace(loaded.policy, **{k: flag for k, flag in flags.items() if flag is not None})
    refuse_if_any(policy_faults(policy))
    return replace(loaded, policy=policy)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        progress(f"Warning: {warning}")


def suggest_circuits(grid: Grid, limits: Iterable["RowLabel | None"]) -> None:
    """Say so if any of these limits comes from losing one section of a circuit."""
    from domain.grid.contingencies import sections_lost_alone

    if sections := sections_lost_alone(grid, limits):
        more = f" and {len(sections) - 3:,} more" if len(sections) > 3 else ""
        progress(
            f"Note: the loss of only part of a circuit sets a limit ({', '.join(sections[:3])}"
            f"{more}). Protection trips whole circuits: try --contingencies circuits."
        )


def _interval(text: str) -> datetime:
    from formats.cases.stamps import find_stamp
    from formats.tables import cells

    try:
        return find_stamp(text) or cells.rough_instant(text)
    except ValueError as error:
        raise refusal(ErrorCode.UNKNOWN_INTERVAL, f"--interval: {error}") from error
