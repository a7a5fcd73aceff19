"""Allocation Plan 3.7: each auction's notice goes out by the clock."""

from datetime import timedelta

from sqlmodel import col, select

from domain.auction.status import AuctionStatus
from domain.calendar.wording import describe
from services.calendar.storage import planned
from services.grid.published import current_grids, offered_hubs
from services.market import Tx
from services.notices import publish_notice
from services.records.auctions import get_auction
from services.steps import Due, Step
from store.tables.auctions import AuctionRow

NOTICE_PERIOD = timedelta(days=14)


def _next_notice(tx: Tx) -> Due | None:
    statement = select(AuctionRow.name, AuctionRow.opens_at).where(
        AuctionRow.status == AuctionStatus.SCHEDULED, col(AuctionRow.announced_at).is_(None)
    )
    found = tx.session.exec(statement.order_by(col(AuctionRow.opens_at)).limit(1)).first()
    if found is None:
        return None
    name, opens_at = found
    return Due(opens_at - NOTICE_PERIOD, name, f"The auction notice for {name} is published")


def announce(tx: Tx, name: str) -> None:
    row = get_auction(tx, name)
    auction = planned(tx, [row])[name]
    grids = current_grids(tx, [(name, period) for period in auction.releases])
    offered = (offered_hubs(tx, name, period) for period in auction.releases)
    hubs = dict.fromkeys(hub for codes in offered for hub in codes)
    waiting = [str(period) for period in auction.releases if (name, period) not in grids]
    grid_news = (
        f"The FTR grid for {', '.join(waiting)} will be announced by a special notice."
        if waiting
        else "Participants can download each period's FTR grid now."
    )
    products = f"Products: options and obligations, each way, between {', '.join(hubs)}."
    body = "\n\n".join([describe(auction), products, grid_news])
    publish_notice(tx, f"Auction notice: {name}", body, name)
    row.announced_at = tx.now


ANNOUNCE_AUCTION = Step(_next_notice, announce)
