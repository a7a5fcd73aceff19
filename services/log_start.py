"""Starts a market's public log, with whatever the market already holds."""

from collections import defaultdict

from sqlmodel import col, select

from domain.auction.status import AuctionStatus
from domain.periods import Month
from domain.settlement.payments import Difference, paid_in, paid_out
from formats.tables import write_csv
from services.auctions.log_entries import log_close
from services.grid.log_entries import log_window
from services.market import Tx
from services.portfolios.content import texts_by_portfolio
from services.portfolios.receipts import log_portfolio
from services.public_log.keys import start_log
from services.records.auctions import auctions_in_progress
from services.records.settlements import all_settlements
from services.register.log_entries import as_they_stand, log_register_changes
from services.rentals.log_entries import log_rentals
from services.settlement.log_entries import log_prices
from services.settlement.positions import differences
from services.settlement.prices import prices_of
from store.register import entries
from store.tables.auctions import AuctionRow
from store.tables.portfolios import PortfolioRow
from store.tables.prices import HubPriceRow
from store.tables.rentals import RentalsRevisionRow


def begin_log(tx: Tx) -> None:
    """What is carried over is signed as it stands, so that all that follows can be audited."""
    start_log(tx)
    _carry_register(tx)
    days = tx.session.exec(select(col(HubPriceRow.day)).distinct())
    for period in sorted({Month.of(day) for day in days}):
        log_prices(tx, period, prices_of(tx, period), carried_over=True)
    revisions = select(RentalsRevisionRow).order_by(col(RentalsRevisionRow.number))
    for revision in tx.session.exec(revisions).all():
        log_rentals(tx, revision, carried_over=True)
    for auction in auctions_in_progress(tx):
        if auction.status is not AuctionStatus.SCHEDULED:
            log_window(tx, auction.name, carried_over=True)
    _carry_portfolios(tx)
    for auction in auctions_in_progress(tx):
        if auction.status not in (AuctionStatus.SCHEDULED, AuctionStatus.OPEN):
            log_close(tx, auction.name, carried_over=True)


def _carry_register(tx: Tx) -> None:
    if not (ftrs := entries.ftrs_where(tx.session)):
        return
    by_period: dict[Month, list[Difference]] = defaultdict(list)
    for each in differences(tx):
        by_period[each.period].append(each)
    rows = ((period, paid_in(own), paid_out(own)) for period, own in sorted(by_period.items()))
    files = {"differences.csv": write_csv(("period", "paid_in", "paid_out"), rows)}
    facts = {"carried_over": True, "settled": [row.period for row in all_settlements(tx)]}
    log_register_changes(tx, "register", "register", as_they_stand(ftrs), facts, files)


def _carry_portfolios(tx: Tx) -> None:
    # Their ids are random, so this order does not put one company's portfolios together.
    own = select(PortfolioRow).join(AuctionRow).where(AuctionRow.status != AuctionStatus.PUBLISHED)
    for row in tx.session.exec(own.order_by(PortfolioRow.id)).all():
        log_portfolio(tx, row, texts_by_portfolio(tx, [row.id]).get(row.id), carried_over=True)
