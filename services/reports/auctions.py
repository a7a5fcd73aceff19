"""A month's auctions for the report: how each went, and the quantities that it offered.

Rescheduling replaces an auction's window and stage, so its past is read from the event log.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from sqlmodel import col, select

from domain.auction.status import AuctionStatus
from domain.errors import Refusal
from domain.periods import Month
from domain.reports import AuctionLine, AwardLine, OfferLine, SuspensionLine, total_mw
from domain.settlement.payments import total
from services.grid.capacity import capacity_as_at
from services.grid.published import grid_versions, policy_of
from services.market import Tx
from services.records.auctions import PLANNED_EVENT, STATUS_EVENT, auctions_by_name, periods_of
from store import events
from store.events import Event, EventFilter
from store.tables.auctions import AuctionRow
from store.tables.platform import EventRow

_MOST_EVENTS = 10_000


@dataclass(frozen=True, slots=True, kw_only=True)
class _Window:
    """One attempt to hold an auction."""

    auction: str
    status: AuctionStatus
    opens_at: datetime
    published_at: datetime | None
    periods: list[Month]
    last_event_at: datetime
    bids_ended_at: datetime | None
    """None if it never opened."""


def auction_lines(tx: Tx, month: Month, awards: list[AwardLine]) -> list[AuctionLine]:
    lines = []
    for window in _windows(tx, month):
        own = [line for line in awards if line.auction == window.auction]
        lines.append(
            AuctionLine(
                auction=window.auction,
                status=window.status,
                opened_at=window.opens_at,
                published_at=window.published_at,
                periods_offered=len(window.periods),
                bought_mw=total_mw(line.bought_mw for line in own),
                sold_mw=total_mw(line.sold_mw for line in own),
                net_revenue=total(line.acquisition_cost - line.sale_proceeds for line in own),
            )
        )
    return lines


def suspension_lines(tx: Tx, month: Month) -> list[SuspensionLine]:
    return [
        SuspensionLine(auction=event.subject, suspended_at=event.at, reason=event.data["reason"])
        for event in _stage_changes(tx, month)
        if event.data["status"] == AuctionStatus.SUSPENDED
    ]


def offer_lines(tx: Tx, month: Month) -> list[OfferLine]:
    """Functional Specification RP-010, quantities on offer: each path's indicative capacity."""
    return [line for window in _windows(tx, month) for line in _offers(tx, window)]


def _offers(tx: Tx, window: _Window) -> Iterator[OfferLine]:
    if window.bids_ended_at is None:
        return
    offers = [(window.auction, period) for period in window.periods]
    for (name, period), versions in grid_versions(tx, offers).items():
        if not (known := [row for row in versions if row.published_at <= window.last_event_at]):
            continue
        try:
            paths = capacity_as_at(tx, known[-1], window.bids_ended_at)
        except Refusal:
            continue  # A grid that cannot carry the holdings offers nothing: its auction fails.
        release = policy_of(known[-1]).release
        for path in paths:
            yield OfferLine(
                auction=name,
                period=period,
                release_factor=Decimal(release.numerator) / release.denominator,
                source=path.source,
                sink=path.sink,
                capacity_mw=path.mw,
            )


def _stage_changes(tx: Tx, month: Month) -> list[Event]:
    statement = select(col(EventRow.cursor)).where(
        EventRow.kind == STATUS_EVENT, EventRow.at >= month.start
    )
    first = tx.session.exec(statement.order_by(col(EventRow.cursor)).limit(1)).first()
    if first is None:
        return []
    since = events.read(tx.session, first - 1, EventFilter([STATUS_EVENT]), _MOST_EVENTS)
    return [event for event in since if event.at < month.end]


def _windows(tx: Tx, month: Month) -> list[_Window]:
    """Of the auctions that were due to open, or were published or suspended, in the month."""
    statement = select(AuctionRow.name).where(
        col(AuctionRow.opens_at).between(month.start, month.end - datetime.resolution),
        ~col(AuctionRow.imported),
    )
    names = set(tx.session.exec(statement))
    changes = _stage_changes(tx, month)
    for name, row in auctions_by_name(tx, {event.subject for event in changes}).items():
        reached = {event.data["status"] for event in changes if event.subject == name}
        moved_on = AuctionStatus.OPEN in reached and row.opens_at >= month.end
        if moved_on or reached & {AuctionStatus.PUBLISHED, AuctionStatus.SUSPENDED}:
            names.add(name)
    windows = [_window(tx, row, month) for row in auctions_by_name(tx, names).values()]
    return sorted(windows, key=lambda window: (window.opens_at, window.auction))


def _window(tx: Tx, row: AuctionRow, month: Month) -> _Window:
    """The auction's present window, or its last one of the month if it has moved to a later one."""
    wanted = EventFilter([STATUS_EVENT, PLANNED_EVENT], row.name)
    history = events.read(tx.session, 0, wanted, _MOST_EVENTS)
    attempts: list[list[Event]] = [[]]
    for event in history:
        if event.kind == STATUS_EVENT:
            if event.data["status"] == AuctionStatus.SCHEDULED:
                attempts.append([])
            else:
                attempts[-1].append(event)
    stages, status, published_at = attempts[-1], row.status, row.published_at
    opens_at, periods = row.opens_at, [offer.period for offer in periods_of(tx, row.name)]
    earlier = [each for each in attempts[:-1] if each and each[0].at < month.end]
    if row.opens_at >= month.end and earlier:
        stages, published_at = earlier[-1], None
        status, opens_at = AuctionStatus(stages[-1].data["status"]), stages[0].at
        plans = [e for e in history if e.kind == PLANNED_EVENT and e.cursor < stages[-1].cursor]
        if plans:
            opens_at = datetime.fromisoformat(plans[-1].data["opens_at"])
            periods = [Month.parse(period) for period in sorted(plans[-1].data["releases"])]
    last_event_at = stages[-1].at if stages else tx.now
    opened = any(event.data["status"] == AuctionStatus.OPEN for event in stages)
    return _Window(
        auction=row.name,
        status=status,
        opens_at=opens_at,
        published_at=published_at,
        periods=periods,
        last_event_at=last_event_at,
        bids_ended_at=min(last_event_at, row.closes_at - datetime.resolution) if opened else None,
    )
