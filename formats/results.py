"""One period's result as plain records, for JSON and tables."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from domain.auction.bids import Bid
from domain.auction.explanation import price_parts, reason_for
from domain.auction.result import BindingRow, PeriodResult
from domain.products import Product
from domain.sharing import map_shared
from formats.bids import BID_HEADINGS, bid_columns

Record = dict[str, object]


def award_records(bids: Sequence[Bid], result: PeriodResult, explain: bool = False) -> list[Record]:
    """Each bid with its award, which `cleared_mw` gives after rounding."""
    columns = award_columns(bids, result, explain)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def award_columns(
    bids: Sequence[Bid], result: PeriodResult, explain: bool = False
) -> dict[str, Sequence[Any]]:
    """The same as `award_records`, by column."""
    prices = map_shared(result.prices.__getitem__, [bid.product for bid in bids])
    columns: dict[str, Sequence[Any]] = dict(zip(BID_HEADINGS, bid_columns(bids), strict=True))
    columns |= {"cleared_mw": result.awarded_mw, "clearing_price": prices}
    if explain:
        parts = {product: price_parts(product, result.binding) for product in result.prices}
        awards = enumerate(zip(bids, result.awarded_mw, prices, strict=True))
        columns["reason"] = [
            reason_for(bid, mw, price, parts[bid.product], result.adjustments.get(place))
            for place, (bid, mw, price) in awards
        ]
    return columns


def price_record(product: Product, price: Decimal) -> Record:
    return {"type": product.type, "source": product.source, "sink": product.sink, "price": price}


def binding_record(row: BindingRow) -> Record:
    return {
        "kind": row.label.kind,
        "element": row.label.element,
        "direction": row.label.direction,
        "contingency": row.label.contingency,
        "room_mw": round(row.room_mw, 6),
        "shadow_price": round(row.shadow_price, 6),
    }


def period_record(result: PeriodResult, awards: Iterable[object]) -> Record:
    overload = result.overload
    return {
        "value_per_hour": result.value_per_hour,
        "awards": awards,
        "prices": [price_record(*each) for each in result.prices.items()],
        "binding": [binding_record(row) | {"shift": row.shift} for row in result.binding],
        "truncation_overload": overload and {"row": str(overload.label), "mw": overload.excess_mw},
        "adjustments": [
            {"award": place + 1, "adjustment": adjustment}
            for place, adjustment in sorted(result.adjustments.items())
        ],
    }
