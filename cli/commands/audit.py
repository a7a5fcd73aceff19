"""`ftr audit verify`."""

from dataclasses import asdict
from typing import Annotated

import typer

from cli.market_options import DataOption, market_in
from cli.output import Format, FormatOption, Listing, say, show
from services.actor import SYSTEM

app = typer.Typer()
audit = typer.Typer(help="The event log.", no_args_is_help=True)
app.add_typer(audit, name="audit")


@audit.command()
def verify(
    data: DataOption = None,
    known_hash: Annotated[
        str | None, typer.Option(help="A last hash from before, which the log must still hold.")
    ] = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Check the event log's hash chain. The exit status is 1 if it is broken."""
    from services.audit import verify_chain

    with market_in(data).read(SYSTEM) as tx:
        report = verify_chain(tx, known_hash)
    if output is Format.TABLE:
        whole = f"The chain of {report.events:,} events is whole. Last hash: {report.last_hash}"
        say(report.problem or whole)
    else:
        show(output, asdict(report), Listing.of([asdict(report)]))
    if report.problem:
        raise typer.Exit(1)
