"""Hubs and products."""

from api.schema.common import MutationInput, Payload
from api.schema.fields import PUBLIC, about, input_type, output
from domain.periods import Month
from domain.products import FtrType, Island
from store.tables.hubs import HubRow


@output(PUBLIC)
class Hub:
    """Allocation Plan 2.2: a place on the grid that FTRs run from and to."""

    code: str = about("Such as BEN.")
    name: str = about("Such as Benmore.")
    island: Island = about("Which island it is on.")
    settlement_node: str = about("The node whose final prices settle it.")
    first_auction_month: Month = about("It is offered in every auction from this month on.")

    @staticmethod
    def of(row: HubRow) -> "Hub":
        return Hub(
            code=row.code,
            name=row.name,
            island=row.island,
            settlement_node=row.settlement_node,
            first_auction_month=row.first_auction_month,
        )


@output(PUBLIC)
class Product:
    """Allocation Plan 2.3: a type of FTR on a path."""

    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub's code.")
    sink: str = about("The sink hub's code.")


@input_type
class AddHubInput(MutationInput):
    """A new hub."""

    code: str = about("2 to 8 capital letters and digits, such as STK.")
    name: str = about("Such as Stoke.")
    island: Island = about("Which island it is on.")
    settlement_node: str = about("The node whose final prices settle it, such as STK2201.")
    first_auction_month: Month = about("It is offered in every auction from this month on.")


@output(PUBLIC)
class HubPayload(Payload):
    """A new hub."""

    hub: Hub | None = about("The hub.", default=None)
