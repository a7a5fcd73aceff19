"""Hubs and products."""

from api.context import Info, change, read
from api.schema.fields import PUBLIC, mutation, query
from api.schema.hubs import AddHubInput, Hub, HubPayload, Product
from domain.participants import Scope
from domain.periods import Month
from domain.products import Hub as NewHub
from domain.products import products_between
from services.grid.inputs import open_hub
from services.hubs import hub_rows
from services.market import Tx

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


@mutation(Scope.AUTHORITY)
async def add_hub(info: Info, input: AddHubInput) -> HubPayload:
    """Allocation Plan 4.10: approve a hub. It brings its products, and joins the grids."""
    code, node = input.code.strip().upper(), input.settlement_node.strip().upper()
    hub = NewHub(code, input.name.strip(), input.island, node)

    def show(tx: Tx, code: str) -> HubPayload:
        return HubPayload(hub=next(Hub.of(row) for row in hub_rows(tx) if row.code == code))

    return await change(
        info, input, lambda tx: open_hub(tx, hub, input.first_auction_month).code, show
    )
