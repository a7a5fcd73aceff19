"""Moving in: years of final prices, for history.

Everything is checked before anything is saved. Each month is then saved by itself, so that other
writers wait only briefly. Prices that are on record are passed over, so a load can be repeated.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.periods import Month
from domain.settlement.prices import MAX_NAMED, HubPrice, MonthPrices
from formats.cases.archive import archive_from_bytes
from formats.prices import write_prices
from services.hubs import hubs
from services.market import Tx
from services.settlement.prices import (
    PRICE_SENDERS,
    PriceFile,
    prices_of,
    read_price_file,
    upload_prices,
)

# Twenty years at eight hubs.
MAX_PAST_PRICES = 3_000_000


@dataclass(frozen=True, slots=True, kw_only=True)
class PastMonth:
    period: Month
    prices_read: int
    new: PriceFile
    """The prices that are not on record yet, and a file of those alone."""
    complete: bool
    """Whether each hub that it prices will have a final price for every trading period."""

    def summary(self) -> dict[str, object]:
        return {
            "period": str(self.period),
            "prices_read": self.prices_read,
            "prices_added": len(self.new.prices),
            "complete": self.complete,
        }


def read_past_prices(tx: Tx, files: Iterable[tuple[str, bytes]]) -> list[PastMonth]:
    """Each file is a name and its content: a price file, or a zip of them. It needs no lock."""
    tx.require(*PRICE_SENDERS)
    prices: dict[Month, list[HubPrice]] = defaultdict(list)
    names: dict[Month, list[str]] = defaultdict(list)
    for name, content in _unzipped(files):
        found = read_price_file(tx, name, content).prices
        months = {day: Month.of(day) for day in {price.day for price in found}}
        for price in found:
            prices[months[price.day]].append(price)
        for period in set(months.values()):
            names[period].append(name)
        if sum(map(len, prices.values())) > MAX_PAST_PRICES:
            message = f"{name} takes the load past {MAX_PAST_PRICES:,} hub prices. Send fewer."
            raise refusal(ErrorCode.LIMIT_EXCEEDED, message, "file")
    if not prices:
        raise refusal(ErrorCode.MISSING_PRICE, "There is no price file to load.", "file")
    return [_month(tx, period, prices[period], names[period]) for period in sorted(prices)]


def save_past_month(tx: Tx, month: PastMonth) -> None:
    tx.require(*PRICE_SENDERS)
    if month.new.prices and _new_prices(prices_of(tx, month.period), month.new.prices):
        upload_prices(tx, month.new)


def _unzipped(files: Iterable[tuple[str, bytes]]) -> Iterator[tuple[str, bytes]]:
    for name, content in files:
        if name.lower().endswith(".zip"):
            yield from ((one.path, one.read()) for one in archive_from_bytes(content, name).members)
        else:
            yield name, content


def _month(tx: Tx, period: Month, prices: list[HubPrice], names: list[str]) -> PastMonth:
    if tx.now < period.end:
        message = f"{prices[0].origin}: {period} has not ended, so it is not history yet."
        raise refusal(ErrorCode.PERIOD_NOT_ENDED, message, "file")
    if interim := next((price for price in prices if not price.final), None):
        message = f"{interim.origin}: The price is not final, and history takes only final prices."
        raise refusal(ErrorCode.INVALID_FILE, message, "file")
    on_record = prices_of(tx, period)
    new = _new_prices(on_record, prices)
    after = MonthPrices(period, [*(price for price in on_record if price.final), *new])
    others = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
    name = f"{period} from {names[0].rpartition('/')[2][:100]}{others}.csv"
    return PastMonth(
        period=period,
        prices_read=len(prices),
        new=PriceFile(name, write_prices(new, hubs(tx)), new),
        complete=not after.gaps(sorted(after.hubs)),
    )


def _new_prices(on_record: Iterable[HubPrice], prices: Iterable[HubPrice]) -> list[HubPrice]:
    """History never changes a final price, or disputes one. That takes a correction."""
    known = {(one.day, one.trading_period, one.hub): one for one in on_record if one.final}
    new, disputes = [], []
    for price in prices:
        place = price.day, price.trading_period, price.hub
        if place not in known:
            known[place] = price
            new.append(price)
        elif known[place].price_cents != price.price_cents:
            disputes.append((price, known[place]))
    refuse_if_any(_dispute(*pair) for pair in islice(disputes, MAX_NAMED))
    return new


def _dispute(price: HubPrice, other: HubPrice) -> Fault:
    message = (
        f"{price.origin}: The price at {price.hub} on {price.day}, trading period "
        f"{price.trading_period}, differs from the one in {other.origin}. Leave one out, or "
        "deliver a correction."
    )
    return Fault(ErrorCode.CONFLICTING_PRICE, message, ("file",))
