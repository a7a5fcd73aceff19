"""Delivering final prices, and reading what they give."""

from typing import Any

from api.context import Info, connection, prepared_change, read
from api.schema.common import Connection
from api.schema.fields import PUBLIC, mutation, query
from api.schema.prices import (
    FinalPrices,
    HedgeValue,
    ImportedPriceMonth,
    ImportFinalPricesInput,
    ImportFinalPricesPayload,
    PriceFile,
    UploadFinalPricesInput,
    UploadFinalPricesPayload,
)
from domain.periods import Month
from services.access.tokens import authenticate
from services.hubs import hubs
from services.market import Tx
from services.records.settlements import SETTLEMENT_READERS
from services.settlement import past_prices, prices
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


@mutation(*PRICE_SENDERS)
async def import_final_prices(
    info: Info, input: ImportFinalPricesInput
) -> ImportFinalPricesPayload:
    """Load years of past final prices, for history. It never changes a final price on record.

    All are checked first, and then saved a month at a time. If that is cut short, send them again.
    """
    market, actor, token = info.context.market, info.context.actor, info.context.token

    def load(tx: Tx) -> list[dict[str, Any]]:
        months = past_prices.read_past_prices(tx, [(input.file.name, input.file.content())])
        for month in () if input.dry_run else months:
            with market.write(actor) as saving:
                if token is not None:  # It may have been revoked since the load began.
                    saving.actor = authenticate(saving, token)
                past_prices.save_past_month(saving, month)
        return [month.summary() for month in months]

    def show(_: Tx, months: list[dict[str, Any]]) -> ImportFinalPricesPayload:
        shown: list[Any] = [one | {"period": Month.parse(one["period"])} for one in months]
        return ImportFinalPricesPayload(months=[ImportedPriceMonth(**one) for one in shown])

    return await prepared_change(info, input, load, lambda _, months: months, show)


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
