"""The FTR calendar as a table, with a row for each auction and period, and as iCalendar."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from fractions import Fraction

import icalendar

from domain.auction.status import AuctionKind
from domain.calendar.schedule import PlannedAuction
from domain.calendar.wording import describe
from domain.periods import Month
from domain.release import parse_release
from formats.tables import Column, cells, scan_table, write_csv

MAX_ROWS = 2000

_KINDS = {
    "primary": AuctionKind.PRIMARY,
    "pri": AuctionKind.PRIMARY,
    "variation": AuctionKind.VARIATION,
    "var": AuctionKind.VARIATION,
}
_COLUMNS = [
    Column("auction", cells.upper, ("name", "auction name")),
    Column("kind", cells.choice(_KINDS, "primary or variation"), ("type", "auction type")),
    Column("opens_at", cells.instant, ("opens", "window opens")),
    Column("closes_at", cells.instant, ("closes", "window closes")),
    Column("results_at", cells.instant, ("results", "results due"), required=False),
    Column("period", cells.month, ("ftr period",)),
    Column("release_factor", parse_release, ("release", "capacity release factor"), required=False),
]
_REPEATED = ("kind", "opens_at", "closes_at", "results_at")


@dataclass(frozen=True, slots=True)
class ListedAuction:
    """As a file gives it. None asks for the default."""

    name: str
    kind: AuctionKind
    opens_at: datetime
    closes_at: datetime
    results_at: datetime | None
    releases: dict[Month, Fraction | None] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class CalendarEntry:
    auction: PlannedAuction
    revision: int
    suspended: bool


def read_calendar(data: bytes, file_name: str) -> list[ListedAuction]:
    auctions: dict[str, ListedAuction] = {}
    with scan_table(data, file_name, _COLUMNS, max_rows=MAX_ROWS) as table:
        for row in table:
            name, period = row["auction"], row["period"]
            auction = auctions.setdefault(name, ListedAuction(name, *(row[k] for k in _REPEATED)))
            for key in _REPEATED:
                if row[key] != getattr(auction, key):
                    table.fault(row, key, f"It differs from the first row of {name[:40]}.")
            if period in auction.releases:
                table.fault(row, "period", f"{name[:40]} lists {period} twice.")
            auction.releases[period] = row["release_factor"]
    return list(auctions.values())


def calendar_csv(auctions: Iterable[PlannedAuction]) -> bytes:
    rows = [
        (one.name, one.kind, one.opens_at, one.closes_at, one.results_at, period, float(release))
        for one in auctions
        for period, release in sorted(one.releases.items())
    ]
    return write_csv([column.name for column in _COLUMNS], rows)


def calendar_feed(entries: Iterable[CalendarEntry], market_id: str, now: datetime) -> bytes:
    """RFC 5545. An auction keeps its UIDs when it moves, so calendars move their copies."""
    feed = icalendar.Calendar()
    feed.add("prodid", "-//ftr-market//FTR calendar//EN")
    feed.add("version", "2.0")
    feed.add("x-wr-calname", "FTR auctions")
    for entry in entries:
        auction = entry.auction
        for part, title, start, end in [
            ("window", "bid window", auction.opens_at, auction.closes_at),
            ("results", "results due", auction.results_at, None),
        ]:
            event = icalendar.Event()
            event.add("uid", f"{auction.name}-{part}@{market_id}")
            event.add("dtstamp", now.astimezone(UTC))
            event.add("sequence", entry.revision + entry.suspended)
            event.add("summary", f"{auction.name}: {title}")
            event.add("description", describe(auction))
            event.add("status", "CANCELLED" if entry.suspended else "CONFIRMED")
            event.add("dtstart", start.astimezone(UTC))
            if end:
                event.add("dtend", end.astimezone(UTC))
            feed.add_component(event)
    return bytes(feed.to_ical())
