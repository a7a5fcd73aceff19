"""`ftr deliver-cases`: sends market cases and their seconds to a running market."""

from pathlib import Path
from typing import Annotated

import typer

from cli.output import progress
from domain.error_codes import ErrorCode
from domain.errors import refusal

app = typer.Typer()


@app.command()
def deliver_cases(
    cases: Annotated[
        list[Path],
        typer.Argument(
            metavar="CASE...",
            help="Solved market cases: zips, folders, or a folder or zip of them.",
        ),
    ],
    credentials: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            envvar="FTR_CREDENTIALS",
            help="JSON with a client_id and client_secret, or a sandbox's credentials.json.",
        ),
    ],
    seconds: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="The seconds for which each case set the price. Repeat it for more.",
        ),
    ] = None,
    reason: Annotated[str | None, typer.Option(help="For corrections: why.")] = None,
    url: Annotated[
        str, typer.Option(envvar="FTR_URL", help="The market's address.")
    ] = "http://127.0.0.1:8000",
    role: Annotated[
        str | None, typer.Option("--as", metavar="ROLE", help="Which of a sandbox's clients.")
    ] = None,
) -> None:
    """Deliver cases to a running market. Run it again to resume: what has arrived is not sent."""
    from cli.case_delivery import Courier
    from cli.remote import Remote, read_credentials

    if (client := read_credentials(credentials, role)) is None:
        raise refusal(ErrorCode.REQUIRED, f"{credentials} has several clients. Pick one with --as.")
    courier = Courier(Remote(url), client, reason)
    # First, so that no case is calculated twice.
    for path in seconds or ():
        courier.send_seconds(path)
    courier.send_cases(cases)
    print(courier.summary())
    for fault in courier.faults:
        progress(f"Error: {fault}")
    if courier.faults:
        raise typer.Exit(1)
