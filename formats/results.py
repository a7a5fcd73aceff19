"""One period's result as plain records, for JSON and tables."""

from collections.abc import Sequence
from decimal import Decimal

from domain.auction.bids import Bid
from domain.auction.explanation import price_parts, reason_for
from domain.auction.result import BindingRow, PeriodResult
from domain.products import Product
from formats.bids import BID_HEADINGS, bid_row

Record = dict[str, object]


def award_records(bids: Sequence[Bid], result: PeriodResult, explain: bool = False) -> list[Record]:
    """Each bid with its award, which `cleared_mw` gives after rounding."""
    parts = {product: price_parts(product, result.binding) for product in result.prices}
    records = []
    for place, (bid, awarded_mw) in enumerate(zip(bids, result.awarded_mw, strict=True)):
        price = result.prices[bid.product]
        record: Record = dict(zip(BID_HEADINGS, bid_row(bid), strict=True))
        record |= {"cleared_mw": awarded_mw, "clearing_price": price}
        if explain:
            adjustment = result.adjustments.get(place)
            record["reason"] = reason_for(bid, awarded_mw, price, parts[bid.product], adjustment)
        records.append(record)
    return records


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


def period_record(result: PeriodResult, awards: list[Record]) -> Record:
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
