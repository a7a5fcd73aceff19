"""For the commands that work on a market's database."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from services.market import Market

DataOption = Annotated[
    Path | None,
    typer.Option(
        "--data",
        metavar="DIR",
        help="The market's folder: FTR_DATA, or ./ftr-data. FTR_DATABASE_URL comes before it.",
    ),
]


def market_in(data: Path | None, *, create: bool = False) -> "Market":
    from services.config import load_config
    from services.startup import open_market

    return open_market(load_config(data=data), create=create)
