"""The Authority suspends one past auction, between its clearing and its publication."""

from datetime import date

from domain.participants import Scope
from domain.periods import nz_time
from services.actor import acting_as
from services.clearing.stages import suspend_auction
from services.sandbox.story import SUSPENDED_AUCTION, Script, Stage


def suspend(stage: Stage) -> None:
    reason = "A made-up example: the grid left out a planned outage of the HVDC link."
    with stage.market.write(acting_as(Scope.AUTHORITY)) as tx:
        suspend_auction(tx, SUSPENDED_AUCTION, reason)


SCENES: Script = [
    (nz_time(date(2026, 12, 17), 9), suspend),
]
