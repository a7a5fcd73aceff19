"""A sandbox made from a real market's backup, with none of its bids, accounts or keys."""

from collections.abc import Sequence

from sqlalchemy import func
from sqlmodel import Session, col, select

from domain.auction.status import AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.must_run.status import MustRunStatus
from domain.participants import CLEARING_MANAGER_CODE, ParticipantRole, ParticipantStatus
from services.access.keys import create_signing_key
from services.actor import SYSTEM
from services.clearing.stages import CLEAR_JOB
from services.clock import set_clock
from services.log_start import begin_log
from services.market import Market, Tx
from services.must_run import auctions as must_run
from services.must_run.steps import CLEAR_JOB as MUST_RUN_JOB
from services.queueing import queue_job
from services.records.auctions import auctions_in_progress, set_status
from services.records.participants import all_participants
from services.records.rehearsal import mark_rehearsal
from services.register.past_auctions import earlier_imports_are_due, record_earlier_imports
from services.register.reversal import REVERSED_EVENT
from services.sandbox import visitors
from services.sandbox.scrubbing import scrub
from store import events
from store.copying import copy_tables
from store.database import Database
from store.tables.must_run import MustRunAuctionRow
from store.tables.register import FtrRow

_TRADERS = 2


def make_rehearsal(market: Market, backup: Database, companies: Sequence[str] = ()) -> None:
    """All or nothing, into a new market. `backup` is an unpacked copy, which this changes.

    The clock starts at the backup's last event. The ready-made trader and its rival act for
    `companies`, or else for those that hold the most FTRs.
    """
    with backup.write() as source, market.database.write() as target:
        if events.head(target)[0]:
            message = f"{market.database} already holds a market. Rehearse in an empty one."
            raise refusal(ErrorCode.NOT_EMPTY, message)
        last = events.read_backwards(source, None, events.EVERY_EVENT, 1)
        history = scrub(source)
        copy_tables(source.connection(), target.connection())
        _chain_again(target, history)
        tx = Tx(market, target, SYSTEM)
        set_clock(tx, last[0].at if last else market.wall())
        mark_rehearsal(tx, _traders(tx, companies))
        market.is_sandbox = True
        tx.record("rehearsal.began", "rehearsal")
        create_signing_key(tx)
        if earlier_imports_are_due(tx):
            record_earlier_imports(tx)
        _clear_again(tx)
        begin_log(tx)
        visitors.add_users(tx)


def _chain_again(session: Session, history: Sequence[events.Event]) -> None:
    """With new cursors, so that the gaps do not count the bids."""
    cursors: dict[int, int] = {}
    for event in history:
        data = event.data
        if event.kind == REVERSED_EVENT:  # It names its import by cursor.
            data = data | {"import": cursors[data["import"]]}
        cursors[event.cursor] = events.append(
            session,
            at=event.at,
            kind=event.kind,
            subject=event.subject,
            actor=event.actor,
            participant=event.participant,
            sealed_in=None,
            data=data,
        )


def _traders(tx: Tx, chosen: Sequence[str]) -> list[str]:
    rows = [
        row
        for row in all_participants(tx)
        if row.status is not ParticipantStatus.CANCELLED and row.code != CLEARING_MANAGER_CODE
    ]
    codes = [row.code for row in rows]
    if len(chosen) > _TRADERS:
        message = "Name at most two companies: the trader's, and then its rival's."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message)
    for code in chosen:
        if code not in codes:
            message = f"The backup has no participant {code[:40]!r} whose users can sign in."
            raise refusal(ErrorCode.NOT_FOUND, message)
    counts = select(col(FtrRow.holder), func.count()).group_by(col(FtrRow.holder))
    held = dict(tx.session.exec(counts).all())
    rows.sort(
        key=lambda row: (
            ParticipantRole.FTR not in row.roles,
            row.status is not ParticipantStatus.ACTIVE,
            -held.get(row.code, 0),
        )
    )
    return list(dict.fromkeys([*chosen, *(row.code for row in rows)]))[:_TRADERS]


def _clear_again(tx: Tx) -> None:
    """An auction that had closed and was not yet published clears again, with no bids."""
    for auction in auctions_in_progress(tx):
        if auction.status not in (AuctionStatus.SCHEDULED, AuctionStatus.OPEN):
            set_status(tx, auction, AuctionStatus.CLOSED)
            queue_job(tx, CLEAR_JOB, auction.name)
    waiting = col(MustRunAuctionRow.status).in_([MustRunStatus.CLOSED, MustRunStatus.FAILED])
    for rights in tx.session.exec(select(MustRunAuctionRow).where(waiting)).all():
        must_run.set_status(tx, rights, MustRunStatus.CLOSED)
        queue_job(tx, MUST_RUN_JOB, rights.day)
