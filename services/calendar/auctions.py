"""Allocation Plan 3.5: putting auctions in the calendar, changing them and taking them out."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

from sqlmodel import col, select

from domain.auction.status import ENDED, AuctionKind, AuctionStatus
from domain.calendar.rules import auction_faults, overlap_faults
from domain.calendar.schedule import (
    PlannedAuction,
    auctions_of_year,
    release_factor,
    results_time,
)
from domain.calendar.wording import describe
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import Scope
from domain.periods import LAST_YEAR, Month, nz_text
from domain.text import MAX_REASON, text_faults
from services.business_days import business_days
from services.calendar import storage
from services.calendar.storage import planned
from services.clearing.results import discard_result
from services.grid.publishing import publish_grids
from services.market import Tx
from services.notices import publish_notice
from services.portfolios import reset_auction
from services.records import auctions as directory
from services.register.past_auctions import record_past_auctions
from store.tables.auctions import AuctionRow

RELEASE_PLACES = 6
_RESCHEDULABLE = (AuctionStatus.SCHEDULED, AuctionStatus.SUSPENDED, AuctionStatus.FAILED)

Offers = Sequence[tuple[Month, Fraction | None]]
"""Periods with their release factors. None is the routine factor."""


def generate_calendar(tx: Tx, year: int) -> list[str]:
    """A year's routine auctions, but for those that exist already or whose time has passed."""
    tx.require(Scope.OPERATOR)
    this_year = Month.of(tx.now).year
    if not this_year <= year <= min(this_year + 10, LAST_YEAR - 3):
        message = f"A calendar is for {this_year} or one of the next ten years, not {year}."
        raise refusal(ErrorCode.INVALID_YEAR, message, "year")
    routine = auctions_of_year(year, business_days(tx))
    existing = directory.auctions_by_name(tx, [one.name for one in routine])
    return add_auctions(
        tx, [one for one in routine if one.name not in existing and one.opens_at > tx.now]
    )


def plan_auction(
    tx: Tx,
    name: str,
    kind: AuctionKind,
    opens_at: datetime,
    closes_at: datetime,
    results_at: datetime | None,
    offers: Offers,
) -> PlannedAuction:
    """An auction with its defaults filled in."""
    results_at = results_at or results_time(closes_at, business_days(tx))
    releases = _releases(kind, Month.of(opens_at), offers, {})
    return PlannedAuction(name, kind, opens_at, closes_at, results_at, releases)


def add_auctions(tx: Tx, auctions: Sequence[PlannedAuction]) -> list[str]:
    tx.require(Scope.OPERATOR)
    names = [auction.name for auction in auctions]
    refuse_if_any(
        Fault(ErrorCode.ALREADY_EXISTS, f"There is already an auction {name}.", ("name",))
        for name in directory.auctions_by_name(tx, names)
    )
    return save_auctions(tx, auctions)


def save_auctions(
    tx: Tx, auctions: Sequence[PlannedAuction], reason: str | None = None
) -> list[str]:
    """Create or change auctions, all or none, and name those that differ from before."""
    tx.require(Scope.OPERATOR)
    refuse_if_any(_reason_faults(reason))
    rows = directory.auctions_by_name(tx, [auction.name for auction in auctions])
    before = planned(tx, rows.values())
    changed = [one for one in map(_rounded, auctions) if one != before.get(one.name)]
    others = _rivals(tx, [one.name for one in changed])
    faults: list[Fault] = []
    for auction in changed:
        own = list(_change_faults(tx, auction, rows.get(auction.name), before.get(auction.name)))
        for fault in [*own, *auction_faults(auction)]:
            named = f"{auction.name[:40]}: {fault.message}"
            faults.append(replace(fault, message=named) if len(auctions) > 1 else fault)
        faults += overlap_faults(auction, others)
        others.append(auction)
    refuse_if_any(faults)
    for auction in changed:
        row = storage.write_auction(tx, auction, rows.get(auction.name))
        if row.announced_at:
            _special_notice(tx, auction, "changed", reason)
    names = [auction.name for auction in changed]
    publish_grids(tx, names)
    return names


def update_auction(
    tx: Tx,
    name: str,
    *,
    opens_at: datetime | None = None,
    closes_at: datetime | None = None,
    results_at: datetime | None = None,
    offers: Offers | None = None,
    reason: str | None = None,
) -> None:
    """What is not given stays, except that results move with a close that moves."""
    tx.require(Scope.OPERATOR)
    row = directory.get_auction(tx, name)
    old = planned(tx, [row])[name]
    if results_at is None and closes_at not in (None, old.closes_at):
        results_at = results_time(closes_at or old.closes_at, business_days(tx))
    new = replace(
        old,
        opens_at=opens_at or old.opens_at,
        closes_at=closes_at or old.closes_at,
        results_at=results_at or old.results_at,
    )
    if offers is not None:
        releases = _releases(row.kind, Month.of(new.opens_at), offers, old.releases)
        new = replace(new, releases=releases)
    save_auctions(tx, [new], reason)


