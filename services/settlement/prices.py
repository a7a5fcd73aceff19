"""Taking in final prices, and reading a month's."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from itertools import islice

from sqlalchemy import BigInteger, insert, type_coerce, update
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import Scope
from domain.periods import HALF_HOUR, Month, nz_text, trading_period_start
from domain.products import Product, products_between
from domain.settlement.deliveries import Changes, changes_from
from domain.settlement.hedge_values import HedgeValue, hedge_values_to_date
from domain.settlement.prices import MAX_NAMED, HubPrice, MonthPrices
from domain.text import MAX_REASON, text_faults
from domain.units import from_cents
from formats.prices import read_prices
from services.hubs import hubs
from services.market import Tx
from services.records.approvals import second_person
from services.records.settlements import SETTLEMENT_READERS, all_settlements
from services.settlement.log_entries import log_prices
from services.settlement.proposals import correction_proposal
from store.files import get_file, put_file
from store.paging import Page, PageRequest, paginate
from store.tables.prices import HubPriceRow, PriceFileRow

PRICE_SENDERS = (Scope.PRICING_MANAGER, Scope.OPERATOR, Scope.CLEARING_MANAGER)
PRICES_EVENT = "prices.uploaded"
# A year at once. More would hold up every other writer while it is saved.
MAX_DAYS = 366
_IDS_AT_ONCE = 10_000
_TABLE = HubPriceRow.metadata.tables["hub_price"]


@dataclass(frozen=True, slots=True)
class PriceFile:
    name: str
    content: bytes
    prices: list[HubPrice]


def read_price_file(tx: Tx, name: str, content: bytes) -> PriceFile:
    """The slow half of an upload, which needs no write lock."""
    tx.require(*PRICE_SENDERS)
    return parse_price_file(tx, name, content)


def parse_price_file(tx: Tx, name: str, content: bytes) -> PriceFile:
    """For a caller that has checked its own actor."""
    known = hubs(tx)
    prices = read_prices(content, name, known)
    if not prices:
        nodes = ", ".join(hub.settlement_node for hub in known)
        raise refusal(ErrorCode.MISSING_PRICE, f"{name} has no price at any of {nodes}.", "file")
    return PriceFile(name, content, prices)


def upload_prices(tx: Tx, file: PriceFile, correction_reason: str | None = None) -> PriceFileRow:
    """Allocation Plan 2.7: the prices that FTRs settle on. With a reason, it is a correction."""
    tx.require(*PRICE_SENDERS)
    first_day = min(price.day for price in file.prices)
    latest = max(file.prices, key=lambda price: (price.day, price.trading_period))
    faults = _timing_faults(tx, file.name, first_day, latest)
    if correction_reason is not None:
        faults += text_faults(correction_reason, "correction_reason", most=MAX_REASON)
    refuse_if_any(faults)
    on_record = _on_record(tx, first_day, latest.day)
    changes = changes_from(on_record, file.prices, correction=bool(correction_reason))
    refuse_if_any(_settled_faults(tx, changes.contradictions))
    if correction_reason:
        terms = (file.name, file.content, correction_reason, on_record, changes)
        second_person(tx, "PRICE_CORRECTION", partial(correction_proposal, *terms))
    return save_price_file(tx, file, changes, correction_reason)


def save_price_file(
    tx: Tx, file: PriceFile, changes: Changes, correction_reason: str | None
) -> PriceFileRow:
    """Save and log a file whose sender and changes have been checked."""
    days = {price.day for price in file.prices}
    row = PriceFileRow(
        name=file.name,
        sha256=put_file(tx.session, file.content),
        uploaded_at=tx.now,
        correction_reason=correction_reason,
        first_day=min(days),
        last_day=max(days),
        prices_read=len(file.prices),
        prices_added=len(changes.added),
        prices_replaced=len(changes.replaced),
    )
    tx.session.add(row)
    tx.session.flush()
    _save(tx, row.id, changes.added, changes.replaced)
    log_prices(tx, row.id, file.prices, sha256=row.sha256, correction_reason=correction_reason)
    tx.record(PRICES_EVENT, row.id, row.model_dump(exclude={"id", "uploaded_at"}))
    return row


def _timing_faults(tx: Tx, name: str, first_day: date, latest: HubPrice) -> list[Fault]:
    faults = []
    if trading_period_start(latest.day, latest.trading_period) + HALF_HOUR > tx.now:
        message = (
            f"{latest.origin}: Trading period {latest.trading_period} of {latest.day} has not "
            f"ended, so it has no price yet. It is now {nz_text(tx.now)}."
        )
        faults.append(Fault(ErrorCode.PRICE_IN_FUTURE, message, ("file",)))
    if latest.day - first_day >= timedelta(days=MAX_DAYS):
        message = f"{name} runs from {first_day} to {latest.day}. Send at most a year at once."
        faults.append(Fault(ErrorCode.LIMIT_EXCEEDED, message, ("file",)))
    return faults


def _settled_faults(tx: Tx, contradictions: list[HubPrice]) -> list[Fault]:
    settled = {row.period for row in all_settlements(tx)} if contradictions else set()
    late = (price for price in contradictions if Month.of(price.day) in settled)
    return [
        Fault(
            ErrorCode.ALREADY_SETTLED,
            f"{price.origin}: {Month.of(price.day)} is settled, so the price at {price.hub} on "
            f"{price.day}, trading period {price.trading_period}, can change only in a "
            "wash-up (resettlePeriod).",
            ("file",),
        )
        for price in islice(late, MAX_NAMED)
    ]


def _save(tx: Tx, file_id: int, added: list[HubPrice], replaced: list[int]) -> None:
    connection = tx.session.connection()
    for start in range(0, len(replaced), _IDS_AT_ONCE):
        chosen = _TABLE.c.id.in_(replaced[start : start + _IDS_AT_ONCE])
        connection.execute(update(_TABLE).where(chosen).values(replaced_by=file_id))
    if added:
        rows = [
            {
                "day": price.day,
                "trading_period": price.trading_period,
                "hub": price.hub,
                "price": from_cents(price.price_cents),
                "final": price.final,
                "file_id": file_id,
            }
            for price in added
        ]
        connection.execute(insert(_TABLE), rows)


def _on_record(tx: Tx, first_day: date, last_day: date) -> dict[int, HubPrice]:
    c = _TABLE.c
    statement = (
        _TABLE.select()
        .with_only_columns(c.id, c.day, c.trading_period, c.hub, type_coerce(c.price, BigInteger))
        .add_columns(c.final, c.file_id)
        .where(c.day.between(first_day, last_day), c.replaced_by.is_(None))
        .order_by(c.id)
    )
    files = select(PriceFileRow.id, PriceFileRow.name).where(
        PriceFileRow.first_day <= last_day, PriceFileRow.last_day >= first_day
    )
    origins = {number: f"{name}, upload {number}" for number, name in tx.session.exec(files)}
    return {
        key: HubPrice(day, number, hub, cents, final, origins[file_id])
        for key, day, number, hub, cents, final, file_id in tx.session.connection().execute(
            statement
        )
    }


def prices_of(tx: Tx, period: Month) -> list[HubPrice]:
    """The prices that count. A trading period and hub has two where they conflict."""
    return list(_on_record(tx, period.first_day, period.last_day).values())


def prices_if_corrected(
    tx: Tx, period: Month, corrections: list[HubPrice]
) -> tuple[MonthPrices, Changes]:
    """A month's prices as these corrections would leave them. It saves nothing."""
    on_record = _on_record(tx, period.first_day, period.last_day)
    changes = changes_from(on_record, corrections, correction=True)
    replaced = set(changes.replaced)
    kept = [price for key, price in on_record.items() if key not in replaced]
    return MonthPrices(period, kept + changes.added), changes


