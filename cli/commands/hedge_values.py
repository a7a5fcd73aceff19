"""ftr hedge-values: what 1 MW of each product earned in a month."""

from pathlib import Path
from typing import Annotated

import typer

from cli.output import Format, FormatOption, Listing, progress, show
from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal, refuse_if_any
from domain.periods import Month
from domain.products import DEFAULT_HUBS, Hub, Island, products_between
from domain.settlement.hedge_values import hedge_values
from domain.settlement.prices import HubPrice, MonthPrices
from formats.prices import read_prices
from formats.tables import cells, file_bytes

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
) -> None:
    """Work out each product's hedge value for a month, in dollars per MW, before scaling."""
    month = _month(period) if period is not None else None
    wanted = _hubs(hubs) if hubs is not None else list(DEFAULT_HUBS)
    rows = _read(prices, wanted, month)
    if not rows:
        nodes = ", ".join(hub.settlement_node for hub in wanted)
        when = f" for {month}" if month else ""
        raise refusal(ErrorCode.MISSING_PRICE, f"The files have no price{when} at any of {nodes}.")
    book = MonthPrices(month or _only_month(rows), rows)
    codes = [hub.code for hub in wanted if hubs or hub.code in book.hubs]
    if len(codes) < 2:
        message = f"The files price only {codes[0]} for {book.period}. A product needs two hubs."
        raise refusal(ErrorCode.MISSING_PRICE, message)
    records = [
        {
            "type": product.type,
            "source": product.source,
            "sink": product.sink,
            "dollars_per_mw": value.dollars_per_mw,
        }
        for product, value in hedge_values(book, products_between(codes)).items()
    ]
    absent = [hub.code for hub in wanted if hub.code not in codes]
    if absent:
        progress(f"Left out, as the files have no price there: {', '.join(absent)}.")
    title = f"Hedge values for {book.period}, over {len(book.slots):,} trading periods"
    document = {"period": book.period, "hubs_left_out": absent, "values": records}
    show(output, document, Listing.of(records, title))


def _month(text: str) -> Month:
    try:
        return cells.month(text)
    except ValueError as error:
        raise refusal(ErrorCode.INVALID_PERIOD, f"--period: {error}") from None


def _only_month(rows: list[HubPrice]) -> Month:
    first, *others = sorted({Month.of(day) for day in {row.day for row in rows}})
    if others:
        message = f"The files hold prices from {first} to {others[-1]}. Choose one with --period."
        raise refusal(ErrorCode.INVALID_PERIOD, message)
    return first


def _hubs(text: str) -> list[Hub]:
    known = {hub.code: hub for hub in DEFAULT_HUBS}
    chosen = {}
    for entry in text.upper().replace(",", " ").split():
        code, _, node = entry.partition("=")
        if code and node:
            # Hedge values depend on the node alone, so the island is of no account.
            chosen[code] = Hub(code, code, Island.NORTH, node)
        elif code in known:
            chosen[code] = known[code]
        else:
            raise refusal(
                ErrorCode.UNKNOWN_HUB,
                f"--hubs: {entry[:40]!r} is not one of {', '.join(known)}. "
                "Give any other hub with its settlement node, as in TUI=TUI1101.",
            )
    if len(chosen) < 2:
        raise refusal(ErrorCode.UNKNOWN_HUB, "--hubs: name at least two hubs, as in BEN,OTA.")
    return list(chosen.values())


def _read(paths: list[Path], hubs: list[Hub], month: Month | None) -> list[HubPrice]:
    rows: list[HubPrice] = []
    faults: list[Fault] = []
    for path in paths:
        for file in _files(path):
            try:
                rows += read_prices(file_bytes(file), str(file), hubs, month)
            except Refusal as refused:
                faults += refused.faults
    refuse_if_any(faults)
    return rows


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = [file for file in path.iterdir() if file.suffix.lower() in (".csv", ".xlsx")]
    if not found:
        raise refusal(ErrorCode.EMPTY_FILE, f"{path}: The folder has no .csv or .xlsx file.")
    return sorted(found)
