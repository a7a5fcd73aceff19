"""The Clearing Manager's deliveries, and its feed."""

from collections.abc import AsyncGenerator, Callable
from datetime import datetime
from decimal import Decimal
from typing import TypeVar

from api.context import Info, connection, follow, load, prepared_change, read
from api.schema.common import Connection, FileInput
from api.schema.fields import MEMBERS, field_of, mutation, query, subscription
from api.schema.prudential import (
    ClearingManagerEvent,
    DailySettlementPrice,
    DailySettlementPriceInput,
    DeliverDailySettlementPricesInput,
    DeliverTradingLimitsInput,
    DeliveryPayload,
    PotentialLiability,
    PrudentialCover,
    TradingLimit,
    TradingLimitInput,
)
from domain import prudential
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.periods import Month
from domain.products import FtrType, Product
from services.auctions import windows
from services.portfolios.reading import own_cover
from services.prudential import deliveries, figures
from services.prudential.feed import FeedKind, feed_filter, read_feed
from services.records.auctions import get_auction
from services.records.participants import participants_by_code
from services.records.prudential import SEES_ALL_FIGURES
from store.events import Event

T = TypeVar("T")
U = TypeVar("U")

_FROZEN = "Give the figures that apply to this auction, frozen at its opening, not the latest."


def typed_or_file(
    name: str, typed: list[T] | None, file: FileInput | None, convert: Callable[[T], U]
) -> list[U] | deliveries.File:
    if file is not None and typed is None:
        return file.content(), file.name
    if typed is not None and file is None:
        return [convert(item) for item in typed]
    raise refusal(ErrorCode.INVALID_INPUT, f"Give exactly one of {name} and file.", name)


def typed_product(ftr_type: FtrType, source: str, sink: str) -> Product:
    return Product(ftr_type, source.strip().upper(), sink.strip().upper())


@mutation(Scope.CLEARING_MANAGER)
async def deliver_trading_limits(info: Info, input: DeliverTradingLimitsInput) -> DeliveryPayload:
    """Functional Specification RV-010: deliver the list of companies, with limits and breaches.

    An auction whose window has opened keeps the figures that it opened with.
    """

    def limit(each: TradingLimitInput) -> prudential.TradingLimit:
        code = each.participant.strip().upper()
        return prudential.TradingLimit(code, each.trading_limit, each.in_breach, each.name)

    return await prepared_change(
        info,
        input,
        lambda tx: deliveries.checked_limits(
            tx, typed_or_file("limits", input.limits, input.file, limit)
        ),
        lambda tx, limits: deliveries.deliver_limits(tx, limits, whole_list=input.whole_list),
        lambda _, count: DeliveryPayload(delivered=count),
    )


@mutation(Scope.CLEARING_MANAGER)
async def deliver_daily_settlement_prices(
    info: Info, input: DeliverDailySettlementPricesInput
) -> DeliveryPayload:
    """Functional Specification RV-010: deliver daily settlement prices and margins.

    Products not named keep their earlier figures. A product with none cannot be bid for. An open
    auction takes the figures that it lacks, and keeps those that it has.
    """

    def price(each: DailySettlementPriceInput) -> prudential.DailyPrice:
        product = typed_product(each.type, each.source, each.sink)
        return prudential.DailyPrice(each.period, product, each.dsp, each.margin)

    return await prepared_change(
        info,
        input,
        lambda tx: deliveries.checked_daily_prices(
            tx, typed_or_file("prices", input.prices, input.file, price)
        ),
        deliveries.deliver_daily_prices,
        lambda _, count: DeliveryPayload(delivered=count),
    )


