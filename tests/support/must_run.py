"""Made-up load and bids for the must-run auction."""

from datetime import date, timedelta

from domain.must_run.blocks import bids_close_at
from domain.participants import ParticipantRole
from domain.periods import trading_periods_in
from services.actor import SYSTEM
from services.must_run.bids import next_open_day
from tests.support.api import file_input
from tests.support.builders import add_companies
from tests.support.markets import catch_up

NIGHT, DAYTIME = "00:00-08:00", "08:00-24:00"
# A Wednesday. Its equivalent day, 2026-01-14, is an ordinary one too.
DAY = date(2027, 1, 13)
BID = "id block mw price standing firstDay lastDay status replaces"


def load_file(*days, mw="125"):
    rows = (f"{day},{n},{mw}\n" for day in days for n in range(1, trading_periods_in(day) + 1))
    return file_input("date,trading_period,demand_mw\n" + "".join(rows), "load.csv")


def bid(mw, price, block=NIGHT, standing=False):
    return {"block": block, "mw": str(mw), "price": str(price), "standing": standing}


class MustRun:
    """Three generators, two purchasers and a trader. By default 100 MW are on offer."""

    def __init__(self, api, clock):
        self.api, self.clock, self.market = api, clock, api.market
        add_companies(self.market, "KEA", "MOA", "TUI", roles=[ParticipantRole.GENERATOR])
        add_companies(self.market, "MILL", "SHOP", roles=[ParticipantRole.PURCHASER])
        add_companies(self.market, "BANK")

    def as_(self, who):
        """A new token each time, since the clock moves by days."""
        return self.api.as_("bidder", who) if who.isupper() else self.api.as_(who)

    def start(self, first=DAY, days_of_load=4):
        self.as_("clearing-manager").do("startMustRunAuctions", {"firstTradingDay": str(first)})
        if days_of_load:
            self.deliver(*(first + timedelta(n - 364) for n in range(days_of_load)))

    def deliver(self, *days, mw="125"):
        self.as_("grid-owner").do("deliverMustRunLoad", {"file": load_file(*days, mw=mw)})

    def place(self, who, *bids, day=None):
        input = {"tradingDay": day and str(day), "bids": bids}
        return self.as_(who).do("placeMustRunBids", input, f"bids {{ {BID} }}")["bids"]

    def go_to(self, instant):
        """With the timetable and a worker at each close on the way."""
        while (day := self._next_open_day()) and bids_close_at(day) < instant:
            self.leap_to(bids_close_at(day))
        self.leap_to(instant)

    def _next_open_day(self):
        with self.market.read(SYSTEM) as tx:
            return next_open_day(tx)

    def leap_to(self, instant):
        self.clock.now = instant
        catch_up(self.market)

    def close(self, day=DAY):
        self.go_to(bids_close_at(day))

    def auction(self, fields, day=DAY, who="clearing-manager"):
        return self.as_(who).ask(f'{{ mustRunAuction(tradingDay: "{day}") {{ {fields} }} }}')

    def rows(self, who, field, fields):
        nodes = self.as_(who).ask(f"{{ {field} {{ nodes {{ {fields} }} }} }}")["nodes"]
        return [tuple(node.values()) for node in nodes]

    def won(self, day=DAY):
        field = f'mustRunAuthorisations(filter: {{ fromDay: "{day}", toDay: "{day}" }})'
        return self.rows("clearing-manager", field, "generator mw amount")
