"""`ftr demo`: a sandbox."""

from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from cli.process import prepare_process
from domain.error_codes import ErrorCode
from domain.errors import refusal

app = typer.Typer()


@app.command()
def demo(
    port: Annotated[int | None, typer.Option(help="FTR_PORT, or 8000. 0 takes any.")] = None,
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            envvar="FTR_DATA",
            help="Keep the sandbox here, to carry on next time. Otherwise it is temporary.",
        ),
    ] = None,
    grid: Annotated[
        Path | None,
        typer.Option(metavar="GRID", help="A market case or plain grid, in place of the sample."),
    ] = None,
    backup: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="BACKUP",
            help="Rehearse on a copy of a real market, without its bids, accounts or keys.",
        ),
    ] = None,
    companies: Annotated[
        list[str] | None,
        typer.Option(
            "--trader",
            metavar="CODE",
            help="With --from, the company that the ready-made trader acts for. Give it again for "
            "the rival. By default they are the two that hold the most FTRs.",
        ),
    ] = None,
) -> None:
    """Run a sandbox on this machine, with made-up companies and an auction that is open now."""
    from cli import sandbox, serving
    from cli.supervisor import sole_use
    from services.config import load_config

    if backup is not None and grid is not None:
        raise refusal(ErrorCode.INVALID_INPUT, "A rehearsal keeps its own grid. Leave out --grid.")
    if companies and backup is None:
        raise refusal(ErrorCode.INVALID_INPUT, "--trader is for a rehearsal. Give --from too.")
    log_level = load_config().log_level or "warning"
    prepare_process(log_level)
    with ExitStack() as stack:
        folder = data or Path(stack.enter_context(TemporaryDirectory(prefix="ftr-demo-")))
        config = load_config(data=folder, port=port, host="127.0.0.1", log_level=log_level)
        stack.enter_context(sole_use(folder))
        listener = stack.enter_context(serving.bind(config))
        market = sandbox.open_sandbox(
            config, grid, backup, [one.upper() for one in companies or ()]
        )
        serving.serve(market, listener, lambda url: sandbox.welcome(market, url))
