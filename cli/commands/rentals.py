"""ftr rentals and ftr patterns: the FTR rentals of market cases, on files."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.output import Format, FormatOption, Listing, progress, show
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import NZ, Month, nz_text
from domain.products import DEFAULT_HUBS, Hub, Island
from domain.rentals.amounts import IntervalRentals, Line, add_up
from domain.rentals.coverage import Coverage, Span, coverage_of

if TYPE_CHECKING:
    from domain.rentals.patterns import Patterns

app = typer.Typer()

# An interval has some 400 lines, and all of them are held until they are printed.
MAX_DETAILED_INTERVALS = 100
MAX_WARNINGS = 20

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
    from formats.rentals.members import case_paths
    from formats.tables.dates import parse_instant, parse_month

    try:
        month = parse_month(period) if period else None
        instant = parse_instant(interval) if interval else None
    except ValueError as error:
        raise refusal(ErrorCode.INVALID_OPTION, str(error)) from None
    if month and instant:
        raise refusal(ErrorCode.INVALID_OPTION, "Give --period or --interval, not both.")
    paths = [path for case in cases for path in case_paths(case)]
    hubs = _hubs(added or ())
    chosen = _patterns(paths, patterns_file, grid, hubs)
    found = _calculate(paths, chosen, hubs, month, instant, detail or instant is not None)
    if instant and not found:
        raise refusal(ErrorCode.UNKNOWN_INTERVAL, f"No case has an interval at {nz_text(instant)}.")
    spans = [Span(result.start, result.end) for _, result, _ in found]
    months = [month] if month else sorted({Month.of(span.start) for span in spans})
    coverages = [coverage_of(each, spans) for each in months]
    if month and not coverages[0].complete:
        raise refusal(ErrorCode.RENTALS_NOT_FINAL, str(coverages[0]))
    _show(output, found, coverages, chosen, detail or instant is not None)


@app.command()
def patterns(
    grid: Annotated[Path, typer.Argument(metavar="GRID", help="The normal grid, or a case.")],
    added: HubOption = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Derive the rentals' injection patterns from a normal grid."""
    derived = _patterns([], None, grid, _hubs(added or ()))
    rows = [(name, *row) for name, row in zip(derived.names, derived.injection_mw, strict=True)]
    show(
        output,
        {"patterns": _pattern_records(derived)},
        Listing(["pattern", *derived.hubs], rows, "Injection patterns, MW"),
    )


Found = list[tuple[str, IntervalRentals, list[Line]]]


def _hubs(added: Iterable[str]) -> list[Hub]:
    hubs = list(DEFAULT_HUBS)
    for entry in added:
        found = re.fullmatch(r"([A-Z][A-Z0-9]{1,7})=([^:]+):(NI|SI)", entry.strip().upper())
        if not found:
            message = f"--hub: {entry[:40]!r} is not a code, node and island, as in CYD=CYD2201:SI."
            raise refusal(ErrorCode.INVALID_OPTION, message)
        code, node, island = found.groups()
        if any(code == hub.code or node == hub.settlement_node for hub in hubs):
            raise refusal(
                ErrorCode.INVALID_OPTION, f"--hub: {code} or {node[:40]} is a hub already."
            )
        hubs.append(Hub(code, code, Island(island), node))
    return hubs


def _patterns(
    paths: Sequence[Path], file: Path | None, grid: Path | None, hubs: Sequence[Hub]
) -> "Patterns":
    if file and grid:
        raise refusal(ErrorCode.INVALID_OPTION, "Give --patterns or --grid, not both.")
    if file:
        from formats.rentals.patterns import read_patterns
        from formats.tables import file_bytes

        return read_patterns(file_bytes(file), file.name, hubs)

    from domain.grid.rules import GridRules, auction_hubs
    from domain.rentals.derivation import derive_patterns
    from formats.cases.archive import open_archive
    from formats.cases.case import Case
    from formats.cases.grid import grid_of_case
    from formats.grid import read_grid
    from formats.rentals.members import Members

    source = grid or min(paths, key=lambda path: (Members(open_archive(path)).stamps[0], path.name))
    normal = read_grid(source) if grid else grid_of_case(Case(open_archive(source)))
    normal = replace(normal, hubs=auction_hubs(normal, GridRules(), hubs))
    for hub in hubs:
        if hub not in DEFAULT_HUBS and hub.code not in normal.hub_codes:
            message = f"--hub: {source.name} has no live node {hub.settlement_node[:40]}."
            raise refusal(ErrorCode.UNKNOWN_NODE, message)
    derived = derive_patterns(normal, hubs)
    for warning in normal.warnings:
        progress(f"Warning: {warning}")
    progress(f"Derived {len(derived.names)} injection patterns from {source.name}.")
    return derived


def _calculate(
    paths: Sequence[Path],
    chosen: "Patterns",
    hubs: Sequence[Hub],
    month: Month | None,
    instant: datetime | None,
    detail: bool,
) -> Found:
    from formats.cases.archive import open_archive
    from formats.rentals.cases import calculate_case

    found: Found = []
    case_of: dict[datetime, Path] = {}
    for path in _with_progress(paths):
        for calculation in calculate_case(open_archive(path), chosen, hubs):
            result = calculation.result()
            if month and Month.of(result.start) != month:
                continue
            if instant and not result.start <= instant < result.end:
                continue
            if result.start in case_of:
                raise refusal(
                    ErrorCode.DOUBLED_INTERVAL,
                    f"The interval at {nz_text(result.start)} is doubled: it is in both "
                    f"{case_of[result.start]} and {path}. Leave one out.",
                )
            case_of[result.start] = path
            found.append((path.name, result, calculation.line_table().lines() if detail else []))
            if detail and len(found) > MAX_DETAILED_INTERVALS:
                message = f"--detail lists at most {MAX_DETAILED_INTERVALS} intervals."
                raise refusal(
                    ErrorCode.INVALID_OPTION, f"{message} Give fewer cases, or --interval."
                )
    return sorted(found, key=lambda each: each[1].start)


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


def _show(
    output: Format, found: Found, coverages: list[Coverage], chosen: "Patterns", detail: bool
) -> None:
    totals = add_up(result.amounts for _, result, _ in found)
    warnings = [warning for _, result, _ in found for warning in result.warnings]
    for warning in warnings[:MAX_WARNINGS]:
        progress(f"Warning: {warning}")
    if more := len(warnings[MAX_WARNINGS:]):
        progress(f"{more:,} more warnings are listed by --format json.")
    notes = [str(coverage) for coverage in coverages]
    for note in notes if output is not Format.TABLE else ():
        progress(note)
    rows: list[dict[str, object]] = [
        {
            "start": _local(result.start),
            "minutes": result.minutes,
            **result.amounts.by_part(),
            "total": result.amounts.total,
        }
        for _, result, _ in found
    ]
    lines = [[_line_record(line) for line in each] for _, _, each in found]
    document = {
        "intervals": [
            row
            | {"case": case, "ac_surplus": result.ac_surplus}
            | ({"lines": own} if detail else {})
            for row, own, (case, result, _) in zip(rows, lines, found, strict=True)
        ],
        "total": totals.total,
        "parts": totals.by_part(),
        "coverage": [
            {
                "period": str(coverage.period),
                "final": coverage.complete,
                "missing": _span_records(coverage.missing),
                "doubled": _span_records(coverage.doubled),
            }
            for coverage in coverages
        ],
        "patterns": _pattern_records(chosen),
        "warnings": warnings,
    }
    foot = {"start": "Total", "minutes": None, **totals.by_part(), "total": totals.total}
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
