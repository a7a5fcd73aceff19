"""Reading a month's rentals, down to the interval, branch and constraint."""

from datetime import datetime

from api.context import Info, connection, load
from api.schema.common import Connection
from api.schema.fields import PUBLIC, field_of, query
from api.schema.rentals import Rentals, RentalsElement, RentalsInterval, RentalsLine
from domain.periods import Month
from domain.rentals.amounts import RentalsPart
from services.rentals import reading

_REVISION = "A revision's number. Without one, what counts now."
_PART = "Only this part."


@query(PUBLIC)
async def rentals(info: Info, period: Month) -> Rentals:
    """One month's rentals, with its coverage, its due time and what was advised."""
    summary = await load(info, reading.summaries, period)
    assert summary is not None
    return Rentals.of(summary)


@query(PUBLIC)
async def rentals_history(
    info: Info, newest_first: bool = False, first: int = 100, after: str | None = None
) -> Connection[Rentals]:
    """The rentals of every month for which a case has come, in time order."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: reading.list_summaries(tx, page, newest_first).map(Rentals.of),
    )


@query(PUBLIC, revision=_REVISION, starts_from="Only those that start from then on.")
async def rentals_intervals(
    info: Info,
    period: Month,
    revision: int | None = None,
    starts_from: datetime | None = None,
    first: int = 100,
    after: str | None = None,
) -> Connection[RentalsInterval]:
    """A month's intervals, in time order. With any entered amounts, they add up to its figure."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: reading.list_intervals(tx, page, period, revision, starts_from).map(
            RentalsInterval.of
        ),
    )


@query(
    PUBLIC,
    start="When the interval starts.",
    revision=_REVISION,
    part=_PART,
    case_number="Which case's, where several share the start.",
)
async def rentals_lines(
    info: Info,
    start: datetime,
    revision: int | None = None,
    part: RentalsPart | None = None,
    first: int = 100,
    after: str | None = None,
    case_number: str | None = None,
) -> Connection[RentalsLine]:
    """One interval's links, branches and constraints, the largest amount first."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: reading.list_lines(tx, page, start, revision, part, case_number).map(
            RentalsLine.of
        ),
    )


@query(PUBLIC, revision="A revision's number. Without one, the latest.", part=_PART)
async def rentals_elements(
    info: Info,
    period: Month,
    revision: int | None = None,
    part: RentalsPart | None = None,
    first: int = 100,
    after: str | None = None,
) -> Connection[RentalsElement]:
    """What each link, branch and constraint earned in a month's final figure, the most first."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: reading.list_elements(tx, page, period, revision, part).map(
            RentalsElement.of
        ),
    )


@field_of(RentalsInterval, PUBLIC)
async def case_number(root: RentalsInterval, info: Info) -> str | None:
    """The market system's number for its case, if that is known."""
    return await load(info, reading.case_numbers, root.case_id)
