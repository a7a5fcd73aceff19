"""A small made-up market, and the means to take one audited step in it."""

import random
from collections import Counter
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction

import pytest

from domain.errors import Refusal
from domain.grid.model import Grid, GridHub, Link
from domain.participants import CLEARING_MANAGER_CODE, ParticipantStatus, Scope
from domain.periods import Month, nz_date
from services.actor import acting_as
from services.calendar.auctions import generate_calendar
from services.participants.changes import set_status
from services.register.importing import import_register, read_upload
from tests.services.simulation import evidence
from tests.services.simulation.auditor import Auditor, Discrepancy
from tests.support.bidding import give_prudentials
from tests.support.builders import add_companies
from tests.support.grid import give_grid
from tests.support.grids import line
from tests.support.markets import catch_up

YEAR = 2027
JANUARY = Month(YEAR, 1)
COMPANIES = ("KEA", "KIWI", "TUI", "WEKA")
# What each hub's price is expected to be, in $/MWh above Benmore's.
PREMIUM = {"BEN": 0, "HAY": 3, "WKM": 6, "OTA": 8}
GRID = Grid(
    (line("HAY_WKM", 140), line("WKM_OTA", 110), line("HAY_OTA", 90, 5), line("BEN_TWZ", 500)),
    tuple(GridHub(hub, f"{hub}2201") for hub in PREMIUM),
    Link(north_mw=120, south_mw=70),
    nodes={f"{hub}2201": {hub: 1.0} for hub in PREMIUM},
)
OPENING_REGISTER = b"""\
FTR_ID,StartDate,EndDate,CurrentOwner,HedgeType,Source,Sink,MW,AcquisitionCost,DateAcquired,Status
11,01/01/2027,31/01/2027,KEA,OPT,BEN,OTA,20.0,104160.00,18/06/2026,AWARDED
12,01/01/2027,31/01/2027,TUI,OBL,OTA,HAY,7.5,-25110.00,16/07/2026,AWARDED
25,01/02/2027,28/02/2027,KIWI,OPT,HAY,WKM,12.3,27110.02,20/08/2026,ASSIGNED
26,01/04/2027,30/04/2027,WEKA,OBL,BEN,HAY,9.9,20000.01,17/09/2026,AWARDED
"""


def decimal(fraction):
    return Decimal(fraction.numerator) / fraction.denominator


class World:
    def __init__(self, market, clock, seed):
        self.market, self.clock, self.seed = market, clock, seed
        self.chance = random.Random(seed)
        self.auditor = Auditor(OPENING_REGISTER)
        self.happened = Counter()
        self.suspended = set()
        self.proposed = {}
        """Each proposal's terms, as its proposer gave them."""
        self.downloads = {}
        """The register's download, as it was last seen at each instant."""
        add_companies(market, *COMPANIES)
        give_prudentials(market, COMPANIES, [JANUARY + ahead for ahead in range(36)], margin="2")
        give_grid(market, GRID)
        with self.step("import"), self.as_(Scope.OPERATOR) as tx:
            import_register(tx, read_upload(tx, OPENING_REGISTER, "made-up.csv"))
            generate_calendar(tx, YEAR)

    @property
    def today(self):
        return nz_date(self.clock.now)

    @property
    def active(self):
        return [code for code in COMPANIES if code not in self.suspended]

    def as_(self, who):
        """A write transaction, for a scope or for a company's bidder."""
        if who == CLEARING_MANAGER_CODE:
            who = Scope.CLEARING_MANAGER
        actor = acting_as(Scope.BIDDER, who) if who in COMPANIES else acting_as(who)
        return self.market.write(actor)

    @contextmanager
    def step(self, kind):
        """The auditor checks the whole market when the step has been taken."""
        try:
            yield
            self.audit()
        except Discrepancy as found:
            found.add_note(f"Seed {self.seed}, after '{kind}' on {self.today}.")
            raise
        self.happened[kind] += 1

    def audit(self):
        download, differences, payments = evidence.records(self.market)
        self.auditor.check(download, differences, payments)
        self.downloads[self.clock.now] = download

    @contextmanager
    def refused(self, who, code):
        """A step that the market must refuse. The auditor is told nothing, and must see nothing."""
        with self.step(f"refusal: {code}"):
            with pytest.raises(Refusal) as raised, self.as_(who) as tx:
                yield tx
            assert code in [fault.code for fault in raised.value.faults]

    def reach(self, instant):
        assert instant >= self.clock.now
        self.clock.now = instant
        catch_up(self.market)

    def suspend(self, code):
        with self.step("participant suspended"), self.as_(Scope.OPERATOR) as tx:
            set_status(tx, code, ParticipantStatus.SUSPENDED, "A made-up reason.")
        self.suspended.add(code)

    def reinstate_all(self):
        for code in sorted(self.suspended):
            with self.step("participant reinstated"), self.as_(Scope.OPERATOR) as tx:
                set_status(tx, code, ParticipantStatus.ACTIVE, "A made-up reason.")
        self.suspended.clear()

    def held(self, holders, period=None):
        """From the auditor's books: the numbers of FTRs that can still be sold or assigned."""
        return [
            number
            for number, lot in sorted(self.auditor.lots.items())
            if lot.mw and lot.holder in holders and period in (None, lot.period)
            if lot.period >= self.today.isoformat()[:7]
        ]

    def some_mw(self, most):
        return Fraction(self.chance.randint(1, int(most * 10)), 10)

    def some_price(self, product, lowest_percent=60, highest_percent=140):
        kind, source, sink = product
        spread = PREMIUM[sink] - PREMIUM[source]
        worth = max(spread, 0) + 1 if kind == "OPT" else spread
        return Fraction(worth * self.chance.randint(lowest_percent, highest_percent), 100)
