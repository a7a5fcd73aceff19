"""`ftr register`: importing FTRs, reversing an import, and exporting."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from cli.market_options import DataOption, market_in
from cli.output import Format, FormatOption, Listing, say, show
from domain.error_codes import ErrorCode
from domain.errors import refusal

app = typer.Typer()
register = typer.Typer(help="The FTR register, in and out.", no_args_is_help=True)
app.add_typer(register, name="register")


@register.command("import")
def import_(
    file: Annotated[Path, typer.Argument(help="Another register's download: CSV, TSV or xlsx.")],
    data: DataOption = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check it, but add no FTR.")] = False,
    output: FormatOption = Format.TABLE,
    settled_through: Annotated[
        str | None,
        typer.Option(
            metavar="MONTH",
            help="The last period that the other market settled, such as 2026-02. FTRs up to and "
            "including it are never paid here.",
        ),
    ] = None,
    names: Annotated[
        list[str] | None,
        typer.Option("--name", metavar="CODE=NAME", help="Name a new participant. Repeatable."),
    ] = None,
) -> None:
    """Take over another register's FTRs, all or none. Unknown holders become participants."""
    from domain.participants import Scope
    from formats.tables import cells, file_bytes
    from services.actor import acting_as
    from services.grid.oversold import read_checked_upload
    from services.register import importing

    if odd := [text for text in names or () if "=" not in text]:
        raise refusal(ErrorCode.INVALID_INPUT, f"--name {odd[0][:40]!r} is not CODE=NAME.")
    try:
        through = None if settled_through is None else cells.month(settled_through)
    except ValueError as error:
        raise refusal(ErrorCode.INVALID_MONTH, f"--settled-through: {error}") from None
    options = importing.ImportOptions.of(through, (one.partition("=")[::2] for one in names or ()))
    content = file_bytes(file)
    market, operator = market_in(data, create=True), acting_as(Scope.OPERATOR)
    with market.read(operator) as tx:
        upload = read_checked_upload(tx, content, file.name, options)
        upload = upload if dry_run else importing.prepare_import(tx, upload)
    with (market.read if dry_run else market.write)(operator) as tx:
        report = (importing.check_import if dry_run else importing.import_register)(tx, upload)
    report = importing.with_figures(report)
    if output is Format.TABLE:
        say("\n".join(_in_words(report, dry_run)))
    else:
        totals = {name: report[name] for name in importing.TOTALS}
        show(output, report, Listing.of([totals]))


def _in_words(report: dict[str, Any], dry_run: bool) -> list[str]:
    from formats.tables.table import printable

    lines = [
        f"{'Would import' if dry_run else 'Imported'} {report['ftrs']:,} FTRs: {report['mw']:,} MW,"
        f" with acquisition costs of ${report['acquisition_cost']:,}."
    ]
    if report["settled"]:
        lines.append(f"Marked as settled: {report['settled']:,}.")
    if report["auctions"]:
        prices = f"{report['clearing_prices']:,}"
        lines.append(f"Past auctions: {report['auctions']:,}. Their clearing prices: {prices}.")
    for name in ("new_participants", "missing_columns", "ignored_columns"):
        if report[name]:
            lines.append(f"{name.replace('_', ' ').capitalize()}: {', '.join(report[name])}.")
    if unchecked := ", ".join(map(str, report["unchecked_periods"])):
        lines.append(f"Not tested for overselling, for want of a usable grid: {unchecked}.")
    for blank in report["blanks"]:
        rows = ", ".join(map(str, blank["rows"]))
        more = f" and {n:,} more" if (n := blank["count"] - len(blank["rows"])) else ""
        lines.append(f"{blank['column']} is blank on row {rows}{more}.")
    return [printable(line, 2_000) for line in lines + report["warnings"]]


@register.command()
def imports(data: DataOption = None, output: FormatOption = Format.TABLE) -> None:
    """List past imports, with the id that `ftr register reverse` takes."""
    from domain.participants import Scope
    from services.actor import acting_as
    from services.register.reversal import past_imports

    with market_in(data).read(acting_as(Scope.OPERATOR)) as tx:
        found = past_imports(tx)
    headings = ("id", "imported_at", "file_name", "ftrs", "reversed")
    rows = [
        (event.cursor, event.at, event.data["file_name"], event.data["ftrs"], reversal is not None)
        for event, reversal in ((each.event, each.reversal) for each in found)
    ]
    records = [dict(zip(headings, row, strict=True)) for row in rows]
    show(output, {"imports": records}, Listing(headings, rows))


@register.command()
def reverse(
    import_id: Annotated[str, typer.Argument(metavar="ID", help="From `ftr register imports`.")],
    reason: Annotated[str, typer.Option(help="Why. It goes into the public log.")],
    data: DataOption = None,
) -> None:
    """Remove all of an import's FTRs, while none has been traded or settled."""
    from domain.participants import Scope
    from services.actor import acting_as
    from services.register.reversal import reverse_import

    with market_in(data).write(acting_as(Scope.OPERATOR)) as tx:
        reverse_import(tx, import_id, reason)
    say(f"Import {import_id} is reversed.")


@register.command()
def export(
    data: DataOption = None,
    filters: Annotated[
        list[str] | None,
        typer.Option(
            "--filter",
            metavar="NAME=VALUE",
            help="Such as holder=HYDRO, period=2027-04 or asAt=2027-01-20T12:00+13:00. Repeatable.",
        ),
    ] = None,
    output: Annotated[
        Format, typer.Option("--format", case_sensitive=False, help="CSV is the download's form.")
    ] = Format.CSV,
    settlement: Annotated[
        bool, typer.Option("--with-settlement", help="Add the columns Settled and Payment.")
    ] = False,
) -> None:
    """Write the register to standard output, in the columns of its download."""
    from formats.register import register_csv, register_table
    from services.register.queries import parse_selection
    from services.register.reading import stream_ftrs

    if odd := [text for text in filters or () if "=" not in text]:
        raise refusal(ErrorCode.INVALID_FILTER, f"--filter {odd[0][:40]!r} is not NAME=VALUE.")
    wanted = parse_selection(text.partition("=")[::2] for text in filters or ())
    ftrs = stream_ftrs(market_in(data), wanted)
    if output is Format.CSV:
        sys.stdout.buffer.writelines(register_csv(ftrs, settlement=settlement))
    else:
        headings, rows = register_table(ftrs, settlement=settlement)
        records = (dict(zip(headings, row, strict=True)) for row in rows)
        show(output, {"ftrs": records}, Listing(headings, rows))
