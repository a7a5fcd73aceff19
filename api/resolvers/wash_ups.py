"""Settling a period again, and reading its wash-ups."""

from decimal import Decimal

from api.context import Info, load, prepared_change, read
from api.resolvers.register import participant_name
from api.schema.common import FileInput, UserError
from api.schema.fields import PUBLIC, field_of, mutation, query
from api.schema.prudential import ClearingManagerEvent
from api.schema.settlement import CompanyAmount, FtrAccount, Settlement, WashUp
from api.schema.wash_ups import ResettlementPreview, ResettlePeriodInput, ResettlePeriodPayload
from domain.errors import Refusal
from domain.periods import Month
from services.market import Tx
from services.records.prudential import SEES_ALL_FIGURES
from services.records.settlement_revisions import get_revision, wash_ups_by_period
from services.records.settlements import SETTLEMENT_READERS
from services.settlement import resettling
from services.settlement.settling import SETTLERS


def _correction(
    tx: Tx, period: Month, prices: FileInput | None, excess: Decimal | None
) -> resettling.Correction:
    file = None if prices is None else (prices.name, prices.content())
    return resettling.read_correction(tx, period, file, excess)


async def _wash_ups_of(info: Info, period: Month, revision: int) -> list[WashUp]:
    found = await load(info, wash_ups_by_period, period) or []
    return [WashUp.of(each) for each in found if each.revision == revision]


@query(
    *SETTLEMENT_READERS,
    prices="Corrected final prices, for all or part of the month.",
    loss_and_constraint_excess="The corrected excess, in dollars.",
)
async def resettlement_preview(
    info: Info,
    period: Month,
    prices: FileInput | None = None,
    loss_and_constraint_excess: Decimal | None = None,
) -> ResettlementPreview:
    """A trial of `resettlePeriod`, which saves nothing."""

    def attempt(tx: Tx) -> ResettlementPreview:
        try:
            correction = _correction(tx, period, prices, loss_and_constraint_excess)
            trial = resettling.try_correction(tx, correction)
        except Refusal as refused:
            blockers = [UserError.of(fault) for fault in refused.faults]
            return ResettlementPreview(period=period, ready=False, blockers=blockers)
        return ResettlementPreview(
            period=period,
            ready=True,
            revision=trial.revision,
            prices_replaced=len(trial.price_changes.replaced),
            previous_account=FtrAccount.of(trial.previous.account),
            account=FtrAccount.of(trial.revised.account),
            wash_ups=[WashUp.of(each) for each in trial.wash_ups],
        )

    return await read(info, attempt)


@mutation(*SETTLERS)
async def resettle_period(info: Info, input: ResettlePeriodInput) -> ResettlePeriodPayload:
    """Settle a period again, on corrected prices, rentals or excess. Earlier revisions stay.

    Each holder's wash-up is its new payments less its last, and is billed in the current month.
    """

    def prepare(tx: Tx) -> resettling.PreparedRevision:
        correction = _correction(tx, input.period, input.prices, input.loss_and_constraint_excess)
        return resettling.prepare_revision(tx, correction, input.reason)

    def show(tx: Tx, revision: int) -> ResettlePeriodPayload:
        found = wash_ups_by_period(tx, [input.period])[input.period]
        return ResettlePeriodPayload(
            settlement=Settlement.of(get_revision(tx, input.period, revision)),
            wash_ups=[WashUp.of(each) for each in found if each.revision == revision],
        )

    return await prepared_change(info, input, prepare, resettling.resettle_period, show)


@field_of(Settlement, PUBLIC)
async def wash_ups(root: Settlement, info: Info) -> list[WashUp]:
    """What this revision changed for each holder. A first settlement has none."""
    return await _wash_ups_of(info, root.period, root.revision)


@field_of(ClearingManagerEvent, *SEES_ALL_FIGURES)
async def wash_ups_(root: ClearingManagerEvent, info: Info) -> list[WashUp] | None:
    """For wash-ups: each holder's, with the month that bills it."""
    if root.period is None or root.settlement_revision is None:
        return None
    return await _wash_ups_of(info, root.period, root.settlement_revision)


@field_of(WashUp, PUBLIC)
@field_of(CompanyAmount, *SETTLEMENT_READERS)
async def participant_name_(root: WashUp | CompanyAmount, info: Info) -> str:
    """The participant's name."""
    return await participant_name(info, root.participant)
