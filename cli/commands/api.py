"""`ftr api`: one request to a running market, from a shell or a scheduled script."""

import base64
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from cli.output import progress
from domain.error_codes import ErrorCode
from domain.errors import refusal

app = typer.Typer()


def _pairs(given: list[str] | None, flag: str) -> Iterator[tuple[str, str]]:
    for pair in given or ():
        name, equals, value = pair.partition("=")
        if not (name and equals):
            raise refusal(ErrorCode.INVALID_REQUEST, f"{flag} takes NAME=VALUE, not {pair[:40]!r}.")
        yield name, value


@app.command()
def api(
    request: Annotated[
        str,
        typer.Argument(help="A GraphQL operation, - to read one, or a download's /path."),
    ],
    url: Annotated[
        str, typer.Option(envvar="FTR_URL", help="The market's address.")
    ] = "http://127.0.0.1:8000",
    credentials: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            envvar="FTR_CREDENTIALS",
            help="JSON with a client_id and client_secret, or a sandbox's credentials.json.",
        ),
    ] = None,
    role: Annotated[
        str | None, typer.Option("--as", metavar="ROLE", help="Which of a sandbox's clients.")
    ] = None,
    texts: Annotated[
        list[str] | None, typer.Option("--var", metavar="NAME=TEXT", help="A variable.")
    ] = None,
    files: Annotated[
        list[str] | None, typer.Option("--file", metavar="NAME=PATH", help="A FileInput variable.")
    ] = None,
) -> None:
    """Send a request to a running market. Exit status 1 if the answer holds an error."""
    from cli.remote import Remote, faults_in, read_credentials

    if role is not None and credentials is None:
        raise refusal(
            ErrorCode.REQUIRED, "--as needs a sandbox's --credentials, or FTR_CREDENTIALS."
        )
    variables: dict[str, object] = dict(_pairs(texts, "--var"))
    for name, path in _pairs(files, "--file"):
        content = base64.b64encode(Path(path).read_bytes()).decode()
        variables[name] = {"name": Path(path).name, "base64": content}
    market = Remote(url)
    if client := credentials and read_credentials(credentials, role):
        market.sign_in(*client)
    if request.startswith("/"):
        sys.stdout.buffer.writelines(market.download(request))
        return
    document = sys.stdin.buffer.read().decode("utf-8-sig", "replace") if request == "-" else request
    for answer in market.answers(document, variables):
        if data := answer.get("data"):
            print(json.dumps(data, indent=2 if sys.stdout.isatty() else None), flush=True)
        if faults := faults_in(answer):
            for fault in faults:
                progress(f"Error: {fault}")
            raise typer.Exit(1)
