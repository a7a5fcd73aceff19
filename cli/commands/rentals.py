"""ftr rentals and ftr patterns: the FTR rentals of market cases, on files."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.library import as_command
from cli.output import Format, FormatOption, Listing, progress, show
from domain.periods import NZ
from domain.rentals.amounts import MAX_DETAILED_INTERVALS as MAX_DETAILED_INTERVALS
from domain.rentals.amounts import MAX_WARNINGS as MAX_WARNINGS
from domain.rentals.amounts import IntervalRentals, Line
from domain.rentals.coverage import Span

if TYPE_CHECKING:
    from domain.rentals.patterns import Patterns
    from ftr_market import Rentals

app = typer.Typer()

Found = list[tuple[str, IntervalRentals, list[Line]]]
"""Deprecated: `ftr_market.Rentals.calculated` holds the same, with names."""

HubOption = Annotated[
    list[str] | None,
    typer.Option(
        "--hub",
        metavar="CODE=NODE:ISLAND",
        help="A hub beyond the usual eight, such as CYD=CYD2201:SI. Repeat it for more.",
    ),
]


@app.command()
def rentals(
    cases: Annotated[
        list[Path],
        typer.Argument(
            metavar="CASE...", help="Solved market cases: zips, folders, or a folder of them."
        ),
    ],
    patterns_file: Annotated[
        Path | None,
        typer.Option("--patterns", metavar="FILE", help="Injection patterns, as a table."),
    ] = None,
    grid: Annotated[
        Path | None,
        typer.Option(
            "--grid",
            metavar="GRID",
            help="The normal grid to derive patterns from. By default, the earliest interval's.",
        ),
    ] = None,
    added: HubOption = None,
    period: Annotated[
        str | None,
        typer.Option(
            metavar="MONTH",
            help="Count only this month, and refuse unless it is covered exactly once.",
        ),
    ] = None,
    interval: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="Open the interval at this time, such as '2025-02-26 11:30'."
        ),
    ] = None,
    detail: Annotated[
        bool, typer.Option("--detail", help="List each link, branch and constraint that earns.")
    ] = False,
    output: FormatOption = Format.TABLE,
) -> None:
    """Calculate FTR rentals from the Pricing Manager's market cases."""
    import ftr_market

    with as_command():
        found = ftr_market.rentals(
            cases,
            patterns=patterns_file,
            grid=grid,
            added_hubs=added or (),
            period=period or None,
            interval=interval or None,
            detail=detail,
            progress=_with_progress,
        )
    _show(output, found, detail or bool(interval))


@app.command()
def patterns(
    grid: Annotated[Path, typer.Argument(metavar="GRID", help="The normal grid, or a case.")],
    added: HubOption = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Derive the rentals' injection patterns from a normal grid."""
    import ftr_market

    with as_command():
        derived = ftr_market.injection_patterns(grid, added_hubs=added or ())
    rows = [(name, *row) for name, row in zip(derived.names, derived.injection_mw, strict=True)]
    show(
        output,
        {"patterns": _pattern_records(derived)},
        Listing(["pattern", *derived.hubs], rows, "Injection patterns, MW"),
    )


def _with_progress(paths: Sequence[Path]) -> Iterator[Path]:
    """A bar on a terminal, and a line for each case in a log."""
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    if console.is_terminal:
        yield from track(paths, "Market cases", console=console, transient=True)
        return
    for number, path in enumerate(paths, 1):
        progress(f"Case {number} of {len(paths)}: {path.name}")
        yield path


def _show(output: Format, found: "Rentals", detail: bool) -> None:
    notes = [str(coverage) for coverage in found.coverage]
    for note in notes if output is not Format.TABLE else ():
        progress(note)
    intervals = [row | {"start": _local(row["start"])} for row in found.intervals]
    rows = [{k: v for k, v in row.items() if k not in ("case", "ac_surplus")} for row in intervals]
    lines = [[_line_record(line) for line in each.lines] for each in found.calculated]
    document = {
        "intervals": [
            row | ({"lines": own} if detail else {})
            for row, own in zip(intervals, lines, strict=True)
        ],
        "total": found.total,
        "parts": found.parts,
        "coverage": [
            {
                "period": str(coverage.period),
                "final": coverage.complete,
                "missing": _span_records(coverage.missing),
                "doubled": _span_records(coverage.doubled),
            }
            for coverage in found.coverage
        ],
        "patterns": _pattern_records(found.patterns),
        "warnings": found.warnings,
    }
    foot = {"start": "Total", "minutes": None, **found.parts, "total": found.total}
    summary = Listing.of([*rows, foot], "FTR rentals, $", "\n".join(notes))
    if not detail:
        show(output, document, summary, csv=Listing.of(rows))
        return
    flat = [
        {"start": row["start"], **line}
        for row, own in zip(rows, lines, strict=True)
        for line in own
    ]
    show(output, document, Listing.of(flat, "Lines, $"), summary, csv=Listing.of(flat))


def _local(instant: datetime) -> str:
    return instant.astimezone(NZ).isoformat()


def _span_records(spans: Iterable[Span]) -> list[dict[str, str]]:
    return [{"start": _local(span.start), "end": _local(span.end)} for span in spans]


def _line_record(line: Line) -> dict[str, object]:
    fields = asdict(line) | {"part": line.part.value}
    return {k: round(v, 6) + 0.0 if isinstance(v, float) else v for k, v in fields.items()}


def _pattern_records(chosen: "Patterns") -> list[dict[str, object]]:
    return [
        {"name": name, "injection_mw": dict(zip(chosen.hubs, row, strict=True))}
        for name, row in zip(chosen.names, chosen.injection_mw, strict=True)
    ]
