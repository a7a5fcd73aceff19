"""Allocation Plan 3.14: a checked result enters the register, in one transaction, once."""

import hashlib
from datetime import datetime

from sqlalchemy import update
from sqlmodel import col, select

from domain.auction.status import ENDED_CODES, AuctionStatus
from domain.calendar.rules import ended_period_faults
from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal, refuse_if_any
from domain.participants import Scope
from formats.auction_export import holdings_csv
from services.auctions.lateness import delayed_until
from services.clearing.editions import breaks_current_rules
from services.clearing.exclusions import barred_bidders, clear_again
from services.clearing.policy import clearing_policy
from services.clearing.proofs import result_entry
from services.clearing.results import book_of, results_of, trade_of
from services.clearing.stages import mark_failed
from services.market import Tx
from services.prudential.awards import charge_awards
from services.records.auctions import STATUS_EVENT, get_auction, set_status
from services.register import holdings, post_awards
from services.steps import Due, Step
from store.tables.auctions import AuctionRow
from store.tables.clearing import AwardRow

PUBLISHED_EVENT = "auction.published"


class _Outdated(Refusal):
    """The timetable can mend this by itself, by clearing the same bids again."""


def publish_auction(tx: Tx, name: str) -> str:
    """Writers take turns, so of a publication and a suspension the second finds the first."""
    tx.require(Scope.OPERATOR)
    return _publish(tx, name, tx.now)


def _publish(tx: Tx, name: str, as_at: datetime) -> str:
    auction = get_auction(tx, name)
    if auction.status is not AuctionStatus.CLEARED:
        code = ENDED_CODES.get(auction.status, ErrorCode.NOT_CLEARED)
        message = f"{name} is {auction.status.lower()}. Only a cleared auction can be published."
        raise refusal(code, message, "auction")

    if barred := barred_bidders(tx, auction):
        message = f"{', '.join(barred)} may no longer win in {name}. It must be cleared again."
        raise refusal(ErrorCode.STALE_RESULT, message, "auction")

    results = results_of(tx, name)
    refuse_if_any(ended_period_faults(name, [result.period for result in results], as_at))
    for result in results:
        held_now = hashlib.sha256(holdings_csv(holdings(tx, result.period))).hexdigest()
        if held_now != result.holdings_sha256:
            message = (
                f"The FTRs held for {result.period} have changed since {name} was cleared. "
                "It must be cleared again."
            )
            raise refusal(ErrorCode.STALE_RESULT, message, "auction")
        if breaks_current_rules(tx, result):
            message = (
                f"{name} was cleared under earlier rules, and its awards for {result.period} "
                "overload the grid. It must be cleared again."
            )
            raise _Outdated(Fault(ErrorCode.STALE_RESULT, message, ("auction",)))

    awards = [row for each in results for row in book_of(tx, name, each.period, cleared_only=True)]
    trades = [trade_of(row) for row in awards]
    postings = post_awards(tx, name, trades, *result_entry(tx, name, results))
    links = [
        {
            key: getattr(awards[place], key)
            for key in ("auction", "period", "portfolio_id", "position")
        }
        | {"new_ftr_id": str(ftr.id)}
        for place, ftr in postings.awarded.items()
    ]
    if links:
        tx.session.exec(update(AwardRow), params=links)
    charge_awards(tx, name, awards)
    set_status(tx, auction, AuctionStatus.PUBLISHED)
    tx.record(PUBLISHED_EVENT, name, {"periods": [result.period for result in results]})
    return name


def _next_publication(tx: Tx) -> Due | None:
    cleared = select(AuctionRow).where(AuctionRow.status == AuctionStatus.CLEARED)
    auction = tx.session.exec(cleared.order_by(col(AuctionRow.results_at)).limit(1)).first()
    if auction is None or not clearing_policy(tx).publish_automatically:
        return None
    return Due(auction.results_at, auction.name, f"{auction.name}'s results are published")


def _publish_when_due(tx: Tx, name: str) -> None:
    if barred_bidders(tx, auction := get_auction(tx, name)):
        clear_again(tx, auction)
        return
    as_at = tx.now
    if tx.market.is_sandbox:  # A jump of its clock does not make a result late.
        awaited = [name, "clearing"], [STATUS_EVENT, "clearing.policy_set"]
        as_at = delayed_until(tx, get_auction(tx, name).results_at, *awaited)
    try:
        with tx.session.begin_nested():
            _publish(tx, name, as_at)
    except _Outdated:
        clear_again(tx, get_auction(tx, name))
    except Refusal as refused:
        # Trying again would fail again, and hold up the auctions behind this one.
        fault = refused.faults[0]
        why = (
            fault.message
            if fault.code in (ErrorCode.STALE_RESULT, ErrorCode.PERIOD_ENDED)
            else f"The register refused it: {fault.code}."
        )
        mark_failed(tx, get_auction(tx, name), f"The result could not be published. {why}")


PUBLISH_RESULTS = Step(_next_publication, _publish_when_due)
