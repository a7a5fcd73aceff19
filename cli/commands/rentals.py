"""ftr rentals and ftr patterns: the FTR rentals of market cases, on files."""

import os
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
from domain.rentals.amounts import MAX_JOBS, IntervalRentals, Line
from domain.rentals.amounts import MAX_WARNINGS as MAX_WARNINGS
from domain.rentals.coverage import Coverage, Span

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
            metavar="CASE...",
            help="Solved market cases: zips, folders, or a folder or zip of them.",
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
    seconds: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="The seconds for which each case set the price, as CASE.TPn lines or a table. "
            "Repeat it for more.",
        ),
    ] = None,
    mixed: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The amounts of binding mixed constraints, as a table."),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Processes to share the cases. By default, one a core."),
    ] = None,
) -> None:
    """Calculate FTR rentals from solved market cases."""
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
            seconds=seconds or None,
            mixed=mixed,
            jobs=_cores() if jobs is None else jobs,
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


def _cores() -> int:
    allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return min(MAX_JOBS, len(allowed) if allowed else os.cpu_count() or 1)


def _with_progress(paths: Sequence[Path]) -> Iterator[Path]:
    """A bar on a terminal, and in a log a line for each case, or for each hundredth of many."""
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    if console.is_terminal:
        yield from track(paths, "Market cases", console=console, transient=True)
        return
    for number, path in enumerate(paths, 1):
        if number % max(1, len(paths) // 100) == 0 or number == len(paths):
            progress(f"Case {number} of {len(paths)}: {path.name}")
        yield path


def _show(output: Format, found: "Rentals", detail: bool) -> None:
    notes = [
        f"The total includes ${each.amount:,} entered for {each.constraint} in {each.period}."
        for each in found.entered
    ]
    notes += [str(coverage) for coverage in found.coverage]
    weighted = any(coverage.weighted for coverage in found.coverage)
    for note in notes if output is not Format.TABLE else ():
        progress(note)
    intervals = [row | {"start": _local(row["start"])} for row in found.intervals]
    # Weighted cases can share a start, and only their names tell them apart.
    hidden = ("ac_surplus",) if weighted and output is Format.CSV else ("case", "ac_surplus")
    rows = [{k: v for k, v in row.items() if k not in hidden} for row in intervals]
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
            | (_weights_record(coverage) if weighted else {})
            for coverage in found.coverage
        ],
        "patterns": _pattern_records(found.patterns),
        "warnings": found.warnings,
    }
    foot: dict[str, object] = {"start": "Total", "minutes": None}
    if weighted:
        document |= {"set_aside": found.set_aside, "missing_cases": found.missing_cases}
        foot["seconds"] = sum(each.rentals.seconds or 0 for each in found.calculated)
    if found.entered:
        document["entered"] = [asdict(e) | {"period": str(e.period)} for e in found.entered]
    foot |= {**found.parts, "total": found.total}
    summary = Listing.of([*rows, foot], "FTR rentals, $", "\n".join(notes))
    if not detail:
        show(output, document, summary, csv=Listing.of(rows))
        return
    flat = [
        {"start": row["start"], **({"case": row["case"]} if weighted else {}), **line}
        for row, own in zip(intervals, lines, strict=True)
        for line in own
    ]
    show(output, document, Listing.of(flat, "Lines, $"), summary, csv=Listing.of(flat))


def _local(instant: datetime) -> str:
    return instant.astimezone(NZ).isoformat()


def _span_records(spans: Iterable[Span]) -> list[dict[str, str]]:
    return [{"start": _local(span.start), "end": _local(span.end)} for span in spans]


def _weights_record(coverage: Coverage) -> dict[str, object]:
    return {
        "short_of_seconds": _span_records(coverage.short_of_seconds),
        "missing_cases": list(coverage.missing_cases),
    }


def _line_record(line: Line) -> dict[str, object]:
    fields = asdict(line) | {"part": line.part.value}
    return {k: round(v, 6) + 0.0 if isinstance(v, float) else v for k, v in fields.items()}


def _pattern_records(chosen: "Patterns") -> list[dict[str, object]]:
    return [
        {"name": name, "injection_mw": dict(zip(chosen.hubs, row, strict=True))}
        for name, row in zip(chosen.names, chosen.injection_mw, strict=True)
    ]
