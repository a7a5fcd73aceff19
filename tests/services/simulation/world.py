"""A small made-up market, and the means to take one audited step in it."""

import random
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from domain.calendar.schedule import auctions_of_year
from domain.errors import Refusal
from domain.grid.model import Grid, GridHub, Link
from domain.participants import CLEARING_MANAGER_CODE, ParticipantStatus, Scope
from domain.periods import BusinessDays, Month, nz_date
from services.actor import acting_as
from services.calendar.auctions import add_auctions
from services.participants.changes import set_status
from services.portfolios import changes
from services.register.importing import import_register, read_upload
from tests.services.simulation import evidence
from tests.services.simulation.auditor import Auditor, Discrepancy
from tests.services.simulation.power_flow import Network
from tests.support.bidding import give_prudentials, tranche
from tests.support.builders import add_companies
from tests.support.grid import give_grid
from tests.support.grids import line
from tests.support.markets import catch_up

YEAR = 2027
JANUARY = Month(YEAR, 1)
HONEST = ("KEA", "KIWI", "TUI", "WEKA")
SELF_INTERESTED = ("FERRET", "STOAT", "WEASEL")
COMPANIES = (*HONEST, *SELF_INTERESTED)
DSP, MARGIN = 3, 2
# What each hub's price is expected to be, in $/MWh above Benmore's.
PREMIUM = {"BEN": 0, "HAY": 3, "WKM": 6, "OTA": 8}
# Each line's susceptance, and its rating in MW.
LINES = {("HAY", "WKM"): (10, 140), ("WKM", "OTA"): (10, 110), ("HAY", "OTA"): (5, 90)}
NORTH_MW, SOUTH_MW = 120, 70
GRID = Grid(
    (*(line("_".join(ends), mw, b) for ends, (b, mw) in LINES.items()), line("BEN_TWZ", 500)),
    tuple(GridHub(hub, f"{hub}2201") for hub in PREMIUM),
    Link(north_mw=NORTH_MW, south_mw=SOUTH_MW),
    nodes={f"{hub}2201": {hub: 1.0} for hub in PREMIUM},
)
OPENING_REGISTER = b"""\
FTR_ID,StartDate,EndDate,CurrentOwner,HedgeType,Source,Sink,MW,AcquisitionCost,DateAcquired,Status
11,01/01/2027,31/01/2027,KEA,OPT,BEN,OTA,20.0,104160.00,18/06/2026,AWARDED
12,01/01/2027,31/01/2027,TUI,OBL,OTA,HAY,7.5,-25110.00,16/07/2026,AWARDED
25,01/02/2027,28/02/2027,KIWI,OPT,HAY,WKM,12.3,27110.02,20/08/2026,ASSIGNED
26,01/04/2027,30/04/2027,WEKA,OBL,BEN,HAY,9.9,20000.01,17/09/2026,AWARDED
27,01/04/2027,30/04/2027,STOAT,OPT,BEN,OTA,2.5,14420.00,17/09/2026,AWARDED
28,01/06/2028,30/06/2028,STOAT,OPT,BEN,HAY,5.0,14400.00,17/09/2026,AWARDED
29,01/06/2028,30/06/2028,FERRET,OPT,BEN,HAY,5.0,14400.00,17/09/2026,AWARDED
30,01/12/2027,31/12/2027,WEASEL,OBL,HAY,WKM,4.0,8928.00,17/09/2026,AWARDED
"""


def decimal(fraction):
    return Decimal(fraction.numerator) / fraction.denominator


def submit(tx, name, orders):
    tranches = [
        tranche(
            decimal(order.mw),
            decimal(order.price),
            "SELL" if order.selling else "BUY",
            *order.product,
            ftr_id=order.ftr and str(order.ftr),
        )
        for order in orders
    ]
    ready = changes.prepare_upload(tx, name, Month.parse(orders[0].period), tranches)
    return changes.upload(tx, ready, and_submit=True)


def _shortened(auction):
    """Only the periods that get bids, and in a primary auction one that gets none."""
    periods = list(auction.releases)
    kept = periods[:3] if auction.name.startswith("VAR") else [periods[0], periods[-1]]
    return replace(auction, releases={period: auction.releases[period] for period in kept})


