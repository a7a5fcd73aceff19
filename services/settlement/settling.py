"""A period's first settlement, which happens exactly once."""

from dataclasses import asdict, dataclass
from decimal import Decimal
from functools import partial

from sqlalchemy import Table, func
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refuse_if_any
from domain.garbage import collection_paused
from domain.participants import Scope
from domain.periods import Month, nz_text
from domain.register.ftrs import Ftr
from domain.settlement.hedge_values import hedge_values_to_date, hubs_of
from domain.settlement.payments import Settlement, factor_as_decimal, paid_in, settle, total
from domain.sharing import columns_of
from domain.units import amount_faults
from services.market import Tx
from services.records.approvals import second_person
from services.records.auctions import auctions_in_progress
from services.records.settlement_revisions import wash_ups_billed
from services.records.settlements import SETTLEMENT_READERS, find_settlement
from services.register import ftrs_of_period
from services.register.ledger import prepare_settled, save_settled
from services.rentals.advice import advised_amount, revisions_by_period
from services.rentals.standing import standing_of
from services.settlement.adequacy import raise_due_reviews
from services.settlement.log_entries import log_settlement, payments_table
from services.settlement.positions import differences, holding_of
from services.settlement.prices import month_prices
from services.settlement.proposals import settlement_proposal
from store.bulk import Batch
from store.register import entries
from store.settings import get_setting, put_setting
from store.tables.prices import PriceFileRow
from store.tables.register import FtrRow
from store.tables.rentals import MarketCaseStatus
from store.tables.settlement import ExcessRow, FtrPaymentRow, SettlementRow

SETTLERS = (Scope.CLEARING_MANAGER, Scope.OPERATOR)
SETTLED_EVENT = "settlement.settled"
_WHOLE_EXCESS = "settlement.whole_excess"
_PAYMENTS = FtrPaymentRow.metadata.tables["ftr_payment"]
# The last part of each is its column's name.
_PAYMENT_FIELDS = (
    *("holding.ftr_id", "holding.holder", "holding.volume_mw", "holding.acquisition_cost"),
    *("holding.product.type", "holding.product.source", "holding.product.sink"),
    *("provisional_hedge_value", "final_hedge_value"),
)


@dataclass(frozen=True, slots=True)
class Preview:
    """A period's inputs, with either its settlement or the faults that prevent one."""

    ftrs: list[Ftr]
    rentals_advised: Decimal | None
    excess: Decimal | None
    faults: list[Fault]
    settlement: Settlement | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class PreparedSettlement:
    """All that a settlement writes, worked out before it takes the write lock."""

    basis: tuple[object, ...]
    """What it was worked out from. If that has changed, settlement works it out again."""
    settlement: Settlement
    final_hedge_values: Decimal
    payments: Batch
    register: entries.Draft
    log_table: bytes


def gives_whole_excess(tx: Tx) -> bool:
    return bool(get_setting(tx.session, _WHOLE_EXCESS, False))


def set_policy(tx: Tx, *, whole_excess: bool) -> None:
    tx.require(Scope.OPERATOR)
    put_setting(tx.session, _WHOLE_EXCESS, whole_excess)
    tx.record("settlement.policy_set", "settlement", {"whole_excess": whole_excess})


def set_excess(tx: Tx, period: Month, amount: Decimal) -> None:
    """Allocation Plan 2.8: the loss and constraint excess, which caps the rentals."""
    tx.require(Scope.CLEARING_MANAGER)
    refuse_if_any(excess_faults(amount, "amount") + period_faults(tx, period))
    tx.session.merge(ExcessRow(period=period, amount=amount))
    tx.record("settlement.excess_set", period, {"amount": amount})


def excess_faults(amount: Decimal, field: str) -> list[Fault]:
    faults = amount_faults(amount, field)
    if not faults and amount < 0:
        message = f"${amount} is negative. For a month with no excess, give 0."
        faults.append(Fault(ErrorCode.INVALID_AMOUNT, message, (field,)))
    return faults


def period_faults(tx: Tx, period: Month) -> list[Fault]:
    """What stops a first settlement, whatever has been delivered."""
    if row := find_settlement(tx, period):
        message = (
            f"{period} was settled on {nz_text(row.settled_at)}. To correct its prices, rentals "
            "or excess, settle it again with resettlePeriod."
        )
        return [Fault(ErrorCode.ALREADY_SETTLED, message, ("period",))]
    if tx.now < period.end:
        message = f"{period} does not end until {nz_text(period.end)}."
        return [Fault(ErrorCode.PERIOD_NOT_ENDED, message, ("period",))]
    return []


def _excess(tx: Tx, period: Month) -> Decimal | None:
    return row.amount if (row := tx.session.get(ExcessRow, period)) else None


def unsettled_periods(tx: Tx) -> list[Month]:
    tx.require(*SETTLEMENT_READERS)
    period = col(FtrRow.period)
    statement = select(period).where(~col(FtrRow.settled), period < Month.of(tx.now))
    return sorted(tx.session.exec(statement.distinct()))


