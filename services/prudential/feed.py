"""The Clearing Manager's feed: a view of the event log, whose cursors follow commit order."""

from enum import StrEnum

from sqlalchemy import func
from sqlmodel import select

from services.auctions.windows import LIABILITIES_EVENT
from services.market import Tx
from services.records.prudential import SEES_ALL_FIGURES
from store import events
from store.paging import Page, PageRequest, parse_number
from store.tables.platform import EventRow


class FeedKind(StrEnum):
    """The values are the events' kinds."""

    POTENTIAL_LIABILITIES = LIABILITIES_EVENT
    AWARDS = "register.awarded"
    ASSIGNMENT = "assignment.registered"
    RENTALS_ADVICE = "rentals.advised"
    WASH_UPS = "settlement.revised"


def feed_filter(kind: FeedKind | None) -> events.EventFilter:
    return events.EventFilter([each.value for each in FeedKind if kind in (None, each)])


def read_feed(
    tx: Tx, request: PageRequest, kind: FeedKind | None = None, newest_first: bool = False
) -> Page[events.Event]:
    tx.require(*SEES_ALL_FIGURES)
    wanted = feed_filter(kind)
    after = None if request.after is None else parse_number(request.after, "after")
    if newest_first:
        found = events.read_backwards(tx.session, after, wanted, request.first + 1)
    else:
        found = events.read(tx.session, after or 0, wanted, request.first + 1)
    items = found[: request.first]
    counted = select(func.count()).select_from(EventRow).where(*wanted.conditions())
    total = tx.session.exec(counted).one() if request.count else None
    return Page(items, [str(event.cursor) for event in items], len(found) > len(items), total)
