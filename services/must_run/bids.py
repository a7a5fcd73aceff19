"""Placing, revising and cancelling bids. When a change arrived says which auctions it reaches."""

import uuid
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from sqlalchemy import ColumnElement, true
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal, refuse_if_any
from domain.must_run.blocks import DAY, TimeBlock, bids_close_at, first_open_day, seal_of
from domain.must_run.clearing import bid_faults
from domain.must_run.status import TAKING_BIDS, MustRunBidStatus
from domain.participants import PARTICIPANT_SCOPES, Scope
from domain.periods import nz_text
from formats.must_run.bids import MAX_UPLOAD_ROWS
from services.market import Tx
from services.must_run import policy
from services.must_run.access import acting_generator, require_results_reader, whose
from services.must_run.auctions import blocks_by_day
from services.records.bid_access import open_to_caller
from store.paging import Page, PageRequest, paginate
from store.tables.must_run import MustRunAuctionRow, MustRunAwardRow, MustRunBidRow

FURTHEST_AHEAD = timedelta(days=31)
UNTIL_CANCELLED = date.max
_WITHDRAWN = (MustRunBidStatus.REVISED, MustRunBidStatus.CANCELLED)


@dataclass(frozen=True, slots=True)
class NewBid:
    block: str
    volume_mw: Decimal
    price: Decimal
    standing: bool = False


def _first_open_day(tx: Tx) -> date:
    """Never one whose book has been made, even if this server's clock is behind."""
    day = first_open_day(tx.judged_at)
    auction = tx.session.get(MustRunAuctionRow, day)
    return day + DAY if auction and auction.status not in TAKING_BIDS else day


def next_open_day(tx: Tx) -> date | None:
    """The earliest trading day that has, or will have, an auction still taking bids."""
    earliest = _first_open_day(tx)
    scheduled = select(col(MustRunAuctionRow.day)).where(MustRunAuctionRow.day >= earliest)
    if day := tx.session.exec(scheduled.order_by(col(MustRunAuctionRow.day)).limit(1)).first():
        return day
    upcoming = policy.next_day(tx)
    return max(upcoming, earliest) if upcoming else None


def open_blocks(tx: Tx, day: date | None) -> tuple[date, list[TimeBlock]]:
    """A trading day that takes bids, by default the earliest, and its blocks."""
    day = day or next_open_day(tx)
    if day is None:
        raise refusal(
            ErrorCode.NOT_RUNNING, "The Clearing Manager is not holding must-run auctions."
        )
    earliest = _first_open_day(tx)
    if day < earliest:
        message = f"Bids for {day} closed at {nz_text(bids_close_at(day))}."
        raise refusal(ErrorCode.WINDOW_CLOSED, message, "trading_day")
    if day > earliest + FURTHEST_AHEAD:
        message = f"Bids are taken only up to {earliest + FURTHEST_AHEAD}, and not yet for {day}."
        raise refusal(ErrorCode.WINDOW_NOT_OPEN, message, "trading_day")
    if rows := blocks_by_day(tx, [day]).get(day):
        return day, [TimeBlock.parse(row.block) for row in rows]
    upcoming = policy.next_day(tx)
    if upcoming is None or day < upcoming:
        raise refusal(
            ErrorCode.NOT_RUNNING, f"There is no must-run auction for {day}.", "trading_day"
        )
    return day, list(policy.policy(tx).blocks)


def place_bids(tx: Tx, day: date | None, bids: Sequence[NewBid]) -> list[str]:
    """Part I, VI 2.7 to 2.9: add bids, all or none. Gives their ids."""
    generator = acting_generator(tx)
    day, blocks = open_blocks(tx, day)
    if not 1 <= len(bids) <= MAX_UPLOAD_ROWS:
        raise refusal(ErrorCode.LIMIT_EXCEEDED, f"Give 1 to {MAX_UPLOAD_ROWS:,} bids.", "bids")
    # An auction already scheduled keeps its blocks, but a standing bid outlasts it.
    lasting = policy.policy(tx).blocks if policy.next_day(tx) else ()
    faults, rows = [], []
    for index, bid in enumerate(bids):
        faults += bid_faults(bid.volume_mw, bid.price, "bids", index)
        try:
            block = _block(bid, blocks, lasting)
        except Refusal as refused:
            faults += [fault.under("bids", index) for fault in refused.faults]
        else:
            rows.append(_row(tx, generator, day, replace(bid, block=str(block))))
    refuse_if_any(faults + _limit_faults(tx, generator, day, rows))
    for row in rows:
        _save(tx, row)
    return [row.id for row in rows]


