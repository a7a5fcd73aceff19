"""Three months are settled on made-up prices, and one again. This month's prices are coming in."""

from collections.abc import Collection
from datetime import date, timedelta
from functools import partial

from domain.participants import Scope
from domain.periods import BusinessDays, Month, nz_date, nz_time
from domain.rentals.coverage import advice_due
from formats.tables import write_csv
from services.actor import acting_as
from services.sandbox import story, wholesale
from services.settlement import prices, resettling, settling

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


def wash_up_october(stage: story.Stage) -> None:
    """The prices at Otahuhu are reset for one evening's peak."""
    rows = [("2026-10-14", number, "OTA2201", "240.00") for number in range(35, 41)]
    headings = ["TradingDate", "TradingPeriod", "PointOfConnection", "DollarsPerMegawattHour"]
    file = "made-up-reset-prices-2026-10.csv", write_csv(headings, rows)
    reason = "The final prices at Otahuhu on the evening of 14 October were reset."
    with stage.market.write(acting_as(Scope.CLEARING_MANAGER)) as tx:
        correction = resettling.read_correction(tx, wholesale.OCTOBER, file)
        resettling.resettle_period(tx, resettling.prepare_revision(tx, correction, reason))


def deliver_the_month_so_far(stage: story.Stage) -> None:
    period, yesterday = Month.of(_TODAY), _TODAY - timedelta(days=1)
    earlier = [day for day in period.days if day < yesterday]
    _deliver_prices(stage, f"made-up-final-prices-{period}.csv", period, earlier)
    _deliver_prices(stage, f"made-up-interim-prices-{yesterday}.csv", period, [yesterday])


SCENES: story.Script = [
    (nz_time(date(2026, 12, 16), 11), wash_up_october),
    (nz_time(_TODAY, 8), deliver_the_month_so_far),
    # As the rentals fall due, so that the next morning's report to the Authority has the result.
    *(
        (advice_due(period, BusinessDays()), partial(settle, period))
        for period in (wholesale.OCTOBER, wholesale.NOVEMBER, wholesale.DECEMBER)
    ),
]
