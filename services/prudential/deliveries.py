"""Functional Specification RV-010: the Clearing Manager delivers its figures."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict

from sqlalchemy import bindparam, delete, insert

from domain.auction.status import AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.prudential import DailyPrice, TradingLimit, daily_price_faults, limit_faults
from formats.prudential import MAX_DAILY_PRICES, MAX_LIMITS, scan_daily_prices, scan_limits
from formats.tables.entries import Entries
from services.auctions.windows import open_due_windows
from services.hubs import hubs
from services.market import Tx
from services.notices import publish_notice
from services.records.auctions import auctions_in_progress, periods_of
from services.records.participants import all_participants
from services.records.prudential import PRICES, STANDINGS, dsp_and_margin
from store.tables.prudential import LATEST

File = tuple[bytes, str]
"""A file's content and name."""


def checked_limits(tx: Tx, given: list[TradingLimit] | File) -> list[TradingLimit]:
    tx.require(Scope.CLEARING_MANAGER)
    if isinstance(given, tuple):
        codes = {row.name.casefold(): row.code for row in all_participants(tx)}
        entries = scan_limits(*given, codes)
    else:
        entries = Entries.typed("limits", given)
        _check_count(len(given), MAX_LIMITS, "limits")
    entries.report(limit_faults(entries.items))
    entries.check()
    return entries.items


def checked_daily_prices(tx: Tx, given: list[DailyPrice] | File) -> list[DailyPrice]:
    tx.require(Scope.CLEARING_MANAGER)
    codes = {hub.code for hub in hubs(tx)}
    if isinstance(given, tuple):
        entries = scan_daily_prices(*given, codes)
    else:
        entries = Entries.typed("prices", given)
        _check_count(len(given), MAX_DAILY_PRICES, "prices")
    entries.report(daily_price_faults(entries.items, codes))
    entries.check()
    return entries.items


def deliver_limits(tx: Tx, limits: Sequence[TradingLimit], *, whole_list: bool = False) -> int:
    """Save checked limits. With `whole_list`, companies that are not named leave the list."""
    _begin(tx)
    replaced = delete(STANDINGS).where(STANDINGS.c.frozen_for == LATEST)
    if not whole_list:
        replaced = replaced.where(STANDINGS.c.code.in_([limit.code for limit in limits]))
    connection = tx.session.connection()
    names = {row.code: row.name for row in connection.execute(replaced.returning(STANDINGS))}
    rows = [
        {
            "frozen_for": LATEST,
            "code": limit.code,
            "name": limit.name or names.get(limit.code),
            "trading_limit": limit.limit_dollars,
            "in_breach": limit.in_breach,
            "delivered_at": tx.now,
        }
        for limit in limits
    ]
    connection.execute(insert(STANDINGS), rows)
    delivery = {"limits": [asdict(limit) for limit in limits], "whole_list": whole_list}
    tx.record("prudential.limits_delivered", "limits", delivery)
    return len(limits)


def deliver_daily_prices(tx: Tx, prices: Sequence[DailyPrice]) -> int:
    """Save checked prices and margins. Products that are not named keep their earlier figures."""
    _begin(tx)
    rows = [
        {
            "frozen_for": LATEST,
            "period": price.period,
            "type": price.product.type,
            "source": price.product.source,
            "sink": price.product.sink,
            "dsp": price.dsp,
            "margin": price.margin,
            "delivered_at": tx.now,
        }
        for price in prices
    ]
    same_key = (key == bindparam(key.name) for key in PRICES.primary_key)
    tx.session.connection().execute(delete(PRICES).where(*same_key), rows)
    tx.session.connection().execute(insert(PRICES), rows)
    delivery = {"count": len(prices), "periods": sorted({price.period for price in prices})}
    tx.record("prudential.prices_delivered", "prices", delivery)
    for auction in auctions_in_progress(tx):
        if auction.status is AuctionStatus.OPEN and tx.now < auction.closes_at:
            _fill_gaps(tx, auction.name, list(zip(prices, rows, strict=True)))
    return len(prices)


def _fill_gaps(
    tx: Tx, name: str, delivered: Sequence[tuple[DailyPrice, Mapping[str, object]]]
) -> None:
    """Freeze the figures that an open auction lacks. Those that it has never change."""
    frozen = {row.period: dsp_and_margin(tx, row.period, name) for row in periods_of(tx, name)}
    gaps = [
        (price.period, {**row, "frozen_for": name})
        for price, row in delivered
        if price.period in frozen and price.product not in frozen[price.period]
    ]
    if not gaps:
        return
    tx.session.connection().execute(insert(PRICES), [row for _, row in gaps])
    counts = sorted(Counter(period for period, _ in gaps).items())
    tx.record("prudential.gaps_filled", name, {"products": {str(p): n for p, n in counts}})
    body = (
        "The Clearing Manager has given daily settlement prices and margins for products that had "
        f"none: {', '.join(f'{count:,} for {period}' for period, count in counts)}. They can now "
        "be bid for. No other figure has changed."
    )
    publish_notice(tx, f"{name}: more products can be bid for", body, name, special=True)


def _begin(tx: Tx) -> None:
    tx.require(Scope.CLEARING_MANAGER)
    # A window that is due must freeze the earlier figures, even if its timer is late.
    open_due_windows(tx)


def _check_count(count: int, most: int, name: str) -> None:
    if not 1 <= count <= most:
        code = ErrorCode.LIMIT_EXCEEDED if count else ErrorCode.REQUIRED
        raise refusal(code, f"A delivery has 1 to {most:,} {name}, not {count:,}.", name)
