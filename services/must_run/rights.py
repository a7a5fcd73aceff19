"""Authorisations to offer at zero, and their transfer."""

import uuid
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from sqlmodel import col, or_, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.must_run.blocks import TimeBlock
from domain.must_run.rights import Rights, split
from domain.must_run.status import MustRunTransferStatus
from domain.participants import ParticipantRole, Scope
from domain.periods import nz_text, trading_periods_in
from domain.quantities import quantity_faults
from services.market import Tx
from services.must_run.access import acting_generator, whose
from services.records.participants import get_participant, require_active
from services.steps import Due, Step
from store.paging import Page, PageRequest, paginate
from store.tables.must_run import MustRunAuthorisationRow, MustRunTransferRow

AUTHORISATION_EVENT = "must_run.authorisation"
TRANSFER_EVENT = "must_run.transfer"
MAX_PENDING_TRANSFERS = 20


def issue(
    tx: Tx,
    generator: str,
    day: date,
    block: str,
    rights: Rights,
    price: Decimal,
    transfer_id: str | None = None,
) -> None:
    """Part I, VI 1.2 and 2.15: a quantity, its trading periods and the amount to pay."""
    row = MustRunAuthorisationRow(
        id=str(uuid.uuid4()),
        day=day,
        block=block,
        generator=generator,
        issued_mw=rights.volume_mw,
        volume_mw=rights.volume_mw,
        price=price,
        amount=rights.amount,
        issued_at=tx.now,
        transfer_id=transfer_id,
    )
    tx.session.add(row)
    tx.record(AUTHORISATION_EVENT, row.id, participant=generator)


def authorisations_by_id(tx: Tx, ids: Collection[str]) -> dict[str, MustRunAuthorisationRow]:
    own = whose(tx, None)
    statement = select(MustRunAuthorisationRow).where(col(MustRunAuthorisationRow.id).in_(ids))
    return {row.id: row for row in tx.session.exec(statement) if own in (None, row.generator)}


def list_authorisations(
    tx: Tx, page: PageRequest, generator: str | None, days: tuple[date, date], newest_first: bool
) -> Page[MustRunAuthorisationRow]:
    table = MustRunAuthorisationRow
    statement = select(table).where(col(table.day).between(*days))
    if code := whose(tx, generator):
        statement = statement.where(table.generator == code)
    order = [table.day, table.block, table.generator, table.issued_at, table.id]
    return paginate(tx.session, statement, order, page, descending=newest_first)


def may_offer_at_zero(
    tx: Tx, generator: str | None, day: date, trading_period: int, volume_mw: Decimal
) -> tuple[bool, Decimal]:
    """Part I, VI 1.9 and 1.14: whether it may, over all of its plant, and the MW that it holds."""
    code = whose(tx, generator)
    if code is None:
        raise refusal(ErrorCode.REQUIRED, "Name the generator.", "generator")
    get_participant(tx, code, "generator")
    faults = quantity_faults(volume_mw, "MW", "mw")
    if not 1 <= trading_period <= trading_periods_in(day):
        message = f"{day} has trading periods 1 to {trading_periods_in(day)}."
        faults.append(Fault(ErrorCode.INVALID_TRADING_PERIOD, message, ("trading_period",)))
    refuse_if_any(faults)
    table = MustRunAuthorisationRow
    rows = tx.session.exec(select(table).where(table.generator == code, table.day == day))
    held = (r for r in rows if trading_period in TimeBlock.parse(r.block).trading_periods(day))
    held_mw = sum((row.volume_mw for row in held), Decimal("0.0"))
    return volume_mw <= held_mw, held_mw


def propose_transfer(
    tx: Tx, authorisation_id: str, transferee: str, volume_mw: Decimal | None
) -> str:
    """Part I, VI 1.13. The payment goes with the rights, so the other generator must accept."""
    transferor = acting_generator(tx)
    held = authorisations_by_id(tx, [authorisation_id]).get(authorisation_id)
    if held is None:
        raise refusal(
            ErrorCode.NOT_FOUND, "You have no authorisation with that id.", "authorisation_id"
        )
    require_active(tx, transferee, ParticipantRole.GENERATOR, "transferee")
    if transferee == transferor:
        raise refusal(
            ErrorCode.INVALID_TRANSFER, "A generator cannot transfer to itself.", "transferee"
        )
    starts_at = TimeBlock.parse(held.block).starts_at(held.day)
    if tx.now >= starts_at:
        raise refusal(ErrorCode.WINDOW_CLOSED, f"The time block began at {nz_text(starts_at)}.")
    if not held.volume_mw:
        raise refusal(ErrorCode.INSUFFICIENT_RIGHTS, "All of these rights have been transferred.")
    whole = Rights(held.volume_mw, held.amount)
    _, moved = split(whole, held.volume_mw if volume_mw is None else volume_mw)
    promised = tx.session.exec(
        select(col(MustRunTransferRow.volume_mw)).where(
            MustRunTransferRow.authorisation_id == held.id,
            MustRunTransferRow.status == MustRunTransferStatus.PENDING,
        )
    ).all()
    if sum(promised) + moved.volume_mw > held.volume_mw:
        message = f"Pending transfers already promise {sum(promised)} of the {held.volume_mw} MW."
        raise refusal(ErrorCode.INSUFFICIENT_RIGHTS, message, "mw")
    if len(promised) >= MAX_PENDING_TRANSFERS:
        message = f"An authorisation has at most {MAX_PENDING_TRANSFERS} pending transfers."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message)
    row = MustRunTransferRow(
        id=str(uuid.uuid4()),
        authorisation_id=held.id,
        day=held.day,
        block=held.block,
        transferor=transferor,
        transferee=transferee,
        volume_mw=moved.volume_mw,
        price=held.price,
        amount=moved.amount,
        status=MustRunTransferStatus.PENDING,
        proposed_at=tx.now,
        expires_at=starts_at,
    )
    tx.session.add(row)
    _tell_both(tx, row)
    return row.id


