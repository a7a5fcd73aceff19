"""`ftr backup` and `ftr restore`."""

from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.market_options import DataOption, market_in
from cli.output import Format, FormatOption, Listing, say, show

if TYPE_CHECKING:
    from services.backups import Copied

app = typer.Typer()

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="Such as market.db.gz.")]


def _report(done: str, copied: "Copied", output: Format) -> None:
    if output is Format.TABLE:
        counts = f"{copied.rows:,} rows and {copied.events:,} events"
        say(f"{done} {counts}. Last hash: {copied.last_hash}")
    else:
        show(output, asdict(copied), Listing.of([asdict(copied)]))


@app.command()
def backup(
    file: FileArgument, data: DataOption = None, output: FormatOption = Format.TABLE
) -> None:
    """Save the whole market to one file, while it runs. The file holds bids and keys."""
    from services.backups import back_up

    _report("Saved", back_up(market_in(data), file), output)


@app.command()
def restore(
    file: FileArgument, data: DataOption = None, output: FormatOption = Format.TABLE
) -> None:
    """Load a backup into an empty folder, or into an empty database at FTR_DATABASE_URL."""
    from cli.supervisor import sole_use
    from services import backups
    from services.config import load_config

    config = load_config(data=data)
    with (
        backups.opened_backup(file) as opened,
        nullcontext() if config.database_url else sole_use(config.data),
    ):
        copied = backups.restore(opened, market_in(data, create=True))
    _report("Restored", copied, output)
