"""The sandbox's rentals: a normal grid, then each month's made-up cases."""

from datetime import date
from functools import partial

from domain.participants import Scope
from domain.periods import Month, nz_time
from domain.rentals.weights import PERIOD_SECONDS, Weight
from formats.grid import sample_grid
from formats.grid.writer import grid_zip
from formats.rentals.bundles import zip_of
from formats.rentals.seconds import write_seconds
from services.actor import acting_as
from services.rentals import bundles, cases, patterns, seconds
from services.sandbox import story, wholesale


def deliver_the_normal_grid(stage: story.Stage) -> None:
    """The sample, whatever grid the auctions use: the made-up cases are dispatched on it."""
    with stage.market.write(acting_as(Scope.GRID_OWNER)) as tx:
        content, name = grid_zip(sample_grid()), "made-up-normal-grid.zip"
        patterns.publish_patterns(tx, patterns.check_normal_grid(tx, content, name))


def deliver_cases(period: Month, stage: story.Stage) -> None:
    """A case a week, in hours, so that the sandbox starts quickly."""
    with stage.market.write(acting_as(Scope.PRICING_MANAGER)) as tx:
        for name, content in wholesale.wholesale_month(period).cases(days=7, hourly=True):
            cases.add_case(tx, cases.check_case(content, name))


def deliver_weighted_cases(period: Month, stage: story.Stage) -> None:
    """Only the last hour has dispatch cases, so that the sandbox starts quickly."""
    month = wholesale.wholesale_month(period)
    ((name, content),) = month.cases(days=31)
    whole = cases.check_case(content, name)
    weights = [Weight(span.start, whole.number, PERIOD_SECONDS) for span in whole.intervals[:-2]]
    dispatches, lines = month.real_time_cases(period.last_day, first_period=47)
    with stage.market.write(acting_as(Scope.CLEARING_MANAGER)) as tx:
        seconds.add_seconds(
            tx, seconds.check_seconds(write_seconds(weights), "made-up-seconds.csv")
        )
        seconds.add_seconds(tx, seconds.check_seconds(lines, "made-up-seconds.inc"))
        cases.add_case(tx, whole)
        bundles.add_bundle(tx, bundles.check_bundle(zip_of(dispatches), "made-up-cases.zip"))


SCENES: story.Script = [
    (nz_time(date(2026, 9, 1), 11), deliver_the_normal_grid),
    (nz_time(date(2026, 11, 3), 10), partial(deliver_weighted_cases, wholesale.OCTOBER)),
    *(
        (nz_time((period + 1).days[2], 10), partial(deliver_cases, period))
        for period in (wholesale.NOVEMBER, wholesale.DECEMBER)
    ),
]
