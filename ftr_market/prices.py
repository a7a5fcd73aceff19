"""Hedge values: what 1 MW of each product earned in a month."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal, refuse_if_any
from domain.periods import Month
from domain.products import DEFAULT_HUBS, Hub, Island, products_between
from domain.settlement import hedge_values as rule
from domain.settlement.prices import MAX_NAMED, HubPrice, MonthPrices, PriceGap, PriceProblem
from formats.prices import read_prices
from formats.tables import file_bytes
from ftr_market._arguments import MonthLike, listed, log, month_of
from ftr_market._tables import (
    Given,
    TableLike,
    callers_rows,
    filled_table_of,
    is_frame,
    is_path,
    path_of,
)
from ftr_market.records import Records

if TYPE_CHECKING:
    import pandas

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")


@dataclass(frozen=True, slots=True, kw_only=True)
class HedgeValues:
    period: Month
    trading_periods: int
    values: Records
    """Each product's type, source, sink and dollars_per_mw, before any scaling."""
    hubs_left_out: tuple[str, ...]
    """Those of the usual eight hubs that have no price at all."""
    provisional: bool = False
    """Whether some of the month's prices are missing or interim, so the values are only to date."""
    priced_through: date | None = None
    """The last trading date with a price."""

    def to_pandas(self, *, exact: bool = False) -> "pandas.DataFrame":
        """The values."""
        return self.values.to_pandas(exact=exact)


def hedge_values(
    prices: TableLike,
    *,
    period: MonthLike | None = None,
    hubs: str | Iterable[str | Hub] | None = None,
    to_date: bool = False,
) -> HedgeValues:
    """Allocation Plan 2.7: each product's value for a month, from every half-hour's final price.

    `prices` is a table with the columns date, trading period, node and price, a folder of such
    files, or a list of any of these. `period` is needed if they cover several months. `hubs` are
    codes, such as ["BEN", "OTA", "TUI=TUI1101"]; by default, those of the usual eight with prices.
    With `to_date`, the month need not be whole or final, and the values are of the prices so far.
    """
    month = None if period is None else month_of(period)
    wanted = list(DEFAULT_HUBS) if hubs is None else _hubs(hubs)
    rows, in_memory = _read(prices, wanted, month)
    if not rows:
        nodes = ", ".join(hub.settlement_node for hub in wanted)
        when = f" for {month}" if month else ""
        raise refusal(ErrorCode.MISSING_PRICE, f"The files have no price{when} at any of {nodes}.")
    book = MonthPrices(month or _only_month(rows), rows)
    codes = [hub.code for hub in wanted if hubs is not None or hub.code in book.hubs]
    if len(codes) < 2:
        message = f"The files price only {codes[0]} for {book.period}. A product needs two hubs."
        raise refusal(ErrorCode.MISSING_PRICE, message)
    gaps = book.gaps(codes) if to_date else []
    with callers_rows(*in_memory):
        conflicts = [gap for gap in gaps if gap.problem is PriceProblem.CONFLICTING]
        refuse_if_any(Fault(gap.problem.value, gap.message) for gap in conflicts[:MAX_NAMED])
        calculate = rule.hedge_values_to_date if to_date else rule.hedge_values
        values = calculate(book, products_between(codes))
    for gap in [gap for gap in gaps if _is_a_hole(gap, book)][:MAX_NAMED]:
        log.warning("Warning: %s", gap.message)
    absent = tuple(hub.code for hub in wanted if hub.code not in codes)
    if absent:
        log.warning("Left out, as the files have no price there: %s.", ", ".join(absent))
    records = (
        {"type": p.type, "source": p.source, "sink": p.sink, "dollars_per_mw": value.dollars_per_mw}
        for p, value in values.items()
    )
    return HedgeValues(
        period=book.period,
        trading_periods=max(value.trading_periods for value in values.values()),
        values=Records(("type", "source", "sink", "dollars_per_mw"), records),
        hubs_left_out=absent,
        provisional=bool(gaps),
        priced_through=book.priced_through,
    )


def _is_a_hole(gap: PriceGap, book: MonthPrices) -> bool:
    """Prices that are missing, other than those still to come."""
    to_come = gap.last == book.slots[-1] and gap.first[0] >= (book.priced_through or date.min)
    return gap.problem is PriceProblem.MISSING and not to_come


def _only_month(rows: list[HubPrice]) -> Month:
    first, *others = sorted({Month.of(day) for day in {row.day for row in rows}})
    if others:
        message = f"The files hold prices from {first} to {others[-1]}. Choose one with `period`."
        raise refusal(ErrorCode.INVALID_PERIOD, message, "period")
    return first


def _hubs(given: str | Iterable[str | Hub]) -> list[Hub]:
    chosen: dict[str, Hub] = {}
    for item in listed(given):
        hubs = [item] if isinstance(item, Hub) else map(_hub, str(item).replace(",", " ").split())
        chosen |= {hub.code: hub for hub in hubs}
    if len(chosen) < 2:
        message = "`hubs`: name at least two hubs, as in BEN,OTA."
        raise refusal(ErrorCode.UNKNOWN_HUB, message, "hubs")
    return list(chosen.values())


def _hub(entry: str) -> Hub:
    known = {hub.code: hub for hub in DEFAULT_HUBS}
    code, _, node = entry.upper().partition("=")
    if code and node:
        # Hedge values depend on the node alone, so the island is of no account.
        return Hub(code, code, Island.NORTH, node)
    if code not in known:
        message = (
            f"`hubs`: {entry.upper()[:40]!r} is not one of {', '.join(known)}. "
            "Give any other hub with its settlement node, as in TUI=TUI1101."
        )
        raise refusal(ErrorCode.UNKNOWN_HUB, message, "hubs")
    return known[code]


def _read(
    prices: TableLike, hubs: list[Hub], month: Month | None
) -> tuple[list[HubPrice], list[Given]]:
    """The prices, and those of the tables that are not files."""
    rows: list[HubPrice] = []
    faults: list[Fault] = []
    in_memory = []
    for table in _tables(prices):
        if table.labels is not None:
            in_memory.append(table)
        try:
            with callers_rows(table):
                rows += read_prices(table.content, table.name, hubs, month, for_valuing=True)
        except Refusal as refused:
            faults += refused.faults
    refuse_if_any(faults)
    return rows, in_memory


def _tables(prices: Any) -> Iterator[Given]:
    """One at a time, because a folder can hold years of files."""
    sources = [prices]
    if not (is_path(prices) or is_frame(prices) or isinstance(prices, Mapping)):
        items = listed(prices)
        several = items and (is_path(items[0]) or is_frame(items[0]) or isinstance(items[0], list))
        sources = items if several else [items]
    for place, source in enumerate(sources):
        if is_path(source):
            for file in _files(path_of(source, "prices")):
                yield Given(content=file_bytes(file), name=str(file))
        else:
            yield filled_table_of(source, f"prices[{place}]" if len(sources) > 1 else "prices")


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = [file for file in path.iterdir() if file.suffix.lower() in _SUFFIXES]
    if not found:
        raise refusal(
            ErrorCode.EMPTY_FILE, f"{path}: The folder has no .csv or .xlsx file, or other table."
        )
    return sorted(found)
