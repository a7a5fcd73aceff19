"""Three months are settled on made-up prices, and the current month's prices are coming in."""

from collections.abc import Collection
from datetime import date, timedelta
from functools import partial

from domain.participants import Scope
from domain.periods import BusinessDays, Month, nz_date, nz_time
from domain.rentals.coverage import advice_due
from services.actor import acting_as
from services.sandbox import story, wholesale
from services.settlement import prices, settling

_TODAY = nz_date(story.NOW)


def _deliver_prices(stage: story.Stage, name: str, period: Month, days: Collection[date]) -> None:
    header, *rows = wholesale.wholesale_month(period).final_prices().splitlines(keepends=True)
    dates = tuple(day.isoformat().encode() for day in days)
    content = header + b"".join(row for row in rows if row.startswith(dates))
    with stage.market.write(acting_as(Scope.PRICING_MANAGER)) as tx:
        prices.upload_prices(tx, prices.read_price_file(tx, name, content))


def settle(period: Month, stage: story.Stage) -> None:
    _deliver_prices(stage, f"made-up-final-prices-{period}.csv", period, period.days)
    excess = wholesale.wholesale_month(period).loss_and_constraint_excess()
    with stage.market.write(acting_as(Scope.CLEARING_MANAGER)) as tx:
        settling.set_excess(tx, period, excess)
        settling.settle_period(tx, period)


def deliver_the_month_so_far(stage: story.Stage) -> None:
    period, yesterday = Month.of(_TODAY), _TODAY - timedelta(days=1)
    earlier = [day for day in period.days if day < yesterday]
    _deliver_prices(stage, f"made-up-final-prices-{period}.csv", period, earlier)
    _deliver_prices(stage, f"made-up-interim-prices-{yesterday}.csv", period, [yesterday])


SCENES: story.Script = [
    (nz_time(_TODAY, 8), deliver_the_month_so_far),
    # As the rentals fall due, so that the next morning's report to the Authority has the result.
    *(
        (advice_due(period, BusinessDays()), partial(settle, period))
        for period in (wholesale.OCTOBER, wholesale.NOVEMBER, wholesale.DECEMBER)
    ),
]
