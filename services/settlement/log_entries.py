"""Final prices and settlements in the public log."""

from collections.abc import Sequence
from dataclasses import asdict

from domain.periods import Month
from domain.settlement.payments import Settlement
from domain.settlement.prices import HubPrice
from domain.units import from_cents
from formats.tables import write_csv
from services.market import Tx
from services.public_log.writing import add_entry


def log_prices(tx: Tx, subject: object, prices: Sequence[HubPrice], **facts: object) -> None:
    """Of the final prices that the log has for a half hour, the latest is the one that settles."""
    rows = ((p.day, p.trading_period, p.hub, from_cents(p.price_cents), p.final) for p in prices)
    table = write_csv(("day", "trading_period", "hub", "price", "final"), rows)
    periods = sorted({Month.of(day) for day in {price.day for price in prices}})
    add_entry(tx, "prices", subject, {"periods": periods, **facts}, {"prices.csv": table})


def log_settlement(tx: Tx, settlement: Settlement, revision: int = 1, **more: object) -> None:
    account = settlement.account
    facts = {"revision": revision, **asdict(account), "amount": account.amount, **more}
    rows = ((p.holding.ftr_id, p.holding.holder, p.amount) for p in settlement.payments)
    table = write_csv(("ftr_id", "holder", "payment"), rows)
    add_entry(tx, "settlement", settlement.period, facts, {"payments.csv": table})
