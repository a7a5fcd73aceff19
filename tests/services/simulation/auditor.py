"""An auditor that keeps its own books, from the rulebook and Python's standard library alone.

It is told what people asked for and what each auction awarded. From those it works out what the
register and the statements must say, and whether the grid, every trading limit and the account
hold. Dollars and MW are fractions, and a period is "2027-04".
"""

import csv
import io
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import date, datetime
from fractions import Fraction
from functools import cache
from math import floor
from zoneinfo import ZoneInfo

CENT = Fraction(1, 100)
ROUNDING_MW = Fraction(1, 10)
CLEARING_MANAGER = "CLEARING-MANAGER"


class Discrepancy(AssertionError):
    pass


def agree(what, found, expected, within=0):
    if found != expected and not (within and abs(found - expected) <= within):
        found, expected = (float(x) if isinstance(x, Fraction) else x for x in (found, expected))
        raise Discrepancy(f"{what}: the market has {found}, and the books have {expected}")


def at_most(what, found, most):
    if found > most:
        raise Discrepancy(f"{what}: {float(found):,.2f}, where the most is {float(most):,.2f}")


@cache
def hours_in(period):
    year, month = map(int, period.split("-"))
    zone = ZoneInfo("Pacific/Auckland")
    end = datetime(year + month // 12, month % 12 + 1, 1, tzinfo=zone)
    return int(end.timestamp() - datetime(year, month, 1, tzinfo=zone).timestamp()) // 3600


def to_cent(dollars):
    """Halves go away from zero."""
    return floor(abs(dollars) / CENT + Fraction(1, 2)) * CENT * (-1 if dollars < 0 else 1)


@dataclass(frozen=True)
class Order:
    """A tranche. Its price is what the bidder would pay, and its product (type, source, sink)."""

    bidder: str
    period: str
    product: tuple
    selling: bool
    mw: Fraction
    price: Fraction
    ftr: int | None = None


@dataclass(frozen=True)
class Fill:
    order: Order
    mw: Fraction
    clearing_price: Fraction
    new_ftr: int | None


@dataclass
class Lot:
    """One FTR."""

    holder: str
    period: str
    product: tuple
    mw: Fraction
    cost: Fraction
    acquired: date
    leeway: Fraction = Fraction(0)
    """No rule says which FTR gets the odd cent of a sale from several. Totals have no leeway."""


@cache
def _day(text):
    return date(*map(int, reversed(text.split("/"))))


_number = cache(Fraction)


def read_register(download):
    lots = {}
    for row in csv.DictReader(io.StringIO(download.decode("utf-8-sig"))):
        number = int(row["FTR_ID"])
        agree(f"Earlier rows for FTR {number}", number in lots, False)
        lots[number] = Lot(
            row["CurrentOwner"],
            _day(row["StartDate"]).isoformat()[:7],
            (row["HedgeType"], row["Source"], row["Sink"]),
            _number(row["MW"]),
            _number(row["AcquisitionCost"]),
            _day(row["DateAcquired"]),
        )
    return lots


class Auditor:
    def __init__(self, opening_register, network, dsp, margin):
        """Every product has the same daily settlement price and margin."""
        self.network, self.dsp, self.margin = network, dsp, margin
        self.limits, self.in_breach, self.barred = {}, set(), set()
        self.spent = Counter()
        """What awards and assignments have used of each limit since it was delivered."""
        self._fitted = {}
        self.lots = read_register(opening_register)
        self.live_orders = defaultdict(list)
        # Only auctions change these two, so no assignment can make or lose a MW or a dollar.
        self.issued_mw, self.revenue = Counter(), Counter()
        for lot in self.lots.values():
            self.issued_mw[lot.period, lot.product] += lot.mw
            self.revenue[lot.period] += lot.cost
        self.differences = []
        self.payments = {}
        self.scaling_factors = {}

    def limit_delivered(self, code, dollars, in_breach):
        self.limits[code], self.spent[code] = dollars, 0
        (self.in_breach.add if in_breach else self.in_breach.discard)(code)

    def _at_risk(self, period, mw, paid, selling=False):
        """What a buyer pays above the DSP less the margin, or what a seller gives up below it."""
        worth = -self.dsp if selling else self.dsp - self.margin
        return to_cent(max(0, paid - mw * hours_in(period) * worth))

    def _at_price(self, order, mw, price):
        return self._at_risk(order.period, mw, mw * hours_in(order.period) * price, order.selling)

    def cover_left(self, code):
        """Live bids in every auction count against a limit, with all that it has been spent on."""
        live = Counter(
            order
            for (who, _), orders in self.live_orders.items()
            if who == code
            for order in orders
        )
        bids = sum(n * self._at_price(order, order.mw, order.price) for order, n in live.items())
        return self.limits[code] - self.spent[code] - bids

    def position(self, period):
        return {product: mw for (when, product), mw in self.issued_mw.items() if when == period}

    def submitted(self, orders):
        for order in orders:
            self.live_orders[order.bidder, order.period].append(order)

    def withdrew(self, bidder=None, period=None):
        for who, when in list(self.live_orders):
            if bidder in (None, who) and period in (None, when):
                del self.live_orders[who, when]

    def _check_awards_fit(self, fills, period, release):
        """Allocation Plan 3.11: an auction sells only its share of the spare capacity."""
        added = Counter()
        for fill in fills:
            if fill.order.period == period:
                added[fill.order.product] += -fill.mw if fill.order.selling else fill.mw
        excess, limit = self.network.worst_excess(added, self.position(period), release)
        at_most(f"MW over the room on {limit} in {period}", excess, ROUNDING_MW)

    def published(self, fills, on, releases):
        """Allocation Plan 2.5 and 3.14. Sales come first, so nobody sells what it just bought."""
        for code in self.barred:
            won = sum(fill.mw for fill in fills if fill.order.bidder == code)
            at_most(f"{code} is barred, and its MW cleared", won, 0)
        for period, release in releases.items():
            self._check_awards_fit(fills, period, release)
        live = (order for orders in self.live_orders.values() for order in orders)
        asked = Counter(order for order in live if order.period in releases)
        cleared = Counter(fill.order for fill in fills)
        agree("Tranches cleared but not live", list(cleared - asked), [])
        agree("Tranches live but not cleared", list(asked - cleared), [])
        for period in releases:
            self.withdrew(period=period)
        prices = {}
        for fill in sorted(fills, key=lambda fill: (not fill.order.selling, not fill.order.ftr)):
            order, sign = fill.order, -1 if fill.order.selling else 1
            price = prices.setdefault((order.period, order.product), fill.clearing_price)
            agree(f"The price for {order}", fill.clearing_price, price)
            agree(f"{fill} is within its volume", 0 <= fill.mw <= order.mw, True)
            if not fill.mw:
                continue
            # An obligation's price is the difference of two rounded ones.
            agree(f"{fill} is within its price", sign * price <= order.price + CENT, True)
            dollars = to_cent(fill.mw * price * hours_in(order.period))
            self.issued_mw[order.period, order.product] += sign * fill.mw
            self.revenue[order.period] += sign * dollars
            self.spent[order.bidder] += self._at_price(order, fill.mw, sign * price)
            if order.selling:
                self._sell(order, fill.mw, dollars)
            else:
                lot = Lot(order.bidder, order.period, order.product, fill.mw, dollars, on)
                self._open(fill.new_ftr, lot)

    def _open(self, number, lot):
        agree(f"FTR {number} is new", number is not None and number not in self.lots, True)
        self.lots[number] = lot

    def _sell(self, order, mw, proceeds):
        stock = sorted(
            (lot.acquired, number)
            for number, lot in self.lots.items()
            if (lot.holder, lot.period, lot.product) == (order.bidder, order.period, order.product)
            and order.ftr in (None, number)
        )
        wanted = mw
        for _, number in stock:
            lot = self.lots[number]
            taken = min(wanted, lot.mw)
            lot.mw, lot.cost, wanted = (
                lot.mw - taken,
                lot.cost - proceeds * taken / mw,
                wanted - taken,
            )
            lot.leeway += CENT if 0 < taken < mw else 0
        agree(f"MW sold but not held in {order}", wanted, 0)

    def assigned(self, proposer, number, assignee, mw, price, on, new_number):
        """Allocation Plan 2.6. `price` is None when undisclosed. Gives the difference payment."""
        lot = self.lots[number]
        agree(f"FTR {number} has {float(mw)} MW to assign", 0 < mw <= lot.mw, True)
        for code in (proposer, assignee):
            agree(f"{code} is barred, and is party to an assignment", code in self.barred, False)
        if lot.holder in self.in_breach:
            managed = CLEARING_MANAGER in (proposer, assignee)
            agree(f"{lot.holder}, in breach, assigns through the Clearing Manager", managed, True)
        share = to_cent(lot.cost * mw / lot.mw)
        cost = share if price is None else to_cent(mw * price * hours_in(lot.period))
        billed_for = lot.period if cost > share else on.isoformat()[:7]
        self.differences.append((lot.holder, lot.period, billed_for, cost - share))
        self.spent[assignee] += self._at_risk(lot.period, mw, cost)
        self.spent[lot.holder] += max(0, share - cost)
        taken = replace(lot, holder=assignee, mw=mw, cost=cost, acquired=on)
        if mw == lot.mw:
            agree("The number after a whole assignment", new_number, number)
            self.lots[number] = taken
        else:
            lot.mw, lot.cost = lot.mw - mw, lot.cost - share
            self._open(new_number, taken)
        return cost - share

    def settled(self, period, spot_cents, funds, payments, statements, surplus):
        """Allocation Plan 2.7 to 2.9. `funds` is the rentals amount, and the rest is to check."""
        lots = {number: lot for number, lot in self.lots.items() if lot.period == period}
        agree(f"The FTRs paid for {period}", sorted(payments), sorted(lots))
        # Once the auction's dollars have gone round, only the rentals have come from outside.
        to_assignors = sum(amount for _, of, _, amount in self.differences if of == period)
        paid = sum(payments.values()) + to_assignors
        at_most(f"Dollars paid beyond the account for {period}", paid - funds, 0)
        per_mw = {}
        for kind, source, sink in {lot.product for lot in lots.values()}:
            spreads = [b - a for a, b in zip(spot_cents[source], spot_cents[sink], strict=True)]
            agree(f"Trading periods in {period}", len(spreads), 2 * hours_in(period))
            cents = sum(s for s in spreads if s > 0 or kind == "OBL")
            per_mw[kind, source, sink] = cents * CENT / 2
        values = {number: to_cent(lot.mw * per_mw[lot.product]) for number, lot in lots.items()}
        account, claims = funds + self.revenue[period], sum(values.values())
        factor = max(0, min(1, account / claims)) if claims > 0 else 1
        self.scaling_factors[period] = factor

        owed = Counter()
        for number, lot in lots.items():
            expected = values[number] * factor - lot.cost
            leeway = 0 if factor == 1 else CENT
            agree(f"The payment on FTR {number}", payments[number], expected, leeway)
            owed[lot.holder] += payments[number]
        for assignor, _, billed_for, amount in self.differences:
            owed[assignor] += amount if billed_for == period else 0
        for code in owed.keys() | statements.keys():
            agree(f"{code}'s statement for {period}", statements.get(code, 0), owed[code])

        agree(f"The surplus of {period}", surplus, account - claims * factor)
        agree(f"Dollars paid out and left over for {period}", paid + surplus, funds)
        self.payments |= payments

    def check(self, download, differences, payments):
        """Compare the register's download, and what is recorded beside it, with the books."""
        register = read_register(download)
        self._check_totals(register, differences)
        agree("FTRs on one side only", sorted(register.keys() ^ self.lots.keys()), [])
        for number, found in register.items():
            lot = self.lots[number]
            if found != lot:
                agree(f"The cost of FTR {number}", found.cost, lot.cost, lot.leeway)
                agree(f"FTR {number}", found, replace(lot, cost=found.cost, leeway=0))
        agree(
            "Difference payments", sorted(differences), sorted(d for d in self.differences if d[3])
        )
        agree("Payments on one side only", sorted(payments.items() ^ self.payments.items()), [])
        self.lots = register
        self._check_grid()
        for code, limit in self.limits.items():
            at_most(f"{code}'s exposure", limit - self.cover_left(code), limit)

    def _check_grid(self):
        """The totals have just been agreed with the register, so this checks the register."""
        positions = defaultdict(dict)
        for (period, product), mw in self.issued_mw.items():
            positions[period][product] = mw
        for period, position in positions.items():
            if self._fitted.get(period) != position:
                excess, limit = self.network.worst_excess(position)
                at_most(f"MW over {limit} in {period}", excess, ROUNDING_MW)
                self._fitted[period] = position

    def _check_totals(self, register, differences):
        mw, dollars = Counter(), Counter()
        for lot in register.values():
            mw[lot.period, lot.product] += lot.mw
            dollars[lot.period] += lot.cost
        for _, period, _, paid_to_assignor in differences:
            dollars[period] -= paid_to_assignor
        for key in mw.keys() | self.issued_mw.keys():
            agree(f"MW of {key}", mw[key], self.issued_mw[key])
        for period in dollars.keys() | self.revenue.keys():
            agree(f"Dollars of {period}", dollars[period], self.revenue[period])
