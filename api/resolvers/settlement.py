"""Settling a period, and reading the result."""

from collections.abc import AsyncGenerator

from api.context import Info, change, connection, follow, load, prepared_change, read
from api.schema.common import Connection, UserError
from api.schema.fields import PUBLIC, mutation, query, subscription
from api.schema.settlement import (
    CompanyAmount,
    DeliverMadeUpMonthInput,
    FtrAccount,
    FtrPayment,
    SetLossAndConstraintExcessInput,
    SetSettlementPolicyInput,
    Settlement,
    SettlementEvent,
    SettlementPayload,
    SettlementPolicy,
    SettlementPolicyPayload,
    SettlementPreview,
    SettlementPreviewPayload,
    SettlePeriodInput,
)
from domain.participants import Scope
from domain.periods import Month
from services.market import Tx
from services.records import settlement_revisions as revisions
from services.records.settlements import SETTLEMENT_READERS
from services.sandbox import month_end
from services.settlement import records, settling
from services.settlement.resettling import REVISED_EVENT
from services.settlement.statements import statements_if_settled
from store.events import EventFilter

_LATEST = "Counted from 1. By default, the latest."


def _preview(tx: Tx, period: Month) -> SettlementPreview:
    found = settling.preview(tx, period)
    statements = statements_if_settled(tx, found.settlement) if found.settlement else []
    return SettlementPreview(
        period=period,
        ftr_count=len(found.ftrs),
        ftrs_without_cost=sum(ftr.acquisition_cost is None for ftr in found.ftrs),
        rentals_advised=found.rentals_advised,
        loss_and_constraint_excess=found.excess,
        ready=found.settlement is not None,
        blockers=[UserError.of(fault) for fault in found.faults],
        account=FtrAccount.of(found.settlement.account) if found.settlement else None,
        amounts=[CompanyAmount.of(each) for each in statements],
    )


def _settlement(tx: Tx, period: Month) -> Settlement:
    return Settlement.of(records.get_settlement(tx, period))


def _policy(tx: Tx) -> SettlementPolicy:
    return SettlementPolicy(whole_excess=settling.gives_whole_excess(tx))


@query(PUBLIC, revision=_LATEST)
async def settlement(info: Info, period: Month, revision: int | None = None) -> Settlement | None:
    """A period's settlement, or null until it is settled or has that revision."""
    rows = await load(info, revisions.revisions_by_period, period)
    row = revisions.chosen_revision(rows or [], revision)
    return Settlement.of(row) if row else None


@query(PUBLIC)
async def settlements(
    info: Info, newest_first: bool = False, first: int = 100, after: str | None = None
) -> Connection[Settlement]:
    """The settled periods in their order, each at its latest revision."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: revisions.list_latest(tx, page, newest_first).map(Settlement.of),
    )


@query(*SETTLEMENT_READERS, participant="Only this holder's.", revision=_LATEST)
async def ftr_payments(
    info: Info,
    period: Month,
    participant: str | None = None,
    first: int = 100,
    after: str | None = None,
    revision: int | None = None,
) -> Connection[FtrPayment]:
    """The payment on each FTR of a settled period, by FTR number."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: revisions.list_payments(tx, page, period, revision, participant).map(
            FtrPayment.of
        ),
    )


@query(*SETTLEMENT_READERS)
async def unsettled_periods(info: Info) -> list[Month]:
    """The periods that have ended and still have FTRs to settle, oldest first."""
    return await read(info, settling.unsettled_periods)


@query(*SETTLEMENT_READERS)
async def settlement_preview(info: Info, period: Month) -> SettlementPreview:
    """A trial settlement, which saves nothing."""
    return await read(info, lambda tx: _preview(tx, period))


@query(PUBLIC)
async def settlement_policy(info: Info) -> SettlementPolicy:
    """The choices that the next settlement will follow."""
    return await read(info, _policy)


@mutation(Scope.OPERATOR)
async def set_settlement_policy(
    info: Info, input: SetSettlementPolicyInput
) -> SettlementPolicyPayload:
    """Choose how much of the loss and constraint excess funds FTRs."""
    return await change(
        info,
        input,
        lambda tx: settling.set_policy(tx, whole_excess=input.whole_excess),
        lambda tx, _: SettlementPolicyPayload(policy=_policy(tx)),
    )


@mutation(Scope.CLEARING_MANAGER)
async def set_loss_and_constraint_excess(
    info: Info, input: SetLossAndConstraintExcessInput
) -> SettlementPreviewPayload:
    """Allocation Plan 2.8: deliver the cap on a month's rentals. It can change until settlement."""
    return await change(
        info,
        input,
        lambda tx: settling.set_excess(tx, input.period, input.amount),
        lambda tx, _: SettlementPreviewPayload(preview=_preview(tx, input.period)),
    )


@mutation(*settling.SETTLERS)
async def settle_period(info: Info, input: SettlePeriodInput) -> SettlementPayload:
    """Allocation Plan 2.9: settle every FTR of a period. Only `resettlePeriod` can revise it."""
    return await prepared_change(
        info,
        input,
        lambda tx: settling.prepare_settlement(tx, input.period),
        lambda tx, prepared: settling.settle_period(tx, input.period, prepared),
        lambda tx, _: SettlementPayload(settlement=_settlement(tx, input.period)),
    )


@mutation(*settling.SETTLERS)
async def deliver_made_up_month(
    info: Info, input: DeliverMadeUpMonthInput
) -> SettlementPreviewPayload:
    """Deliver a month's made-up prices, market cases and excess. A real market refuses.

    The month is ready to settle a few seconds later, once its rentals have been calculated.
    """
    return await prepared_change(
        info,
        input,
        lambda tx: month_end.make_up_month(tx, input.period),
        month_end.deliver_made_up_month,
        lambda tx, _: SettlementPreviewPayload(preview=_preview(tx, input.period)),
    )


@subscription(PUBLIC, with_revisions="Also each time that a period is settled again.")
async def period_settled(
    info: Info, after: str | None = None, with_revisions: bool = False
) -> AsyncGenerator[SettlementEvent, None]:
    """Each period that is settled."""
    kinds = [settling.SETTLED_EVENT, REVISED_EVENT] if with_revisions else [settling.SETTLED_EVENT]
    async for event in follow(info, after, EventFilter(kinds)):
        rows = await load(info, revisions.revisions_by_period, Month.parse(event.subject))
        if row := revisions.chosen_revision(rows or [], event.data.get("revision", 1)):
            yield SettlementEvent(cursor=str(event.cursor), settlement=Settlement.of(row))