def reschedule_auction(
    tx: Tx,
    name: str,
    opens_at: datetime,
    closes_at: datetime,
    results_at: datetime | None = None,
    reason: str | None = None,
) -> None:
    """Functional Specification RA-020: a new window, in which bidders must submit again."""
    tx.require(Scope.OPERATOR)
    row = directory.get_auction(tx, name)
    old = planned(tx, [row])[name]
    unpublishable = row.status is AuctionStatus.CLEARED and min(old.releases).end <= tx.now
    if row.status not in _RESCHEDULABLE and not unpublishable:
        message = (
            f"{name} is {row.status.lower()}. Only a scheduled, suspended or failed auction can "
            "be rescheduled."
        )
        raise refusal(ErrorCode.WRONG_STATUS, message, "auction")
    results_at = results_at or results_time(closes_at, business_days(tx))
    # If every period has begun, they all stay, so that the refusal names them.
    left = {period: one for period, one in old.releases.items() if period.start >= closes_at}
    new = PlannedAuction(name, row.kind, opens_at, closes_at, results_at, left or old.releases)
    faults = [*_reason_faults(reason), *_past_faults(tx, opens_at, "opens_at")]
    refuse_if_any([*faults, *auction_faults(new), *overlap_faults(new, _rivals(tx, [name]))])
    if row.status is not AuctionStatus.SCHEDULED:
        discard_result(tx, name)
        reset_auction(tx, name)
        # The calendar feed counts a suspension as a revision.
        row.rescheduled, row.revision = True, row.revision + 1
        directory.set_status(tx, row, AuctionStatus.SCHEDULED)
    storage.write_auction(tx, new, row)
    dropped = ", ".join(map(str, sorted(old.releases.keys() - new.releases.keys())))
    _special_notice(
        tx,
        new,
        "rescheduled",
        reason,
        f"It no longer offers {dropped}, which will have begun." if dropped else None,
        "Portfolios are kept, and must be submitted again." if row.rescheduled else None,
    )
    publish_grids(tx, [name])


def delete_auction(tx: Tx, name: str, reason: str | None = None) -> None:
    tx.require(Scope.OPERATOR)
    refuse_if_any(_reason_faults(reason))
    row = directory.get_auction(tx, name)
    if _has_opened(tx, row) or row.rescheduled:
        message = f"{name} has opened, so only a suspension by the Authority can stop it."
        raise refusal(ErrorCode.WRONG_STATUS, message, "auction")
    if row.announced_at:
        body = f"{name} will not be held. {reason or ''}".strip()
        publish_notice(tx, f"{name} is cancelled", body, name, special=True)
    storage.erase_auction(tx, row)
    tx.record("auction.deleted", name, {"reason": reason})
    tx.session.flush()
    record_past_auctions(tx, [name])  # Imported FTRs may show that another market held it.


def _releases(
    kind: AuctionKind, month: Month, offers: Offers, kept: Mapping[Month, Fraction]
) -> dict[Month, Fraction]:
    releases: dict[Month, Fraction] = {}
    for number, (period, release) in enumerate(offers):
        if period in releases:
            message = f"Period {period} is listed twice."
            raise refusal(ErrorCode.INVALID_PERIOD, message, "periods", number, "period")
        default = kept.get(period, release_factor(kind, month, period))
        releases[period] = default if release is None else release
    return releases


def _rounded(auction: PlannedAuction) -> PlannedAuction:
    releases = {period: round(one, RELEASE_PLACES) for period, one in auction.releases.items()}
    return replace(auction, releases=releases)


def _has_opened(tx: Tx, row: AuctionRow) -> bool:
    if directory.awaits_new_window(row):
        return False
    return row.status is not AuctionStatus.SCHEDULED or row.opens_at <= tx.now


def _rivals(tx: Tx, but: Collection[str]) -> list[PlannedAuction]:
    statement = select(AuctionRow).where(
        col(AuctionRow.status).not_in(ENDED), ~directory.AWAITS_NEW_WINDOW
    )
    rows = [row for row in tx.session.exec(statement) if row.name not in but]
    return list(planned(tx, rows).values())


def _change_faults(
    tx: Tx, new: PlannedAuction, row: AuctionRow | None, old: PlannedAuction | None
) -> Iterator[Fault]:
    if row is None or old is None or not _has_opened(tx, row):
        yield from _past_faults(tx, new.opens_at, "opens_at")
    elif row.status in ENDED:
        yield Fault(ErrorCode.WRONG_STATUS, f"It is {row.status.lower()}, so it cannot be changed.")
    elif replace(new, closes_at=old.closes_at, results_at=old.results_at) != old or (
        new.closes_at != old.closes_at and not tx.now < old.closes_at < new.closes_at
    ):
        yield Fault(
            ErrorCode.WRONG_STATUS,
            "Its window has opened. Only its results time can change, and its close can be put "
            "later while it is still open.",
        )
    else:
        yield from _past_faults(tx, new.results_at, "results_at")


def _past_faults(tx: Tx, instant: datetime, key: str) -> list[Fault]:
    message = f"{nz_text(instant)} has passed: it is now {nz_text(tx.now)}."
    return [Fault(ErrorCode.INVALID_TIME, message, (key,))] if instant < tx.now else []


def _reason_faults(reason: str | None) -> list[Fault]:
    return text_faults(reason, "reason", most=MAX_REASON) if reason else []


def _special_notice(tx: Tx, auction: PlannedAuction, what: str, *remarks: str | None) -> None:
    body = "\n\n".join(filter(None, [*remarks, describe(auction)]))
    publish_notice(tx, f"{auction.name} is {what}", body, auction.name, special=True)
