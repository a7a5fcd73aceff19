"""Revenue adequacy, and reviews of the policy on the FTR grid."""

from datetime import datetime
from decimal import Decimal

import strawberry

from api.schema.common import MutationInput, Payload
from api.schema.fields import PUBLIC, about, enum_type, input_type, output
from domain.periods import Month
from domain.settlement.adequacy import ReviewReason, Standing
from domain.settlement.payments import factor_as_decimal
from store.tables.settlement import GridPolicyReviewRow

enum_type(
    ReviewReason,
    "Allocation Plan 4.9: why the policy on the FTR grid must be reviewed.",
    THIRD_INADEQUATE_MONTH="Revenue was inadequate in three or more of twelve months.",
    SCALING_BELOW_80_PERCENT="A month's scaling factor was below 80%.",
    OUTAGE_POLICY_CHANGED="The Grid Owner significantly changed its policy on outage planning.",
    ALLOCATION_PLAN_VARIED="The Allocation Plan was varied.",
    NEW_INFORMATION="Material new information might refine the policy.",
    TEMPORARY_AMENDMENT="The FTR Manager amended the policy for a time.",
)


@output(PUBLIC)
class AdequacyMonth:
    """A settled month, and how the twelve months that end with it meet Allocation Plan 4.8."""

    period: Month = about("The FTR period.")
    scaling_factor: Decimal = about("Its scaling factor.")
    revenue_adequate: bool = about("Whether its account covered its hedge values in full.")
    months_settled: int = about("How many of the twelve months are settled. Only they count.")
    inadequate_months: int = about("How many of those were revenue-inadequate.")
    average_scaling_factor: Decimal = about("The plain mean of their scaling factors.")
    primary_objective_met: bool = about("Whether at most one was inadequate.")
    secondary_objective_met: bool = about("Whether the mean is at least 98%.")

    @staticmethod
    def of(standing: Standing) -> "AdequacyMonth":
        return AdequacyMonth(
            period=standing.outcome.period,
            scaling_factor=factor_as_decimal(standing.outcome.scaling_factor),
            revenue_adequate=standing.outcome.revenue_adequate,
            months_settled=standing.months_settled,
            inadequate_months=standing.inadequate_months,
            average_scaling_factor=factor_as_decimal(standing.average_scaling_factor),
            primary_objective_met=standing.primary_objective_met,
            secondary_objective_met=standing.secondary_objective_met,
        )


@output(PUBLIC)
class RevenueAdequacy:
    """Allocation Plan 4.8: the Revenue Adequacy Objective, and the record against it."""

    target_inadequate_months: int = about("The primary objective: inadequate months in twelve.")
    target_average_scaling_factor: Decimal = about("The secondary objective.")
    latest: AdequacyMonth | None = about("The latest settled month.")
    standings: strawberry.Private[list[Standing]]


@output(PUBLIC)
class GridPolicyReview:
    """Allocation Plan 4.9: a review that the FTR Manager owes, or has made."""

    id: strawberry.ID = about("Its number.")
    reason: ReviewReason = about("What triggered it.")
    period: Month | None = about("The month that triggered it, if settlement did.")
    message: str = about("The trigger in words.")
    raised_at: datetime = about("When it was raised.")
    completed_at: datetime | None = about("When it was completed.")
    outcome: str | None = about("What it found.")

    @staticmethod
    def of(row: GridPolicyReviewRow) -> "GridPolicyReview":
        return GridPolicyReview(
            id=strawberry.ID(str(row.id)),
            reason=row.reason,
            period=row.period,
            message=row.message,
            raised_at=row.raised_at,
            completed_at=row.completed_at,
            outcome=row.outcome,
        )


@input_type
class RaiseGridPolicyReviewInput(MutationInput):
    """A trigger that settlement cannot see."""

    reason: ReviewReason = about("Any but the two that settlement raises.")
    message: str = about("What happened. It is public.")


@input_type
class CompleteGridPolicyReviewInput(MutationInput):
    """The end of a review."""

    id: strawberry.ID = about("The review's number.")
    outcome: str = about("What it found. It is public.")


@output(PUBLIC)
class GridPolicyReviewPayload(Payload):
    """A review after a change."""

    review: GridPolicyReview | None = about("The review.", default=None)


@output(PUBLIC)
class GridPolicyReviewEvent:
    """A review was raised."""

    cursor: str = about("Give this as `after` to resume from here.")
    review: GridPolicyReview = about("The review, as it stands now.")