def revise_bid(tx: Tx, bid_id: str, volume_mw: Decimal | None, price: Decimal | None) -> str:
    """Part I, VI 2.8: a new bid, with a new time, takes the old one's place. Gives its id."""
    acting_generator(tx)
    old = _changeable(tx, bid_id)
    volume_mw = old.volume_mw if volume_mw is None else volume_mw
    price = old.price if price is None else price
    refuse_if_any(bid_faults(volume_mw, price))
    if (volume_mw, price) == (old.volume_mw, old.price):
        raise refusal(
            ErrorCode.NO_CHANGE, "The revision changes nothing, and would only lose its time."
        )
    day = max(old.first_day, _first_open_day(tx))
    row = _row(tx, old.generator, day, NewBid(old.block, volume_mw, price, old.standing))
    row.replaces, row.last_day, row.status = old.id, old.last_day, old.status
    policy.end_bid(tx, old, day, MustRunBidStatus.REVISED)
    _save(tx, row)
    return row.id


def cancel_bid(tx: Tx, bid_id: str) -> str:
    """Part I, VI 2.8: the bid leaves every auction that has not closed."""
    tx.require(Scope.BIDDER)
    policy.end_bid(tx, _changeable(tx, bid_id), _first_open_day(tx), MustRunBidStatus.CANCELLED)
    return bid_id


def _own(tx: Tx) -> list[ColumnElement[bool]]:
    own = col(MustRunBidRow.generator) == tx.actor.own_participant
    return [own, open_to_caller(tx, MustRunBidRow)]


def _awards_open_to_caller(tx: Tx) -> ColumnElement[bool]:
    if tx.actor.unapproved_group is None:
        return true()
    return col(MustRunAwardRow.bid_id).in_(select(MustRunBidRow.id).where(*_own(tx)))


def own_bids_by_id(tx: Tx, ids: Sequence[str]) -> list[MustRunBidRow]:
    statement = select(MustRunBidRow).where(*_own(tx), col(MustRunBidRow.id).in_(ids))
    found = {row.id: row for row in tx.session.exec(statement)}
    return [found[each] for each in ids if each in found]


def own_bids(
    tx: Tx, page: PageRequest, day: date | None, changeable: bool, newest_first: bool
) -> Page[MustRunBidRow]:
    """Part I, VI 2.16: every bid received, the revised and cancelled ones too."""
    tx.require(*PARTICIPANT_SCOPES)
    statement = select(MustRunBidRow).where(*_own(tx))
    if day is not None:
        statement = statement.where(MustRunBidRow.first_day <= day, MustRunBidRow.last_day >= day)
    if changeable:
        statement = statement.where(
            col(MustRunBidRow.status).not_in(_WITHDRAWN),
            MustRunBidRow.last_day >= MustRunBidRow.first_day,
            MustRunBidRow.last_day >= _first_open_day(tx),
        )
    order = [MustRunBidRow.received_at, MustRunBidRow.id]
    return paginate(tx.session, statement, order, page, descending=newest_first)


def list_awards(
    tx: Tx, page: PageRequest, generator: str | None, days: tuple[date, date], newest_first: bool
) -> Page[MustRunAwardRow]:
    """Part I, VI 2.14.1 and 2.16. Only a closed auction has these, so no open bid can show."""
    statement = select(MustRunAwardRow).where(col(MustRunAwardRow.day).between(*days))
    if code := whose(tx, generator):
        statement = statement.where(MustRunAwardRow.generator == code, _awards_open_to_caller(tx))
    order = [getattr(MustRunAwardRow, key) for key in ("day", "block", "price", "bid_id")]
    return paginate(tx.session, statement, order, page, descending=newest_first)


