"""Allocation Plan 3.14: a checked result enters the register, in one transaction, once."""

import hashlib
from dataclasses import dataclass
from datetime import datetime

from sqlmodel import col, select

from domain.auction.status import ENDED_CODES, AuctionStatus
from domain.calendar.rules import ended_period_faults
from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal, refuse_if_any
from domain.garbage import collection_paused
from domain.participants import Scope
from domain.sharing import columns_of
from formats.auction_export import holdings_csv
from services.auctions.lateness import delayed_until
from services.clearing.editions import breaks_current_rules
from services.clearing.exclusions import barred_bidders, clear_again
from services.clearing.policy import clearing_policy
from services.clearing.proofs import result_entry
from services.clearing.results import book_of, results_of, trades_of
from services.clearing.stages import mark_failed
from services.market import Tx
from services.prudential.awards import prepare_charges
from services.records.auctions import STATUS_EVENT, get_auction, set_status
from services.register import holdings
from services.register.ledger import PreparedAwards, awards_basis, prepare_awards, save_awards
from services.steps import Due, Step
from store import events, log
from store.bulk import Batch
from store.tables.auctions import AuctionRow
from store.tables.clearing import AwardRow, PeriodResultRow

PUBLISHED_EVENT = "auction.published"
_AWARD_KEY = ("auction", "period", "portfolio_id", "position")


class _Outdated(Refusal):
    """The timetable can mend this by itself, by clearing the same bids again."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PreparedPublication:
    """All that a publication writes, worked out before it takes the write lock."""

    basis: tuple[object, ...]
    """What it was worked out from. If that has changed, publication works it out again."""
    awards: PreparedAwards
    updates: tuple[Batch, ...]
    log_facts: dict[str, object]
    log_files: dict[str, bytes]


def prepare_publication(tx: Tx, name: str) -> PreparedPublication | None:
    """The slow part, for a read transaction. None if publishing now would be refused."""
    tx.require(Scope.OPERATOR)
    try:
        return _prepare(tx, name, _publishable(tx, name, None))
    except Refusal:
        return None


def publish_auction(tx: Tx, name: str, prepared: PreparedPublication | None = None) -> str:
    """Writers take turns, so of a publication and a suspension the second finds the first.

    Without what `prepare_publication` gave, it does that work too while it holds the lock.
    """
    tx.require(Scope.OPERATOR)
    return _publish(tx, name, tx.now, prepared)


def _publish(tx: Tx, name: str, as_at: datetime, prepared: PreparedPublication | None) -> str:
    results = _publishable(tx, name, as_at)
    if prepared is None or prepared.basis != _basis(tx, name):
        prepared = _prepare(tx, name, results)
    save_awards(tx, prepared.awards, prepared.log_facts, prepared.log_files)
    for batch in prepared.updates:
        batch.update(tx.session)
    set_status(tx, get_auction(tx, name), AuctionStatus.PUBLISHED)
    tx.record(PUBLISHED_EVENT, name, {"periods": [result.period for result in results]})
    return name


def _basis(tx: Tx, name: str) -> tuple[object, ...]:
    """A result is replaced only by way of a change of status, so the latest one identifies it."""
    changes = events.read_backwards(tx.session, None, events.EventFilter([STATUS_EVENT], name), 1)
    logged = [log.latest_index(tx.session, kind, name) for kind in ("window", "portfolio")]
    return name, changes, logged, awards_basis(tx)


def _publishable(tx: Tx, name: str, as_at: datetime | None) -> list[PeriodResultRow]:
    """The checks that are quick, and so are always made under the lock."""
    auction = get_auction(tx, name)
    if auction.status is not AuctionStatus.CLEARED:
        code = ENDED_CODES.get(auction.status, ErrorCode.NOT_CLEARED)
        message = f"{name} is {auction.status.lower()}. Only a cleared auction can be published."
        raise refusal(code, message, "auction")

    if barred := barred_bidders(tx, auction):
        message = f"{', '.join(barred)} may no longer win in {name}. It must be cleared again."
        raise refusal(ErrorCode.STALE_RESULT, message, "auction")

    results = results_of(tx, name)
    if as_at is not None:
        refuse_if_any(ended_period_faults(name, [result.period for result in results], as_at))
    return results


@collection_paused()
def _prepare(tx: Tx, name: str, results: list[PeriodResultRow]) -> PreparedPublication:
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
    posted = prepare_awards(tx, name, trades_of(awards))
    bought = posted.postings.awarded
    keys = columns_of([awards[place] for place in bought], *_AWARD_KEY)
    links = dict(zip(_AWARD_KEY, keys, strict=True))
    links["new_ftr_id"] = [str(ftr.id) for ftr in bought.values()]
    facts, files = result_entry(tx, name, results)
    return PreparedPublication(
        basis=_basis(tx, name),
        awards=posted,
        updates=(
            Batch(tx.session, AwardRow.metadata.tables["award"], links),
            prepare_charges(tx, name, awards),
        ),
        log_facts=facts,
        log_files=files,
    )


def _next_publication(tx: Tx) -> Due | None:
    cleared = select(AuctionRow).where(AuctionRow.status == AuctionStatus.CLEARED)
    auction = tx.session.exec(cleared.order_by(col(AuctionRow.results_at)).limit(1)).first()
    if auction is None or not clearing_policy(tx).publish_automatically:
        return None
    return Due(auction.results_at, auction.name, f"{auction.name}'s results are published")


def _publish_when_due(tx: Tx, name: str, prepared: PreparedPublication | None = None) -> None:
    if barred_bidders(tx, auction := get_auction(tx, name)):
        clear_again(tx, auction)
        return
    as_at = tx.now
    if tx.market.is_sandbox:  # A jump of its clock does not make a result late.
        awaited = [name, "clearing"], [STATUS_EVENT, "clearing.policy_set"]
        as_at = delayed_until(tx, get_auction(tx, name).results_at, *awaited)
    try:
        with tx.session.begin_nested():
            _publish(tx, name, as_at, prepared)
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


PUBLISH_RESULTS = Step(
    _next_publication, _publish_when_due, prepare_publication, act_prepared=_publish_when_due
)
