"""`ftr prices import`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from cli.market_options import DataOption, market_in
from cli.output import Format, FormatOption, Listing, progress, show

app = typer.Typer()
prices = typer.Typer(help="Final prices at the hubs.", no_args_is_help=True)
app.add_typer(prices, name="prices")


@prices.command("import")
def import_(
    files: Annotated[
        list[Path], typer.Argument(help="EMI's final price files, or folders or zips of them.")
    ],
    data: DataOption = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check them, but save none.")] = False,
    output: FormatOption = Format.TABLE,
) -> None:
    """Load past months' final prices, for history. If it is cut short, run it again."""
    from domain.participants import Scope
    from services.actor import acting_as
    from services.settlement.past_prices import read_past_prices, save_past_month

    market, operator = market_in(data), acting_as(Scope.OPERATOR)
    with market.read(operator) as tx:
        months = read_past_prices(tx, _contents(files))
    for month in () if dry_run else months:
        progress(f"Saving {month.period}…")
        with market.write(operator) as tx:
            save_past_month(tx, month)
    records = [month.summary() for month in months]
    title = "Would load these final prices" if dry_run else "Loaded these final prices"
    show(output, {"months": records}, Listing.of(records, title))


def _contents(paths: list[Path]) -> Iterator[tuple[str, bytes]]:
    """One file at a time, since a month at every node is large."""
    from formats.cases.archive import open_archive
    from formats.tables import file_bytes

    for path in paths:
        progress(f"Reading {path}…")
        if path.is_dir() or path.suffix.lower() == ".zip":
            yield from ((member.path, member.read()) for member in open_archive(path).members)
        else:
            yield path.name, file_bytes(path)
