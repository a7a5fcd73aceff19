"""Hubs and products."""

from api.context import Info, read
from api.schema.fields import PUBLIC, query
from api.schema.hubs import Hub, Product
from domain.periods import Month
from domain.products import products_between
from services.hubs import hub_rows

_MONTH = "Only those offered in the auctions of this month."


@query(PUBLIC, auction_month=_MONTH)
async def hubs(info: Info, auction_month: Month | None = None) -> list[Hub]:
    """The hubs."""
    return [Hub.of(row) for row in await read(info, lambda tx: hub_rows(tx, auction_month))]


@query(PUBLIC, auction_month=_MONTH)
async def products(info: Info, auction_month: Month | None = None) -> list[Product]:
    """Both types of FTR, on every path between two hubs."""
    rows = await read(info, lambda tx: hub_rows(tx, auction_month))
    return [
        Product(type=product.type, source=product.source, sink=product.sink)
        for product in products_between(row.code for row in rows)
    ]
