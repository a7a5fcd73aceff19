"""Which tranches conform to the auction rules (Allocation Plan 3.9)."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal

from domain.auction.bids import Bid, Holding
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal
from domain.periods import Month
from domain.products import FtrType, Product, Side
from domain.sharing import columns_of, map_shared
from domain.units import price_faults, volume_faults

Position = tuple[str, Month, Product]


def price_paid(side: Side, price: Decimal | None, minimum_price: Decimal | None) -> Decimal:
    """Allocation Plan 3.11: a price is what the bidder pays, so a seller's minimum is negated."""
    if minimum_price is None:
        if price is None:
            either = " or a minimum price" if side is Side.SELL else ""
            raise refusal(ErrorCode.MISSING_PRICE, f"The bid needs a price{either}.", "price")
        return price
    if price is not None:
        problem = "Give a price or a minimum price, never both."
    elif side is Side.BUY:
        problem = "Only a sell bid has a minimum price. A buy bid gives a price."
    elif faults := price_faults(minimum_price):
        problem = faults[0].message
    else:
        return 0 - minimum_price
    raise refusal(ErrorCode.INVALID_PRICE, problem, "minimum_price")


def bid_faults(
    bids: Sequence[Bid],
    hubs: Collection[str] | None = None,
    holdings: Iterable[Holding] | None = None,
    live: Iterable[Bid] = (),
) -> list[Fault]:
    """Every fault, with a path such as (3, "price"). What is given as None is not checked.

    `live` are bids accepted earlier, whose sales count against the same holdings.
    """
    faults = list(_own_faults(bids, hubs))
    if holdings is not None:
        faulty = {fault.path[0] for fault in faults if fault.path[1] != "price"}
        sells = [
            (i, bid) for i, bid in enumerate(bids) if bid.side is Side.SELL and i not in faulty
        ]
        faults += _sale_faults(sells, list(holdings), live) if sells else []
    return sorted(faults, key=lambda fault: fault.path[0])


def product_faults(product: Product, hubs: Collection[str] | None) -> list[Fault]:
    """Allocation Plan 2.3: a product runs from one hub to another."""
    faults = [
        Fault(ErrorCode.UNKNOWN_HUB, unknown_hub(code, hubs), (end,))
        for end, code in (("source", product.source), ("sink", product.sink))
        if hubs is not None and code not in hubs
    ]
    if not faults and product.source == product.sink:
        return [
            Fault(
                ErrorCode.SAME_HUB, f"The source and the sink are both {product.sink}.", ("sink",)
            )
        ]
    return faults


def unknown_hub(code: str, hubs: Collection[str]) -> str:
    return f"There is no hub {code[:40]!r}. The hubs are {', '.join(sorted(hubs))}."


def _own_faults(bids: Sequence[Bid], hubs: Collection[str] | None) -> Iterator[Fault]:
    """A product, volume or price that many bids share is checked once."""
    products, volumes_mw, prices = columns_of(bids, "product", "volume_mw", "price")
    checked = zip(
        bids,
        map_shared(lambda product: product_faults(product, hubs), products),
        map_shared(lambda volume_mw: volume_faults(volume_mw, "mw"), volumes_mw),
        map_shared(lambda price: price_faults(price, "price"), prices),
        strict=True,
    )
    for index, (bid, of_product, of_volume, of_price) in enumerate(checked):
        if (of_price := of_price or _option_price_faults(bid)) or of_product or of_volume:
            yield from (fault.under(index) for fault in (*of_product, *of_volume, *of_price))
        if bid.ftr_id is not None and bid.side is Side.BUY:
            message = "Only a sell bid can name an FTR."
            yield Fault(ErrorCode.INVALID_FTR, message, (index, "ftr_id"))


def _option_price_faults(bid: Bid) -> list[Fault]:
    """Functional Specification PA-030: nobody is paid to take an option, or pays to sell one."""
    if bid.product.type is FtrType.OBLIGATION:
        return []
    if bid.side is Side.BUY and bid.price < 0:
        message = f"An option's buy price must be zero or more, not {bid.price:.2f}."
        return [Fault(ErrorCode.NEGATIVE_OPTION_PRICE, message, ("price",))]
    if bid.side is Side.SELL and bid.price > 0:
        message = (
            f"This would pay ${bid.price:.2f} to sell an option, because a price is always what "
            f"the bidder pays. To sell for at least ${bid.price:.2f}, give price -{bid.price:.2f} "
            f"or minimum price {bid.price:.2f}."
        )
        return [Fault(ErrorCode.POSITIVE_OPTION_SELL_PRICE, message, ("price",))]
    return []


