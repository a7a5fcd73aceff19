"""Settling a period again, on corrected prices, rentals or excess. Earlier revisions stay."""

import hashlib
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from functools import partial

from sqlalchemy import func
from sqlmodel import select

from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal, refuse_if_any
from domain.participants import Scope
from domain.periods import Month
from domain.settlement.deliveries import Changes
from domain.settlement.hedge_values import hedge_values_to_date, hubs_of
from domain.settlement.payments import Settlement, factor_as_decimal, settle, total
from domain.settlement.prices import MAX_NAMED, HubPrice
from domain.settlement.wash_ups import WashUp, wash_ups
from domain.text import MAX_REASON, text_faults
from domain.units import from_cents, to_cents
from services.market import Tx
from services.records.approvals import Proposal, second_person
from services.records.settlement_revisions import get_revision, payments_of
from services.records.settlements import SETTLEMENT_READERS
from services.register.resettling import prepare_resettled, save_resettled
from services.rentals.advice import ADVISED_EVENT, revisions_by_period
from services.settlement import prices, settling
from services.settlement.adequacy import raise_due_reviews
from services.settlement.log_entries import log_settlement, payments_table, wash_ups_table
from services.settlement.positions import differences
from services.settlement.prices import PriceFile
from store import log
from store.bulk import Batch
from store.register import entries
from store.tables.prices import PriceFileRow
from store.tables.rentals import RentalsRevisionRow
from store.tables.settlement import ExcessRow, RevisedPaymentRow, SettlementRevisionRow, WashUpRow

