"""`ftr demo`: a sandbox."""

from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from cli.process import prepare_process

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
) -> None:
    """Run a sandbox on this machine, with made-up companies and an auction that is open now."""
    from cli import sandbox, serving
    from cli.supervisor import sole_use
    from services.config import load_config

    log_level = load_config().log_level or "warning"
    prepare_process(log_level)
    with ExitStack() as stack:
        folder = data or Path(stack.enter_context(TemporaryDirectory(prefix="ftr-demo-")))
        config = load_config(data=folder, port=port, host="127.0.0.1", log_level=log_level)
        stack.enter_context(sole_use(folder))
        listener = stack.enter_context(serving.bind(config))
        market = sandbox.open_sandbox(config, grid)
        serving.serve(market, listener, lambda url: sandbox.welcome(market, url))
