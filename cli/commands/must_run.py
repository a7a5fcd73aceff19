"""`ftr must-run`: the must-run dispatch auction, on files."""

from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from cli.output import Format, FormatOption, Listing, show
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.must_run import clearing
from domain.units import volume_faults
from formats.must_run.bids import read_book
from formats.tables import cells, file_bytes

app = typer.Typer()
group = typer.Typer(help="The must-run dispatch auction.", no_args_is_help=True)
app.add_typer(group, name="must-run")

_HEADINGS = ("generator", "mw", "price", "cleared_mw", "amount")


@group.command()
def clear(
    bids: Annotated[Path, typer.Argument(help="A table of generator, mw, price and received.")],
    available: Annotated[str, typer.Option(metavar="MW", help="The rights on offer.")],
    hours: Annotated[str, typer.Option(metavar="H", help="The length of the time block.")],
    bid_limit: Annotated[
        int, typer.Option(min=1, help="The most bids that one generator may make.")
    ] = clearing.DEFAULT_BID_LIMIT,
    output: FormatOption = Format.TABLE,
) -> None:
    """Clear one time block: by price, then time received, then pro rata, at one price."""
    available_mw, block_hours = _number(available, "--available"), _number(hours, "--hours")
    faults = volume_faults(available_mw, "--available", zero_ok=True)
    faults += clearing.hours_faults(block_hours, "--hours")
    refuse_if_any(Fault(each.code, f"{each.path[0]}: {each.message}") for each in faults)

    book = read_book(file_bytes(bids), bids.name, bid_limit)
    result = clearing.clear(book, available_mw, block_hours)
    rows = [
        (each.bid.generator, each.bid.volume_mw, each.bid.price, each.cleared_mw, each.amount)
        for each in result.awards
    ]
    note = (
        "No bid succeeded, so there is no price."
        if result.price is None
        else f"{result.cleared_mw:,f} of {available_mw:,f} MW sold at ${result.price:,f}/MWh, "
        f"for ${result.revenue:,f}."
    )
    show(
        output,
        {"price": result.price, "awards": [dict(zip(_HEADINGS, r, strict=True)) for r in rows]},
        Listing(["Generator", "Bid MW", "Bid $/MWh", "Cleared MW", "Amount $"], rows, note=note),
        csv=Listing([*_HEADINGS, "clearing_price"], [(*row, result.price) for row in rows]),
    )


def _number(text: str, flag: str) -> Decimal:
    try:
        return cells.decimal(text.strip())
    except ValueError as error:
        raise refusal(ErrorCode.INVALID_NUMBER, f"{flag}: {error}") from None
