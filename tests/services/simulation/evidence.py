"""What the market shows the auditor, read through its services and put in the auditor's terms."""

from fractions import Fraction

from sqlmodel import col, select

from domain.products import Side
from formats.register import register_csv
from services.actor import SYSTEM
from services.clearing.results import list_awards
from services.records.assignments import difference_payments
from services.records.auctions import periods_of
from services.records.settlements import find_settlement
from services.register import ftrs_of_period
from services.register.reading import stream_ftrs
from services.settlement.statements import bills_of
from store.paging import MAX_PAGE_SIZE, PageRequest
from store.register.filters import Selection
from store.tables.register import FtrRow
from tests.services.simulation.auditor import Fill, Order


def download(market, as_at=None):
    return b"".join(register_csv(stream_ftrs(market, Selection(as_at=as_at))))


def stored(market):
    """The tables that `records` reads, raw. While they stay the same, so does what it gives."""
    with market.read(SYSTEM) as tx:
        run = tx.session.connection().exec_driver_sql
        return run("SELECT * FROM ftr").all(), run(
            "SELECT * FROM assignment WHERE status = 'REGISTERED'"
        ).all()


def releases(market, auction):
    with market.read(SYSTEM) as tx:
        return {str(row.period): Fraction(row.release_factor) for row in periods_of(tx, auction)}


def records(market):
    """The arguments of `Auditor.check`."""
    with market.read(SYSTEM) as tx:
        differences = [
            (row.assignor, str(row.period), str(row.billing_period), Fraction(row.difference))
            for row in difference_payments(tx)
        ]
        paid = tx.session.exec(select(FtrRow.id, FtrRow.payment).where(col(FtrRow.settled)))
        payments = {number: Fraction(payment) for number, payment in paid}
    return download(market), differences, payments


def fills(market, auction):
    with market.read(SYSTEM) as tx:
        page = list_awards(tx, PageRequest(MAX_PAGE_SIZE), auction)
        assert not page.has_next
        return [_fill(row) for row in page.items]


def _fill(row):
    order = Order(
        row.participant,
        str(row.period),
        (row.type.value, row.source, row.sink),
        row.side is Side.SELL,
        Fraction(row.volume_mw),
        Fraction(row.price),
        row.named_ftr_id and int(row.named_ftr_id),
    )
    new_ftr = row.new_ftr_id and int(row.new_ftr_id)
    return Fill(order, Fraction(row.awarded_mw), Fraction(row.clearing_price), new_ftr)


def settlement(market, period):
    """The last three arguments of `Auditor.settled`."""
    with market.read(SYSTEM) as tx:
        statements = [bill.statement for bill in bills_of(tx, period)]
        return (
            {ftr.id: Fraction(ftr.payment) for ftr in ftrs_of_period(tx, period)},
            {each.participant: Fraction(each.net_amount) for each in statements},
            Fraction(find_settlement(tx, period).surplus),
        )
