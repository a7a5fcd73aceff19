"""`ftr verify`: replays an exported auction, and compares."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.output import Format, FormatOption, Listing, progress, show
from domain.auction.edition import CURRENT_EDITION, Edition
from domain.auction.solver import Solver, require_installed

if TYPE_CHECKING:
    from formats.auction_export import ExportedPeriod

app = typer.Typer()

MOST_LISTED = 50


@app.command()
def verify(
    export: Annotated[
        Path, typer.Argument(metavar="EXPORT", help="An auction's export: the zip, or its folder.")
    ],
    solver: Annotated[
        Solver, typer.Option(case_sensitive=False, help="The solver for the replay.")
    ] = Solver.GLPK,
    output: FormatOption = Format.TABLE,
    current_rules: Annotated[
        bool,
        typer.Option(
            "--current-rules", help="Replay under today's rules, whichever the export names."
        ),
    ] = False,
) -> None:
    """Clear an exported auction again, and compare every award and price.

    Each period is replayed under the edition of the rules that its export names.
    The exit status is 0 if all agree, and 1 if not.
    """
    from formats.auction_export import read_export
    from formats.cases.archive import open_archive

    require_installed(solver)
    auction, exported = read_export(open_archive(export))
    if current_rules:
        exported = (replace(each, edition=CURRENT_EDITION) for each in exported)
    periods = [replay(each, solver) for each in exported]
    agrees = all(period["agrees"] for period in periods)
    notes = [
        f"{period['period']}: {line}"
        for period in periods
        for line in (*period["differences"], *period["notes"])
    ]
    verdict = "every award and price agrees" if agrees else "THE RESULT IS NOT CONFIRMED"
    edition = min(period["rules_edition"] for period in periods)
    if agrees and edition != CURRENT_EDITION:
        verdict += f", but under EDITION {edition} OF THE RULES, which is no longer in force"
    headings = [
        "period",
        "tranches",
        "value_per_hour",
        "difference_count",
        "agrees",
        "rules_edition",
    ]
    show(
        output,
        {
            "auction": auction,
            "solver": solver,
            "agrees": agrees,
            "rules_edition": edition,
            "periods": periods,
        },
        Listing(
            headings,
            [[period[heading] for heading in headings] for period in periods],
            f"{auction}, replayed with {solver}",
            "\n".join([*notes, f"{auction}: {verdict}."]),
        ),
    )
    if not agrees:
        raise typer.Exit(1)


def replay(exported: "ExportedPeriod", solver: Solver) -> dict[str, Any]:
    from domain.auction.clearing import clear_period
    from domain.auction.replay import binding_differences, differences, edition_notes
    from domain.auction.result import ClearingError
    from domain.grid.feasibility import build_rows
    from formats.auction_export import read_book
    from formats.grid import grid_from_bytes

    period, claim = exported.period, exported.claim
    progress(f"Replaying {period}")
    grid = grid_from_bytes(exported.grid_zip, f"{period}.grid.zip")
    bids, holdings = read_book(exported, grid.hub_codes)

    edition, release = exported.edition, exported.release_factor
    rows = build_rows(grid, skip_stranding=edition is Edition.FIRST)
    value, notes = None, []
    try:
        result = clear_period(rows, bids, holdings, release, solver, edition=edition)
    except ClearingError as error:
        found = [f"The replay did not clear. {error}"]
    else:
        value, found = result.value_per_hour, ["The export has no result to compare."]
        if claim is not None:
            found, notes = differences(claim, result), binding_differences(claim, result)
        if result.decided_by:
            notes.insert(0, f"{solver} did not settle this alone, so {result.decided_by} decided.")
    if edition != CURRENT_EDITION and claim is not None:
        notes[:0] = edition_notes(edition, claim, build_rows(grid), bids, holdings, float(release))
    return {
        "period": period,
        "rules_edition": int(edition),
        "tranches": len(bids),
        "value_per_hour": value,
        "agrees": not found,
        "difference_count": len(found),
        "differences": found[:MOST_LISTED],
        "notes": notes[:MOST_LISTED],
    }
