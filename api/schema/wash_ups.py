"""Settling a period again."""

from collections.abc import Sequence
from decimal import Decimal

from api.schema.common import FileInput, MutationInput, Payload, UserError
from api.schema.fields import PUBLIC, about, input_type, output
from api.schema.settlement import FtrAccount, Settlement, WashUp
from domain.periods import Month
from services.records.settlements import SETTLEMENT_READERS


@output(*SETTLEMENT_READERS)
class ResettlementPreview:
    """What settling a period again now would give, or what stops it."""

    period: Month = about("The FTR period.")
    ready: bool = about("Whether these corrections can be settled.")
    blockers: Sequence[UserError] = about("The faults that stop them.", default=())
    revision: int | None = about("The number that the revision would have.", default=None)
    prices_replaced: int | None = about("How many prices on record would change.", default=None)
    previous_account: FtrAccount | None = about("The latest revision's account.", default=None)
    account: FtrAccount | None = about("The account that it would have.", default=None)
    wash_ups: Sequence[WashUp] = about("One for each holder, even if it is zero.", default=())


@input_type
class ResettlePeriodInput(MutationInput):
    """A settled period, and its corrections. Its latest rentals are used in any case."""

    period: Month = about("An FTR period that has been settled.")
    reason: str = about("Why. It is published.")
    prices: FileInput | None = about(
        "Corrected final prices, for all or part of the month.", default=None
    )
    loss_and_constraint_excess: Decimal | None = about(
        "The corrected excess, in dollars. Only the Clearing Manager can give it.", default=None
    )


@output(PUBLIC)
class ResettlePeriodPayload(Payload):
    """A period that has just been settled again."""

    settlement: Settlement | None = about("The new revision.", default=None)
    wash_ups: Sequence[WashUp] = about("One for each holder, even if it is zero.", default=())