@query(*MEMBERS, *SEES_ALL_FIGURES, auction=_FROZEN)
async def trading_limits(
    info: Info,
    auction: str | None = None,
    participant: str | None = None,
    first: int = 100,
    after: str | None = None,
) -> Connection[TradingLimit]:
    """The Clearing Manager's list of companies. A participant sees only its own entry."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: figures.list_standings(tx, page, auction, participant).map(
            TradingLimit.of
        ),
    )


@query(*MEMBERS, *SEES_ALL_FIGURES, auction=_FROZEN)
async def daily_settlement_prices(
    info: Info,
    auction: str | None = None,
    period: Month | None = None,
    type: FtrType | None = None,
    source: str | None = None,
    sink: str | None = None,
    first: int = 100,
    after: str | None = None,
) -> Connection[DailySettlementPrice]:
    """The daily settlement price and margin of each product that can be traded."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: figures.list_daily_prices(
            tx, page, auction, period, type, source, sink
        ).map(DailySettlementPrice.of),
    )


@query(*MEMBERS, auction="Without it, the latest limit, which is the one for assignments.")
async def prudential_cover(info: Info, auction: str | None = None) -> PrudentialCover:
    """The caller's company's trading limit in an auction, and how much of it is used."""
    cover = await read(
        info, lambda tx: own_cover(tx, None if auction is None else get_auction(tx, auction))
    )
    return PrudentialCover.of(cover)


@query(*SEES_ALL_FIGURES)
async def potential_liabilities(info: Info, auction: str) -> list[PotentialLiability]:
    """Functional Specification PA-030: each bidder's total. Empty until the window has closed."""
    totals = await read(info, lambda tx: windows.potential_liabilities(tx, auction))
    return [PotentialLiability(participant=code, amount=total) for code, total in totals.items()]


async def name_of(info: Info, code: str) -> str | None:
    row = await load(info, participants_by_code, code)
    return row.name if row else None


@field_of(PotentialLiability, *SEES_ALL_FIGURES)
@field_of(TradingLimit, *MEMBERS, *SEES_ALL_FIGURES)
async def participant_name(root: PotentialLiability | TradingLimit, info: Info) -> str | None:
    """Its name in the register of participants, if it is there."""
    return await name_of(info, root.participant)


@query(*SEES_ALL_FIGURES, kind="Only entries of this kind.")
async def clearing_manager_feed(
    info: Info,
    kind: FeedKind | None = None,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[ClearingManagerEvent]:
    """Potential liabilities, awards, assignments, rentals advice and wash-ups, in their order.

    Nothing is ever added behind a cursor, so a reader that keeps its last one misses nothing.
    """
    return await connection(
        info, first, after, lambda tx, page: read_feed(tx, page, kind, newest_first).map(_entry)
    )


@subscription(*SEES_ALL_FIGURES, kind="Only entries of this kind.")
async def clearing_manager_feed_(
    info: Info, kind: FeedKind | None = None, after: str | None = None
) -> AsyncGenerator[ClearingManagerEvent, None]:
    """The Clearing Manager's feed, as it grows. It shares its cursors with the query."""
    async for event in follow(info, after, feed_filter(kind)):
        yield _entry(event)


def _entry(event: Event) -> ClearingManagerEvent:
    kind = FeedKind(event.kind)
    entry = ClearingManagerEvent(
        cursor=str(event.cursor), at=event.at, kind=kind, subject=event.subject
    )
    if kind in (FeedKind.POTENTIAL_LIABILITIES, FeedKind.AWARDS):
        entry.auction_name = event.subject
    if kind is FeedKind.POTENTIAL_LIABILITIES:
        entry.potential_liabilities = [
            PotentialLiability(participant=code, amount=Decimal(total))
            for code, total in event.data["liabilities"].items()
        ]
    if kind is FeedKind.RENTALS_ADVICE:
        entry.period = Month.parse(event.subject)
        entry.rentals_amount = Decimal(event.data["amount"])
        entry.rentals_revision = event.data["revision"]
        entry.due_at = datetime.fromisoformat(event.data["due_at"])
    if kind is FeedKind.WASH_UPS:
        entry.period = Month.parse(event.subject)
        entry.settlement_revision = event.data["revision"]
    return entry
