"""A made-up April that can be settled by hand: OTA is $10 above BEN for all 721 hours."""

import io
from decimal import Decimal

from python_calamine import CalamineWorkbook

from domain.participants import Scope
from domain.products import FtrType, Product
from services.actor import SYSTEM, acting_as
from services.assignments.answers import confirm
from services.assignments.proposals import propose
from services.records.settlements import is_settled
from services.rentals.advice import revisions_by_period
from services.rentals.log_entries import log_rentals
from services.settlement import prices, resettling, settling
from store.tables.rentals import PatternOrigin, PatternSetRow, RentalsPeriodRow, RentalsRevisionRow
from tests.support.bidding import give_prudentials
from tests.support.builders import add_companies
from tests.support.ftrs import an_ftr
from tests.support.prices import price_file
from tests.support.register import give_ftrs

DOLLARS = {"BEN2201": 50, "OTA2201": 60}


def hold_april(market):
    """They cost $79,310 in all, and will have hedge values of $144,200."""
    add_companies(market, "KEA", "TUI")
    southward = Product(FtrType.OBLIGATION, "OTA", "BEN")
    give_ftrs(
        market,
        an_ftr(1, "10.0", "5.00", "TUI"),
        an_ftr(2, "20.0", "5.00", "KEA"),
        an_ftr(3, "10.0", "-4.00", "KEA", product=southward),
    )


def assign(market, ftr_id, assignor, assignee, mw, price):
    give_prudentials(market, [assignor, assignee])
    with market.write(acting_as(Scope.BIDDER, assignor)) as tx:
        proposal = propose(tx, str(ftr_id), assignee, Decimal(mw), price and Decimal(price))
    with market.write(acting_as(Scope.BIDDER, assignee)) as tx:
        confirm(tx, proposal)


def give_prices(market, text, name="prices.csv"):
    with market.write(SYSTEM) as tx:
        prices.upload_prices(tx, prices.read_price_file(tx, name, text.encode()))


def give_rentals(market, period, amount):
    """Straight into the tables, as if a month of cases had come to exactly this."""
    with market.write(SYSTEM) as tx:
        patterns = PatternSetRow(
            origin=PatternOrigin.SUPPLIED,
            file_name="made-up.csv",
            sha256="",
            published_at=tx.now,
            withdrawn_at=tx.now,
            **{name: [] for name in ("hubs", "names", "injection_mw", "warnings")},
        )
        month = tx.session.get(RentalsPeriodRow, period) or RentalsPeriodRow(period=period)
        tx.session.add_all([patterns, month])
        tx.session.flush()
        revision = RentalsRevisionRow(
            period=period,
            number=len(revisions_by_period(tx, [period])[period]) + 1,
            pattern_set_id=patterns.id,
            result_ids=[],
            interval_count=0,
            element_cents={},
            made_at=tx.now,
            due_at=tx.now,
            advised=not is_settled(tx, period),
            hvdc=amount,
            **dict.fromkeys(("ac_line", "branch_constraint", "ac_loss"), Decimal(0)),
        )
        tx.session.add(revision)
        log_rentals(tx, revision)


def deliver(market, period, rentals, excess="1000000"):
    """A month's prices, and its rentals and excess unless they are None."""
    give_prices(market, price_file(period, DOLLARS))
    if rentals is not None:
        give_rentals(market, period, Decimal(rentals))
    if excess is not None:
        with market.write(SYSTEM) as tx:
            settling.set_excess(tx, period, Decimal(excess))


def settle(market, period):
    with market.write(SYSTEM) as tx:
        settling.settle_period(tx, period)


def resettle(market, period, corrected_prices=None, excess=None):
    file = corrected_prices and ("corrected.csv", corrected_prices.encode())
    with market.write(SYSTEM) as tx:
        correction = resettling.read_correction(tx, period, file, excess)
        resettling.resettle_period(tx, resettling.prepare_revision(tx, correction, "Corrected."))


def sheets(content):
    """Each sheet's rows. A formula would read as its cached result, not as its text."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