def preview(tx: Tx, period: Month) -> Preview:
    tx.require(*SETTLEMENT_READERS)
    ftrs = ftrs_of_period(tx, period)
    rentals, whole_excess = advised_amount(tx, period), gives_whole_excess(tx)
    excess = _excess(tx, period)
    faults = period_faults(tx, period)
    if not faults and not ftrs:
        faults = [
            Fault(ErrorCode.NOTHING_TO_SETTLE, f"{period} has no FTRs to settle.", ("period",))
        ]
    if faults:
        return Preview(ftrs, rentals, excess, faults)

    faults = _readiness_faults(tx, period, rentals, excess)
    prices, products = month_prices(tx, period), {ftr.product for ftr in ftrs if ftr.volume_mw}
    faults += prices.faults(hubs_of(products))
    if faults or excess is None:
        return Preview(ftrs, rentals, excess, faults)

    settlement = settle(
        period,
        map(holding_of, ftrs),
        hedge_values_to_date(prices, products),
        differences(tx, period=period),
        rentals_advised=rentals,
        loss_and_constraint_excess=excess,
        whole_excess=whole_excess,
    )
    return Preview(ftrs, rentals, excess, [], settlement)


def _readiness_faults(
    tx: Tx, period: Month, rentals: Decimal | None, excess: Decimal | None
) -> list[Fault]:
    faults = [
        Fault(
            ErrorCode.AUCTION_IN_PROGRESS,
            f"{auction.name} offers {period}, and is neither published nor suspended.",
        )
        for auction in auctions_in_progress(tx, period)
    ]
    if not gives_whole_excess(tx):
        faults += rentals_faults(tx, period, rentals)
    if excess is None:
        message = f"The Clearing Manager has not given the loss and constraint excess for {period}."
        faults.append(Fault(ErrorCode.MISSING_EXCESS, message))
    return faults


def rentals_faults(tx: Tx, period: Month, advised: Decimal | None) -> list[Fault]:
    if advised is None:
        return [Fault(ErrorCode.RENTALS_NOT_ADVISED, f"No rentals have been advised for {period}.")]
    # What is settled gets billed, so this waits the moments that a corrected case takes.
    now = standing_of(tx, period)
    if now.cases[MarketCaseStatus.QUEUED]:
        message = f"A market case for {period} is being calculated, and may change its rentals."
        return [Fault(ErrorCode.RENTALS_IN_PROGRESS, message)]
    if now.result_ids != revisions_by_period(tx, [period])[period][-1].result_ids:
        message = f"The cases or patterns have changed since the last advice. {now.coverage}"
        return [Fault(ErrorCode.RENTALS_NOT_FINAL, message)]
    if now.cases[MarketCaseStatus.FAILED]:
        message = f"A market case for {period} has failed. Replace it or withdraw it."
        return [Fault(ErrorCode.RENTALS_NOT_FINAL, message)]
    return []


def _basis(tx: Tx, period: Month) -> tuple[object, ...]:
    """All that `preview` reads, with a revision standing for the FTRs and a file for the prices."""
    rentals, excess = advised_amount(tx, period), _excess(tx, period)
    return (
        period,
        entries.revision(tx.session),
        tx.session.scalar(select(func.max(PriceFileRow.id))),
        (rentals, excess, gives_whole_excess(tx)),
        differences(tx, period=period),
        period_faults(tx, period) + _readiness_faults(tx, period, rentals, excess),
    )


def payments_batch(tx: Tx, table: Table, settlement: Settlement) -> Batch:
    columns = columns_of(settlement.payments, *_PAYMENT_FIELDS)
    names = (name.rpartition(".")[2] for name in _PAYMENT_FIELDS)
    return Batch(tx.session, table, dict(zip(names, columns, strict=True)))


@collection_paused()
def prepare_settlement(tx: Tx, period: Month) -> PreparedSettlement:
    """The slow part, for a read transaction. It refuses what `settle_period` would."""
    tx.require(*SETTLERS)
    found = preview(tx, period)
    settlement = found.settlement
    if settlement is None:
        raise Refusal(*found.faults)
    amounts = {each.holding.ftr_id: each.amount for each in settlement.payments}
    return PreparedSettlement(
        basis=_basis(tx, period),
        settlement=settlement,
        final_hedge_values=settlement.final_hedge_values,
        payments=payments_batch(tx, _PAYMENTS, settlement),
        register=prepare_settled(tx, period, found.ftrs, amounts),
        log_table=payments_table(settlement),
    )


def settle_period(tx: Tx, period: Month, prepared: PreparedSettlement | None = None) -> None:
    """Allocation Plan 2.9. The payments, the register's flags and the event commit together.

    Without what `prepare_settlement` gave, it does that work too while it holds the lock.
    """
    tx.require(*SETTLERS)
    if prepared is None or prepared.basis != _basis(tx, period):
        prepared = prepare_settlement(tx, period)
    settlement, account = prepared.settlement, prepared.settlement.account
    second_person(tx, "SETTLEMENT", partial(settlement_proposal, settlement, prepared.log_table))
    tx.session.add(
        SettlementRow(
            period=period,
            settled_at=tx.now,
            final_hedge_values=prepared.final_hedge_values,
            differences_billed=paid_in(differences(tx, billing_period=period)),
            wash_ups_billed=total(each.amount for each in wash_ups_billed(tx, period)),
            ftr_count=len(settlement.payments),
            **asdict(account),
        )
    )
    prepared.payments.insert(tx.session, period=period)
    save_settled(tx, period, prepared.register)
    summary = {
        "account_amount": account.amount,
        "scaling_factor": factor_as_decimal(account.scaling_factor),
        "revenue_adequate": account.revenue_adequate,
        "final_hedge_values": prepared.final_hedge_values,
    }
    log_settlement(tx, settlement, table=prepared.log_table)
    tx.record(SETTLED_EVENT, period, asdict(account) | summary)
    raise_due_reviews(tx)