def _position(item: Bid | Holding) -> Position:
    return item.participant.casefold(), item.period, item.product


def _sale_faults(
    sells: list[tuple[int, Bid]], holdings: list[Holding], live: Iterable[Bid]
) -> Iterator[Fault]:
    """Allocation Plan 3.9: sell bids are only for FTRs and volumes held for that period."""
    # Each sale counts against its whole position (None), and against the FTR that it names.
    held: defaultdict[tuple[Position, str | None], Decimal] = defaultdict(Decimal)
    offered: defaultdict[tuple[Position, str | None], Decimal] = defaultdict(Decimal)
    for holding in holdings:
        for ftr_id in {None, holding.ftr_id}:
            held[_position(holding), ftr_id] += holding.volume_mw
    for bid in live:
        for ftr_id in {None, bid.ftr_id} if bid.side is Side.SELL else ():
            offered[_position(bid), ftr_id] += bid.volume_mw
    for index, bid in sells:
        position = _position(bid)
        what = f"{bid.product} for {bid.period}"
        if bid.ftr_id is not None and (position, bid.ftr_id) not in held:
            message = f"{bid.participant} holds no FTR {bid.ftr_id[:40]!r} of {what}."
            yield Fault(ErrorCode.FTR_NOT_HELD, message, (index, "ftr_id"))
            continue
        for ftr_id in {None, bid.ftr_id}:
            offered[position, ftr_id] += bid.volume_mw
        for ftr_id in (bid.ftr_id, None):
            total_mw, held_mw = offered[position, ftr_id], held[position, ftr_id]
            if total_mw > held_mw:
                message = (
                    f"With this bid, {bid.participant} offers {total_mw:.1f} MW of "
                    f"{what if ftr_id is None else f'FTR {ftr_id}'}, but holds {held_mw:.1f} MW."
                )
                yield Fault(ErrorCode.OVERSOLD, message, (index, "mw"))
                break


def draw_sales(
    bids: Sequence[Bid], volumes_mw: Sequence[Decimal], holdings: Sequence[Holding]
) -> list[list[tuple[int, Decimal]]]:
    """For each valid bid, the holdings (by index) that its sale comes from, and the MW of each.

    Sales that name an FTR are served first; the others take the oldest of what is left.
    """
    left_mw = [holding.volume_mw for holding in holdings]
    sources: defaultdict[tuple[Position, str | None], list[int]] = defaultdict(list)
    for index, holding in reversed(list(enumerate(holdings))):
        for ftr_id in {None, holding.ftr_id}:
            sources[_position(holding), ftr_id].append(index)
    draws: list[list[tuple[int, Decimal]]] = [[] for _ in bids]
    sells = [index for index, bid in enumerate(bids) if bid.side is Side.SELL]
    for sale in sorted(sells, key=lambda index: bids[index].ftr_id is None):
        wanted_mw = volumes_mw[sale]
        oldest_last = sources[_position(bids[sale]), bids[sale].ftr_id]
        while wanted_mw > 0:
            if not oldest_last:
                raise ValueError("a sale exceeds the seller's holdings")
            index = oldest_last[-1]
            if taken_mw := min(wanted_mw, left_mw[index]):
                draws[sale].append((index, taken_mw))
                left_mw[index] -= taken_mw
                wanted_mw -= taken_mw
            else:
                oldest_last.pop()
    return draws


def in_words(bid: Bid) -> str:
    """A bid read back, so that a wrong sign is seen before it costs money."""
    rate = f"${abs(bid.price):,.2f}/MW/h"
    if bid.side is Side.BUY:
        terms = f"paying at most {rate}" if bid.price >= 0 else f"if paid at least {rate}"
    else:
        terms = f"for at least {rate}" if bid.price <= 0 else f"paying up to {rate} to be rid of it"
    named = f" (FTR {bid.ftr_id})" if bid.ftr_id else ""
    verb = bid.side.value.capitalize()
    return f"{verb} up to {bid.volume_mw:,.1f} MW of {bid.product}{named} in {bid.period}, {terms}."