REVISED_EVENT = "settlement.revised"
_PAYMENTS = RevisedPaymentRow.metadata.tables["revised_ftr_payment"]
_COMPARED = {
    "Rentals advised": "rentals_advised",
    "Loss and constraint excess": "loss_and_constraint_excess",
    "Account": "amount",
    "Hedge values": "provisional_hedge_values",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Correction:
    """What a request corrects. Corrected rentals come from the market cases on record."""

    period: Month
    prices: PriceFile | None = None
    excess: Decimal | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Trial:
    """What a correction would give."""

    revision: int
    previous: Settlement
    revised: Settlement
    price_changes: Changes
    wash_ups: list[WashUp]


@dataclass(frozen=True, slots=True, kw_only=True)
class PreparedRevision:
    """All that a revision writes, worked out before it takes the write lock."""

    correction: Correction
    reason: str
    basis: tuple[object, ...]
    trial: Trial
    final_hedge_values: Decimal
    payments: Batch
    register: entries.Draft
    log_table: bytes
    unlogged_first_table: bytes | None
    """The first settlement's payments, if it was made before the public log began."""


def read_correction(
    tx: Tx, period: Month, file: tuple[str, bytes] | None = None, excess: Decimal | None = None
) -> Correction:
    """`file` is the name and content of a file of corrected prices, for all or part of a month."""
    tx.require(*SETTLEMENT_READERS)
    get_revision(tx, period)
    if excess is not None:
        refuse_if_any(settling.excess_faults(excess, "loss_and_constraint_excess"))
    if file is None:
        return Correction(period=period, excess=excess)
    try:
        read = prices.parse_price_file(tx, *file)
    except Refusal as refused:
        faults = (replace(each, path=("prices", *each.path[1:])) for each in refused.faults)
        raise Refusal(*faults) from None
    refuse_if_any([f for price in read.prices if (f := _price_fault(period, price))][:MAX_NAMED])
    return Correction(period=period, prices=read, excess=excess)


def _price_fault(period: Month, price: HubPrice) -> Fault | None:
    if Month.of(price.day) != period:
        message = f"{price.origin}: {price.day} is not in {period}. Send only that month's prices."
        return Fault(ErrorCode.INVALID_FILE, message, ("prices",))
    if not price.final:
        message = f"{price.origin}: The price is interim, and a month settles only on final ones."
        return Fault(ErrorCode.INTERIM_PRICE, message, ("prices",))
    return None


def try_correction(tx: Tx, correction: Correction) -> Trial:
    """Allocation Plan 2.9 again, for the same holders, under the month's own policy on the excess.

    It saves nothing, and refuses what `resettle_period` would.
    """
    tx.require(*SETTLEMENT_READERS)
    period, last = correction.period, get_revision(tx, correction.period)
    previous = Settlement(period, last.account, tuple(payments_of(tx, period, last.revision)))
    holdings = [payment.holding for payment in previous.payments]
    products = {holding.product for holding in holdings if holding.volume_mw}
    corrected = correction.prices.prices if correction.prices else []
    month, changes = prices.prices_if_corrected(tx, period, corrected)
    rentals, faults = _rentals(tx, period, whole_excess=last.whole_excess)
    refuse_if_any(faults + month.faults(hubs_of(products)))

    excess = last.loss_and_constraint_excess if correction.excess is None else correction.excess
    revised = settle(
        period,
        holdings,
        hedge_values_to_date(month, products),
        differences(tx, period=period),
        rentals_advised=rentals,
        loss_and_constraint_excess=from_cents(to_cents(excess)),
        whole_excess=last.whole_excess,
    )
    if revised == previous and not changes.added and not changes.replaced:
        message = (
            f"The prices, rentals and excess of {period} are as they were in revision "
            f"{last.revision}, so there is nothing to wash up."
        )
        raise refusal(ErrorCode.NOTHING_TO_SETTLE, message, "period")
    number = last.revision + 1
    washed = wash_ups(
        previous.payments,
        revised.payments,
        period=period,
        revision=number,
        billing_period=Month.of(tx.now),
    )
    return Trial(
        revision=number, previous=previous, revised=revised, price_changes=changes, wash_ups=washed
    )


def _latest_rentals(tx: Tx, period: Month) -> RentalsRevisionRow | None:
    """Those made after settlement count too, though they have not been advised."""
    return next(reversed(revisions_by_period(tx, [period])[period]), None)


def _rentals(tx: Tx, period: Month, *, whole_excess: bool) -> tuple[Decimal | None, list[Fault]]:
    amount = row.amounts.total if (row := _latest_rentals(tx, period)) else None
    return amount, [] if whole_excess else settling.rentals_faults(tx, period, amount)


def _basis(tx: Tx, period: Month) -> tuple[object, ...]:
    """All that a trial reads, with a revision standing for the FTRs and a file for the prices."""
    last = get_revision(tx, period)
    return (
        last.revision,
        Month.of(tx.now),
        entries.revision(tx.session),
        tx.session.scalar(select(func.max(PriceFileRow.id))),
        _rentals(tx, period, whole_excess=last.whole_excess),
    )


def _require_settler(tx: Tx, correction: Correction) -> None:
    tx.require(*settling.SETTLERS)
    if correction.excess is not None and not tx.actor.has(Scope.CLEARING_MANAGER):
        message = "Only the Clearing Manager can correct the loss and constraint excess."
        raise refusal(ErrorCode.INVALID_INPUT, message, "loss_and_constraint_excess")


def prepare_revision(tx: Tx, correction: Correction, reason: str) -> PreparedRevision:
    """The slow part, for a read transaction."""
    _require_settler(tx, correction)
    refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    period, trial = correction.period, try_correction(tx, correction)
    amounts = {each.holding.ftr_id: each.amount for each in trial.revised.payments}
    is_logged = log.latest_index(tx.session, "settlement", str(period)) is not None
    return PreparedRevision(
        correction=correction,
        reason=reason.strip(),
        basis=_basis(tx, period),
        trial=trial,
        final_hedge_values=trial.revised.final_hedge_values,
        payments=settling.payments_batch(tx, _PAYMENTS, trial.revised),
        register=prepare_resettled(tx, period, amounts),
        log_table=payments_table(trial.revised),
        unlogged_first_table=None if is_logged else payments_table(trial.previous),
    )


def resettle_period(tx: Tx, prepared: PreparedRevision) -> int:
    """Give the new revision's number. It commits together with the corrections that it rests on."""
    correction, period = prepared.correction, prepared.correction.period
    _require_settler(tx, correction)
    if prepared.basis != _basis(tx, period):
        prepared = prepare_revision(tx, correction, prepared.reason)
    second_person(tx, "RESETTLEMENT", partial(_proposal, prepared))
    trial, account = prepared.trial, prepared.trial.revised.account
    if prepared.unlogged_first_table is not None:
        # Before the corrections, so that the audit checks it on the prices that it used.
        log_settlement(tx, trial.previous, table=prepared.unlogged_first_table, carried_over=True)
    _save_corrections(tx, prepared)
    _save_revision(tx, prepared)
    facts = {"reason": prepared.reason, "billing_period": Month.of(tx.now)}
    files = {"wash-ups.csv": wash_ups_table(trial.wash_ups)}
    log_settlement(
        tx, trial.revised, trial.revision, table=prepared.log_table, files=files, **facts
    )
    summary = {
        "revision": trial.revision,
        "scaling_factor": factor_as_decimal(account.scaling_factor),
        "wash_ups": {each.participant: each.amount for each in trial.wash_ups},
    }
    tx.record(REVISED_EVENT, period, asdict(account) | facts | summary)
    raise_due_reviews(tx)
    return trial.revision


def _save_corrections(tx: Tx, prepared: PreparedRevision) -> None:
    correction, period = prepared.correction, prepared.correction.period
    if correction.prices is not None:
        prices.save_price_file(tx, correction.prices, prepared.trial.price_changes, prepared.reason)
    if correction.excess is not None:
        tx.session.merge(ExcessRow(period=period, amount=correction.excess))
        tx.record("settlement.excess_set", period, {"amount": correction.excess})
    if (rentals := _latest_rentals(tx, period)) and not rentals.advised:
        rentals.advised = True
        data = {"revision": rentals.number, "amount": rentals.amounts.total}
        data |= {"due_at": rentals.due_at, **rentals.amounts.by_part()}
        tx.record(ADVISED_EVENT, period, data)


def _save_revision(tx: Tx, prepared: PreparedRevision) -> None:
    period, trial = prepared.correction.period, prepared.trial
    first = get_revision(tx, period, 1)
    tx.session.add(
        SettlementRevisionRow(
            period=period,
            revision=trial.revision,
            reason=prepared.reason,
            settled_at=tx.now,
            final_hedge_values=prepared.final_hedge_values,
            differences_billed=first.differences_billed,
            wash_ups_billed=first.wash_ups_billed,
            ftr_count=len(trial.revised.payments),
            **asdict(trial.revised.account),
        )
    )
    tx.session.add_all(WashUpRow.of(each) for each in trial.wash_ups)
    prepared.payments.insert(tx.session, period=period, revision=trial.revision)
    save_resettled(tx, period, prepared.register)


def _proposal(prepared: PreparedRevision) -> Proposal:
    correction, trial, file = prepared.correction, prepared.trial, prepared.correction.prices
    facts: dict[str, object] = {"Reason": prepared.reason}
    if file is not None:
        facts["Price file"] = f"{file.name}, SHA-256 {hashlib.sha256(file.content).hexdigest()}"
        facts["Prices replaced"] = f"{len(trial.price_changes.replaced):,}"
    before, after = trial.previous.account, trial.revised.account
    for label, name in _COMPARED.items():
        was, now = (getattr(account, name) for account in (before, after))
        facts[label] = " → ".join("none" if each is None else f"${each:,}" for each in (was, now))
    factors = (factor_as_decimal(account.scaling_factor) for account in (before, after))
    facts["Scaling factor"] = " → ".join(f"{factor:f}" for factor in factors)
    facts["Sum of the wash-ups"] = f"${total(each.amount for each in trial.wash_ups):,}"
    return Proposal(
        title=f"Settle {correction.period} again, as revision {trial.revision}",
        facts=facts,
        table=wash_ups_table(trial.wash_ups),
        arguments={
            "period": str(correction.period),
            "reason": prepared.reason,
            "name": file and file.name,
            "excess": None if correction.excess is None else f"{correction.excess:f}",
        },
        file=file.content if file else None,
        approvers=[Scope.CLEARING_MANAGER],
    )
