"""ftr hedge-values: what 1 MW of each product earned in a month."""

from pathlib import Path
from typing import Annotated

import typer

from cli.library import as_command
from cli.output import Format, FormatOption, Listing, progress, show

app = typer.Typer()


@app.command("hedge-values")
def command(
    prices: Annotated[
        list[Path], typer.Argument(help="EMI's final price files, or folders of them.")
    ],
    period: Annotated[
        str | None,
        typer.Option(help="The month, such as 2018-09. Needed if the files hold several."),
    ] = None,
    hubs: Annotated[
        str | None,
        typer.Option(
            help="The hubs to value, such as BEN,OTA,TUI=TUI1101. "
            "By default, those of the usual eight that the files price."
        ),
    ] = None,
    output: FormatOption = Format.TABLE,
    to_date: Annotated[
        bool,
        typer.Option("--to-date", help="Value the prices so far, though the month is not whole."),
    ] = False,
) -> None:
    """Work out each product's hedge value for a month, in dollars per MW, before scaling."""
    import ftr_market

    with as_command():
        found = ftr_market.hedge_values(prices, period=period, hubs=hubs, to_date=to_date)
    title = f"Hedge values for {found.period}, over {found.trading_periods:,} trading periods"
    document = {
        "period": found.period,
        "hubs_left_out": found.hubs_left_out,
        "values": found.values,
    }
    if to_date:
        document |= {
            "provisional": found.provisional,
            "trading_periods": found.trading_periods,
            "priced_through": found.priced_through,
        }
    if found.provisional:
        title += f" to {found.priced_through} (provisional)"
        if output is Format.CSV:
            progress(title)
    show(output, document, Listing.of(found.values, title))
