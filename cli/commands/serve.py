"""`ftr serve` and `ftr worker`: a real market."""

import shlex
from contextlib import nullcontext
from typing import Annotated

import typer

from cli.market_options import DataOption
from cli.output import say
from cli.process import prepare_process
from domain.error_codes import ErrorCode
from domain.errors import refusal

app = typer.Typer()


@app.command()
def serve(
    data: DataOption = None,
    host: Annotated[str | None, typer.Option(help="FTR_HOST, or 127.0.0.1.")] = None,
    port: Annotated[int | None, typer.Option(help="FTR_PORT, or 8000.")] = None,
    workers: Annotated[
        int | None, typer.Option(help="Workers to start beside it: FTR_WORKERS, or 1.")
    ] = None,
) -> None:
    """Run a real market: the API, the console, the timetable and a worker."""
    from cli import serving
    from cli.supervisor import sole_use
    from services.access.accounts import has_administrator
    from services.actor import SYSTEM
    from services.config import load_config
    from services.startup import open_market

    config = load_config(data=data, host=host, port=port, workers=workers)
    prepare_process(config.log_level or "info")
    where = "" if config.database_url else f" --data {shlex.quote(str(config.data))}"
    lock = nullcontext() if config.redis_url else sole_use(config.data)
    with lock, serving.bind(config) as listener:
        market = open_market(config, wait=True)
        if market.is_sandbox:
            message = "This is a sandbox, where anyone can sign in as anyone. Use `ftr demo`."
            raise refusal(ErrorCode.IS_A_SANDBOX, message)

        def ready(url: str) -> None:
            say(f"The market is at {url}")
            with market.read(SYSTEM) as tx:
                if not has_administrator(tx):
                    say("It has no administrator yet. Make the first with:\n")
                    say(f"    ftr user add EMAIL --scope admin{where}\n")

        serving.serve(market, listener, ready)


@app.command()
def worker(data: DataOption = None) -> None:
    """Run one more worker, for clearing, rentals and the other jobs."""
    from services.config import load_config
    from services.startup import open_market
    from workers.worker import work

    config = load_config(data=data)
    prepare_process(config.log_level or "info")
    work(open_market(config, create=False, wait=True))
