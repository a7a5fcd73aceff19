"""Revenue adequacy over time, and the reviews that it triggers."""

from collections.abc import AsyncGenerator
from functools import partial

from api.context import Info, change, connection, connection_of, follow, read
from api.schema.adequacy import (
    AdequacyMonth,
    CompleteGridPolicyReviewInput,
    GridPolicyReview,
    GridPolicyReviewEvent,
    GridPolicyReviewPayload,
    RaiseGridPolicyReviewInput,
    RevenueAdequacy,
)
from api.schema.common import Connection
from api.schema.fields import PUBLIC, field_of, mutation, query, subscription
from domain.participants import Scope
from domain.settlement.adequacy import TARGET_AVERAGE_FACTOR, TARGET_INADEQUATE_MONTHS
from domain.settlement.payments import factor_as_decimal
from services.market import Tx
from services.settlement import adequacy
from store.events import EventFilter
from store.paging import PageRequest, paginate_list


def _show_review(tx: Tx, review_id: int) -> GridPolicyReviewPayload:
    row = adequacy.get_review(tx, str(review_id))
    return GridPolicyReviewPayload(review=GridPolicyReview.of(row))


@query(PUBLIC)
async def revenue_adequacy(info: Info) -> RevenueAdequacy:
    """The settled months against the Allocation Plan's two objectives."""
    standings = await read(info, adequacy.standings)
    return RevenueAdequacy(
        target_inadequate_months=TARGET_INADEQUATE_MONTHS,
        target_average_scaling_factor=factor_as_decimal(TARGET_AVERAGE_FACTOR),
        latest=AdequacyMonth.of(standings[-1]) if standings else None,
        standings=standings,
    )


@field_of(RevenueAdequacy, PUBLIC)
async def months(
    root: RevenueAdequacy, first: int = 100, after: str | None = None
) -> Connection[AdequacyMonth]:
    """Every settled month, oldest first."""
    request = PageRequest(first, after)
    return connection_of(paginate_list(root.standings, request).map(AdequacyMonth.of), request)


@query(PUBLIC, completed="Only the completed ones, or only the open ones.")
async def grid_policy_reviews(
    info: Info, completed: bool | None = None, first: int = 100, after: str | None = None
) -> Connection[GridPolicyReview]:
    """Allocation Plan 4.9: the reviews that were triggered, latest first."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: adequacy.list_reviews(tx, page, completed).map(GridPolicyReview.of),
    )


@mutation(Scope.OPERATOR)
async def raise_grid_policy_review(
    info: Info, input: RaiseGridPolicyReviewInput
) -> GridPolicyReviewPayload:
    """Record that the grid policy must be reviewed, for a reason other than revenue."""
    return await change(
        info,
        input,
        lambda tx: adequacy.raise_review(tx, input.reason, input.message).id,
        _show_review,
    )


@mutation(Scope.OPERATOR)
async def complete_grid_policy_review(
    info: Info, input: CompleteGridPolicyReviewInput
) -> GridPolicyReviewPayload:
    """Record what a review found."""
    return await change(
        info,
        input,
        lambda tx: adequacy.complete_review(tx, input.id, input.outcome).id,
        _show_review,
    )


@subscription(PUBLIC)
async def grid_policy_review_raised(
    info: Info, after: str | None = None
) -> AsyncGenerator[GridPolicyReviewEvent, None]:
    """Each review trigger, as it is raised."""
    async for event in follow(info, after, EventFilter([adequacy.REVIEW_EVENT])):
        row = await read(info, partial(adequacy.get_review, review_id=event.subject))
        yield GridPolicyReviewEvent(cursor=str(event.cursor), review=GridPolicyReview.of(row))
