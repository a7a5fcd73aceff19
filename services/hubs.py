"""Allocation Plan 2.2 and 2.3: the hubs, and so the products."""

import re

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refuse_if_any
from domain.participants import Scope
from domain.periods import Month
from domain.products import DEFAULT_HUBS, Hub
from domain.text import text_faults
from services.market import Tx
from store.tables.hubs import HubRow

MAX_HUBS = 30
# The real market's first auction month. A new market offers every default hub from the start.
_FIRST_MONTH = Month(2013, 6)


def hub_rows(tx: Tx, auction_month: Month | None = None) -> list[HubRow]:
    statement = select(HubRow).order_by(col(HubRow.position))
    if auction_month is not None:
        statement = statement.where(col(HubRow.first_auction_month) <= auction_month)
    return list(tx.session.exec(statement))


def hubs(tx: Tx, auction_month: Month | None = None) -> list[Hub]:
    """All hubs, or those offered in the auctions of one month."""
    return [
        Hub(row.code, row.name, row.island, row.settlement_node)
        for row in hub_rows(tx, auction_month)
    ]


def new_hub_faults(tx: Tx, hub: Hub) -> list[Fault]:
    existing = hub_rows(tx)
    faults = text_faults(hub.name, "name") + text_faults(hub.settlement_node, "settlement_node")
    if not re.fullmatch("[A-Z][A-Z0-9]{1,7}", hub.code):
        message = "A hub's code is 2 to 8 capital letters and digits, such as STK."
        faults.append(Fault(ErrorCode.INVALID_CODE, message, ("code",)))
    faults += [
        Fault(ErrorCode.ALREADY_EXISTS, f"{row.code} is already a hub, at {row.settlement_node}.")
        for row in existing
        if row.code == hub.code or row.settlement_node == hub.settlement_node
    ]
    if len(existing) >= MAX_HUBS:
        faults.append(Fault(ErrorCode.LIMIT_EXCEEDED, f"A market has at most {MAX_HUBS} hubs."))
    return faults


def add_hub(tx: Tx, hub: Hub, first_auction_month: Month) -> HubRow:
    """Allocation Plan 4.10: a new hub needs the Authority's approval."""
    tx.require(Scope.AUTHORITY)
    refuse_if_any(new_hub_faults(tx, hub))
    row = _row(hub, first_auction_month, len(hub_rows(tx)))
    tx.session.add(row)
    tx.record("hub.added", hub.code, {"first_auction_month": first_auction_month})
    return row


def add_default_hubs(tx: Tx) -> None:
    tx.session.add_all(_row(hub, _FIRST_MONTH, n) for n, hub in enumerate(DEFAULT_HUBS))


def _row(hub: Hub, first_auction_month: Month, position: int) -> HubRow:
    return HubRow(
        code=hub.code,
        name=hub.name,
        island=hub.island,
        settlement_node=hub.settlement_node,
        first_auction_month=first_auction_month,
        position=position,
    )
