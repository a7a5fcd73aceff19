"""Final prices and settlements in the public log."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from domain.periods import Month
from domain.settlement.payments import Settlement
from domain.settlement.prices import HubPrice
from domain.settlement.wash_ups import WashUp
from domain.sharing import columns_of
from domain.units import from_cents
from formats.tables import write_csv, write_csv_columns
from services.market import Tx
from services.public_log.writing import add_entry


def log_prices(tx: Tx, subject: object, prices: Sequence[HubPrice], **facts: object) -> None:
    """Of the final prices that the log has for a half hour, the latest is the one that settles."""
    rows = ((p.day, p.trading_period, p.hub, from_cents(p.price_cents), p.final) for p in prices)
    table = write_csv(("day", "trading_period", "hub", "price", "final"), rows)
    periods = sorted({Month.of(day) for day in {price.day for price in prices}})
    add_entry(tx, "prices", subject, {"periods": periods, **facts}, {"prices.csv": table})


def payments_table(settlement: Settlement) -> bytes:
    columns = columns_of(settlement.payments, "holding.ftr_id", "holding.holder", "amount")
    return write_csv_columns(("ftr_id", "holder", "payment"), columns)


def wash_ups_table(wash_ups: Sequence[WashUp]) -> bytes:
    names = ("participant", "previous_amount", "revised_amount", "amount")
    return write_csv(names, ([getattr(each, name) for name in names] for each in wash_ups))


def log_settlement(
    tx: Tx,
    settlement: Settlement,
    revision: int = 1,
    *,
    table: bytes | None = None,
    files: Mapping[str, bytes] | None = None,
    **more: object,
) -> None:
    """`table` is its `payments_table`, if that was made before the write lock was taken."""
    account = settlement.account
    facts = {"revision": revision, **asdict(account), "amount": account.amount, **more}
    files = {"payments.csv": table or payments_table(settlement), **(files or {})}
    add_entry(tx, "settlement", settlement.period, facts, files)