def stacks(tx: Tx, days: Collection[date]) -> dict[date, dict[str, list[MustRunAwardRow]]]:
    """Each block's bids in rank order. A participant gets the successful ones, and its own."""
    require_results_reader(tx)
    own = whose(tx, None)
    statement = select(MustRunAwardRow).where(col(MustRunAwardRow.day).in_(days))
    statement = statement.where(
        _awards_open_to_caller(tx) | (col(MustRunAwardRow.cleared_mw) > Decimal(0))
    )
    found: dict[date, dict[str, list[MustRunAwardRow]]] = {day: defaultdict(list) for day in days}
    for row in sorted(
        tx.session.exec(statement), key=lambda r: (-r.price, r.received_at, r.bid_id)
    ):
        if row.cleared_mw or own in (None, row.generator):
            found[row.day][row.block].append(row)
    return found


def _block(bid: NewBid, blocks: Sequence[TimeBlock], lasting: Sequence[TimeBlock]) -> TimeBlock:
    block = TimeBlock.parse(bid.block, "block")
    if block not in blocks:
        message = f"{block} is not one of the day's blocks: {', '.join(map(str, blocks))}."
        raise refusal(ErrorCode.INVALID_BLOCK, message, "block")
    if bid.standing and block not in lasting:
        message = f"Later auctions will have no block {block}, so a bid for it cannot stand."
        raise refusal(ErrorCode.INVALID_BLOCK, message, "standing")
    return block


def _row(tx: Tx, generator: str, day: date, bid: NewBid) -> MustRunBidRow:
    return MustRunBidRow(
        id=str(uuid.uuid4()),
        generator=generator,
        block=bid.block,
        volume_mw=bid.volume_mw,
        price=bid.price,
        standing=bid.standing,
        first_day=day,
        last_day=UNTIL_CANCELLED if bid.standing else day,
        received_at=tx.received_at,
        status=MustRunBidStatus.PLACED,
        unapproved_group=tx.actor.unapproved_group,
    )


def _save(tx: Tx, row: MustRunBidRow) -> None:
    tx.session.add(row)
    seal = seal_of(row.first_day)
    tx.record("must_run.bid_placed", row.id, participant=row.generator, sealed_in=seal)


def _limit_faults(tx: Tx, generator: str, day: date, new: list[MustRunBidRow]) -> list[Fault]:
    """Part I, VI 2.9. A standing bid needs room in every later auction too."""
    limit = policy.policy(tx).bid_limit
    held = select(MustRunBidRow).where(
        MustRunBidRow.generator == generator, MustRunBidRow.last_day >= day
    )
    everything = [*tx.session.exec(held), *new]
    faults = []
    for block in sorted({row.block for row in new}):
        bids = [row for row in everything if row.block == block]
        reach = max(row.last_day for row in new if row.block == block)
        for each in sorted({max(day, row.first_day) for row in bids if row.first_day <= reach}):
            count = sum(row.first_day <= each <= row.last_day for row in bids)
            if count > limit:
                message = f"That makes {count} bids for {block} on {each}. The limit is {limit}."
                faults.append(Fault(ErrorCode.TOO_MANY_BIDS, message, ("bids",)))
                break
    return faults


def _changeable(tx: Tx, bid_id: str) -> MustRunBidRow:
    bid = next(iter(own_bids_by_id(tx, [bid_id])), None)
    if bid is None:
        raise refusal(ErrorCode.NOT_FOUND, "You have no bid with that id.", "id")
    if bid.status in _WITHDRAWN:
        raise refusal(ErrorCode.WRONG_STATUS, f"The bid is already {bid.status.lower()}.", "id")
    if bid.last_day < bid.first_day:
        raise refusal(ErrorCode.WRONG_STATUS, "The bid has lapsed.", "id")
    if bid.last_day < _first_open_day(tx):
        message = f"Bids for {bid.last_day} closed at {nz_text(bids_close_at(bid.last_day))}."
        raise refusal(ErrorCode.WINDOW_CLOSED, message, "id")
    return bid