def month_prices(tx: Tx, period: Month) -> MonthPrices:
    return MonthPrices(period, prices_of(tx, period))


def values_to_date(tx: Tx, period: Month) -> list[tuple[Product, HedgeValue, bool]]:
    """Each product that has prices, with its value so far and whether that is provisional."""
    prices = month_prices(tx, period)
    codes = [hub.code for hub in hubs(tx) if hub.code in prices.hubs]
    unfinished = {gap.hub for gap in prices.gaps(codes)}
    return [
        (product, value, not unfinished.isdisjoint((product.source, product.sink)))
        for product, value in hedge_values_to_date(prices, products_between(codes)).items()
    ]


def get_price_file(tx: Tx, file_id: int) -> PriceFileRow:
    tx.require(*PRICE_SENDERS, *SETTLEMENT_READERS)
    row = tx.session.get(PriceFileRow, file_id)
    if row is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no price file {file_id}.", "id")
    return row


def price_file_content(tx: Tx, file_id: int) -> tuple[str, bytes]:
    tx.require(*SETTLEMENT_READERS)
    row = get_price_file(tx, file_id)
    return row.name, get_file(tx.session, row.sha256)


def list_price_files(tx: Tx, request: PageRequest, period: Month | None) -> Page[PriceFileRow]:
    tx.require(*PRICE_SENDERS, *SETTLEMENT_READERS)
    statement = select(PriceFileRow)
    if period is not None:
        statement = statement.where(
            col(PriceFileRow.first_day) <= period.last_day,
            col(PriceFileRow.last_day) >= period.first_day,
        )
    return paginate(tx.session, statement, [PriceFileRow.id], request, descending=True)