def accept_transfer(tx: Tx, transfer_id: str) -> str:
    transferee = acting_generator(tx)
    row = _pending(tx, transfer_id)
    if row.transferee != transferee:
        raise refusal(ErrorCode.FORBIDDEN, f"Only {row.transferee} can accept this transfer.")
    require_active(tx, row.transferor, ParticipantRole.GENERATOR)
    held = tx.session.get_one(MustRunAuthorisationRow, row.authorisation_id)
    kept, moved = split(Rights(held.volume_mw, held.amount), row.volume_mw)
    held.volume_mw, held.amount, row.amount = kept.volume_mw, kept.amount, moved.amount
    tx.record(AUTHORISATION_EVENT, held.id, participant=held.generator)
    issue(tx, transferee, row.day, row.block, moved, row.price, row.id)
    return _end(tx, row, MustRunTransferStatus.ACCEPTED)


def cancel_transfer(tx: Tx, transfer_id: str) -> str:
    """Either generator may, until it is accepted."""
    tx.require(Scope.BIDDER)
    return _end(tx, _pending(tx, transfer_id), MustRunTransferStatus.CANCELLED)


def transfers_by_id(tx: Tx, ids: Collection[str]) -> dict[str, MustRunTransferRow]:
    own = whose(tx, None)
    rows = tx.session.exec(select(MustRunTransferRow).where(col(MustRunTransferRow.id).in_(ids)))
    return {row.id: row for row in rows if own in (None, row.transferor, row.transferee)}


def list_transfers(
    tx: Tx, page: PageRequest, status: MustRunTransferStatus | None, newest_first: bool
) -> Page[MustRunTransferRow]:
    table = MustRunTransferRow
    statement = select(table)
    if own := whose(tx, None):
        statement = statement.where(or_(table.transferor == own, table.transferee == own))
    if status is not None:
        statement = statement.where(table.status == status)
    order = [table.proposed_at, table.id]
    return paginate(tx.session, statement, order, page, descending=newest_first)


def _pending(tx: Tx, transfer_id: str) -> MustRunTransferRow:
    row = transfers_by_id(tx, [transfer_id]).get(transfer_id)
    if row is None:
        raise refusal(ErrorCode.NOT_FOUND, "You are party to no transfer with that id.", "id")
    if row.status is not MustRunTransferStatus.PENDING:
        raise refusal(
            ErrorCode.WRONG_STATUS, f"The transfer is already {row.status.lower()}.", "id"
        )
    if tx.now >= row.expires_at:
        raise refusal(
            ErrorCode.WINDOW_CLOSED, f"The time block began at {nz_text(row.expires_at)}."
        )
    return row


def _end(tx: Tx, row: MustRunTransferRow, status: MustRunTransferStatus) -> str:
    row.status, row.ended_at = status, tx.now
    _tell_both(tx, row)
    return row.id


def _tell_both(tx: Tx, row: MustRunTransferRow) -> None:
    for party in (row.transferor, row.transferee):
        tx.record(TRANSFER_EVENT, row.id, {"status": row.status}, participant=party)


def _overdue(tx: Tx) -> Due | None:
    """Only once it is due: the public timetable must not show that a transfer is pending."""
    table = MustRunTransferRow
    overdue = select(table).where(
        table.status == MustRunTransferStatus.PENDING, table.expires_at <= tx.now
    )
    row = tx.session.exec(overdue.order_by(col(table.id)).limit(1)).first()
    return Due(row.expires_at, row.id, "A must-run transfer expires") if row else None


def _expire(tx: Tx, transfer_id: str) -> None:
    _end(tx, tx.session.get_one(MustRunTransferRow, transfer_id), MustRunTransferStatus.EXPIRED)


EXPIRE_TRANSFER = Step(_overdue, _expire)
