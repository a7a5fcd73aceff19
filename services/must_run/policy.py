"""The Clearing Manager's choices: whether auctions run, their time blocks and the bid limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from sqlalchemy import func
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal, refuse_if_any
from domain.must_run.blocks import (
    DAY,
    DEFAULT_BLOCKS,
    TimeBlock,
    block_faults,
    first_open_day,
    seal_of,
)
from domain.must_run.clearing import DEFAULT_BID_LIMIT
from domain.must_run.status import MustRunBidStatus
from domain.participants import Scope
from services.market import Tx
from store.settings import get_setting, put_setting
from store.tables.must_run import MustRunAuctionRow, MustRunBidRow

MAX_BID_LIMIT = 100
LATEST_START = timedelta(days=366)

_POLICY = "must_run.policy"
_NEXT_DAY = "must_run.next_day"


@dataclass(frozen=True, slots=True)
class Policy:
    blocks: tuple[TimeBlock, ...] = DEFAULT_BLOCKS
    bid_limit: int = DEFAULT_BID_LIMIT


def policy(tx: Tx) -> Policy:
    stored = get_setting(tx.session, _POLICY)
    if stored is None:
        return Policy()
    return Policy(tuple(map(TimeBlock.parse, stored["blocks"])), stored["bid_limit"])


def next_day(tx: Tx) -> date | None:
    """The next trading day to schedule an auction for. None while auctions are stopped."""
    stored = get_setting(tx.session, _NEXT_DAY)
    return date.fromisoformat(stored) if stored else None


def set_next_day(tx: Tx, day: date | None) -> None:
    put_setting(tx.session, _NEXT_DAY, str(day or ""))


def start_auctions(tx: Tx, first_day: date | None = None) -> None:
    """Part I, VI 2.1: from this trading day on, there is an auction every day."""
    tx.require(Scope.CLEARING_MANAGER)
    if next_day(tx):
        raise refusal(ErrorCode.WRONG_STATUS, "The must-run auctions have already been started.")
    earliest = _first_unscheduled_day(tx)
    first_day = first_day or earliest
    if not earliest <= first_day <= earliest + LATEST_START:
        message = f"The first trading day must be from {earliest} to {earliest + LATEST_START}."
        raise refusal(ErrorCode.INVALID_DATE, message, "first_trading_day")
    set_next_day(tx, first_day)
    tx.record("must_run.started", first_day)


def stop_auctions(tx: Tx) -> None:
    """Those already scheduled are still held. Bids for later days lapse."""
    tx.require(Scope.CLEARING_MANAGER)
    if not (day := next_day(tx)):
        raise refusal(ErrorCode.WRONG_STATUS, "The must-run auctions are not running.")
    _lapse_bids(tx, day, kept_blocks=())
    set_next_day(tx, None)
    tx.record("must_run.stopped", day)


def set_policy(tx: Tx, blocks: Sequence[str] | None, bid_limit: int | None) -> None:
    """New blocks apply to the auctions not yet scheduled, and a new limit to bids yet to come."""
    tx.require(Scope.CLEARING_MANAGER)
    old = policy(tx)
    faults: list[Fault] = []
    parsed = []
    for index, text in enumerate((blocks or ())[:49]):
        try:
            parsed.append(TimeBlock.parse(text, "blocks", index))
        except Refusal as refused:
            faults += refused.faults
    if blocks is not None and not faults:
        faults += block_faults(parsed, "blocks")
    if bid_limit is not None and not 1 <= bid_limit <= MAX_BID_LIMIT:
        message = f"The bid limit must be from 1 to {MAX_BID_LIMIT}."
        faults.append(Fault(ErrorCode.LIMIT_EXCEEDED, message, ("bid_limit",)))
    refuse_if_any(faults)
    names = [str(block) for block in parsed or old.blocks]
    if day := next_day(tx):
        _lapse_bids(tx, day, kept_blocks=names)
    stored = {"blocks": names, "bid_limit": bid_limit or old.bid_limit}
    put_setting(tx.session, _POLICY, stored)
    tx.record("must_run.policy_set", "policy", stored)


def end_bid(tx: Tx, bid: MustRunBidRow, first_without: date, status: MustRunBidStatus) -> None:
    bid.last_day = max(bid.first_day, first_without) - DAY
    bid.status, bid.ended_at = status, tx.received_at
    seal = seal_of(bid.last_day + DAY)
    tx.record(f"must_run.bid_{status.lower()}", bid.id, participant=bid.generator, sealed_in=seal)


def _lapse_bids(tx: Tx, first_without: date, kept_blocks: Sequence[str]) -> None:
    orphans = select(MustRunBidRow).where(
        MustRunBidRow.status == MustRunBidStatus.PLACED,
        MustRunBidRow.last_day >= first_without,
        col(MustRunBidRow.block).not_in(kept_blocks),
    )
    for bid in tx.session.exec(orphans).all():
        end_bid(tx, bid, first_without, MustRunBidStatus.LAPSED)


def _first_unscheduled_day(tx: Tx) -> date:
    latest = tx.session.exec(select(func.max(MustRunAuctionRow.day))).one()
    return max(first_open_day(tx.now), latest + DAY) if latest else first_open_day(tx.now)
