"""Delivering final prices, and reading what they give."""

from api.context import Info, connection, prepared_change, read
from api.schema.common import Connection
from api.schema.fields import PUBLIC, mutation, query
from api.schema.prices import (
    FinalPrices,
    HedgeValue,
    PriceFile,
    UploadFinalPricesInput,
    UploadFinalPricesPayload,
)
from domain.periods import Month
from services.hubs import hubs
from services.market import Tx
from services.records.settlements import SETTLEMENT_READERS
from services.settlement import prices
from services.settlement.prices import PRICE_SENDERS


def _coverage(tx: Tx, period: Month) -> FinalPrices:
    month = prices.month_prices(tx, period)
    offered = {hub.code for hub in hubs(tx, period) or hubs(tx)}
    return FinalPrices.of(month, sorted(offered | month.hubs))


def _show_upload(tx: Tx, file_id: int) -> UploadFinalPricesPayload:
    row = prices.get_price_file(tx, file_id)
    first, last = Month.of(row.first_day), Month.of(row.last_day)
    return UploadFinalPricesPayload(
        file=PriceFile.of(row),
        periods=[_coverage(tx, first + n) for n in range(last.months_after(first) + 1)],
    )


@mutation(*PRICE_SENDERS)
async def upload_final_prices(
    info: Info, input: UploadFinalPricesInput
) -> UploadFinalPricesPayload:
    """Deliver half-hourly prices, final or interim. `resettlePeriod` corrects a settled month."""
    return await prepared_change(
        info,
        input,
        lambda tx: prices.read_price_file(tx, input.file.name, input.file.content()),
        lambda tx, file: prices.upload_prices(tx, file, input.correction_reason).id,
        _show_upload,
    )


@query(PUBLIC)
async def final_prices(info: Info, period: Month) -> FinalPrices:
    """Whether a month's prices are all in, and which are missing, conflicting or interim."""
    return await read(info, lambda tx: _coverage(tx, period))


@query(*PRICE_SENDERS, *SETTLEMENT_READERS, period="Only those that touch this month.")
async def price_files(
    info: Info, period: Month | None = None, first: int = 100, after: str | None = None
) -> Connection[PriceFile]:
    """The price files that were uploaded, latest first."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: prices.list_price_files(tx, page, period).map(PriceFile.of),
    )


@query(PUBLIC)
async def hedge_values(info: Info, period: Month) -> list[HedgeValue]:
    """The value of 1 MW of each product whose hubs have prices, over the month so far."""
    return [
        HedgeValue(
            type=product.type,
            source=product.source,
            sink=product.sink,
            dollars_per_mw=value.dollars_per_mw,
            trading_periods=value.trading_periods,
            provisional=provisional,
        )
        for product, value, provisional in await read(
            info, lambda tx: prices.values_to_date(tx, period)
        )
    ]