class World:
    def __init__(self, market, clock, seed, months=12, honest=HONEST):
        self.months, self.honest = months, honest
        self.market, self.clock, self.seed = market, clock, seed
        self.chance = random.Random(seed)
        self.auditor = Auditor(
            OPENING_REGISTER, Network(LINES, "HAY", "BEN", NORTH_MW, SOUTH_MW), DSP, MARGIN
        )
        self.happened = Counter()
        self.proposed = {}
        """Each proposal's terms, as its proposer gave them."""
        self.downloads = {}
        """The register's download, as it was last seen at each instant."""
        self.alongside = {}
        """For an auction, another that shares its window."""
        self._stored = self._records = None
        add_companies(market, *COMPANIES)
        calendar = [_shortened(one) for one in auctions_of_year(YEAR, BusinessDays())[: 2 * months]]
        traded = {period + back for one in calendar for period in one.releases for back in (0, -1)}
        traded |= {Month.parse(lot.period) for lot in self.auditor.lots.values()}
        give_prudentials(market, COMPANIES, traded, dsp=DSP, margin=MARGIN)
        self.deliver_limits(HONEST)
        self.deliver_limits(SELF_INTERESTED)
        give_grid(market, GRID)
        with self.step("import"), self.as_(Scope.OPERATOR) as tx:
            import_register(tx, read_upload(tx, OPENING_REGISTER, "made-up.csv"))
            add_auctions(tx, calendar)

    @property
    def today(self):
        return nz_date(self.clock.now)

    @property
    def suspended(self):
        return sorted(self.auditor.barred.intersection(self.honest))

    @property
    def active(self):
        return [code for code in self.honest if code not in self.suspended]

    def releases(self, auction):
        return evidence.releases(self.market, auction)

    def deliver_limits(self, codes, in_breach=False):
        """A self-interested company's is tight enough to be worth getting round."""
        dollars = 1_000_000_000 if codes[0] in HONEST else 2_000_000
        give_prudentials(self.market, codes, periods=(), limit=dollars, in_breach=in_breach)
        for code in codes:
            self.auditor.limit_delivered(code, dollars, in_breach)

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
        if (stored := evidence.stored(self.market)) != self._stored:
            self._stored, self._records = stored, evidence.records(self.market)
        self.auditor.check(*self._records)
        self.downloads[self.clock.now] = self._records[0]

    @contextmanager
    def attempt(self, kind, who, code):
        """A step that the market may refuse with `code`. If it does not, the auditor decides."""
        with self.step(f"tried: {kind}"):
            try:
                with self.as_(who) as tx:
                    yield tx
            except Refusal as refused:
                if code not in [fault.code for fault in refused.faults]:
                    raise
                self.happened[f"stopped: {kind}"] += 1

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

    def suspend(self, code, status=ParticipantStatus.SUSPENDED):
        with self.step(f"participant {status.lower()}"), self.as_(Scope.OPERATOR) as tx:
            set_status(tx, code, status, "A made-up reason.")
            self.auditor.barred.add(code)
            self.auditor.withdrew(code)

    def reinstate(self, code):
        with self.step("participant reinstated"), self.as_(Scope.OPERATOR) as tx:
            set_status(tx, code, ParticipantStatus.ACTIVE, "A made-up reason.")
            self.auditor.barred.remove(code)

    def held(self, holders, period=None):
        """From the auditor's books: the numbers of FTRs that can still be sold or assigned."""
        return [
            number
            for number, lot in sorted(self.auditor.lots.items())
            if lot.mw and lot.holder in holders and period in (None, lot.period)
            if lot.period >= self.today.isoformat()[:7]
        ]

    def position_mw(self, lot):
        """All that an FTR's holder has of its product and period."""
        lots = map(self.auditor.lots.get, self.held([lot.holder], lot.period))
        return sum(each.mw for each in lots if each.product == lot.product)

    def some_mw(self, most):
        return Fraction(self.chance.randint(1, int(most * 10)), 10)

    def some_price(self, product, lowest_percent=60, highest_percent=140):
        kind, source, sink = product
        spread = PREMIUM[sink] - PREMIUM[source]
        worth = max(spread, 0) + 1 if kind == "OPT" else spread
        return Fraction(worth * self.chance.randint(lowest_percent, highest_percent), 100)
