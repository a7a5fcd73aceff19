"""A billing period: what generators owe, and what purchasers receive."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby

from sqlmodel import col, delete, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refuse_if_any
from domain.must_run.billing import (
    BlockRevenue,
    Credit,
    TradingPeriod,
    auction_fees,
    purchaser_credits,
)
from domain.must_run.blocks import TimeBlock
from domain.must_run.status import MustRunStatus
from domain.participants import ParticipantRole, Scope
from domain.periods import Month, nz_text
from domain.units import amount_faults
from services.market import Tx
from services.must_run.access import require_results_reader, whose
from services.must_run.auctions import auctions_by_day, blocks_by_day
from services.must_run.load import record_delivery
from services.records.participants import all_participants
from store.tables.must_run import MustRunAuthorisationRow, MustRunPurchasesRow, MustRunSalesRow

ZERO = Decimal("0.00")


@dataclass(frozen=True, slots=True)
class GeneratorBill:
    """`sold_mwh` and `fee` are None until the month's sales are delivered."""

    generator: str
    rights_amount: Decimal
    sold_mwh: Decimal | None
    fee: Decimal | None

    @property
    def total(self) -> Decimal | None:
        return None if self.fee is None else self.rights_amount + self.fee


@dataclass(frozen=True, slots=True)
class Billing:
    month: Month
    revenue: Decimal
    unshared_revenue: Decimal
    monthly_fee: Decimal | None
    generators: list[GeneratorBill]
    credits: list[Credit]
    waiting_for: list[str]

    @property
    def purchasers(self) -> dict[str, Decimal]:
        return _totals((credit.purchaser, credit.amount) for credit in self.credits)


def codes_with_role(tx: Tx, role: ParticipantRole) -> set[str]:
    return {row.code for row in all_participants(tx) if role in row.roles}


def deliver_purchases(
    tx: Tx,
    month: Month,
    purchases_mwh: Mapping[TradingPeriod, Mapping[str, Decimal]],
    file: bytes | None = None,
) -> None:
    """Part I, VI 1.6: the reconciled purchases, in place of any sent before for the month."""
    tx.require(Scope.CLEARING_MANAGER)
    refuse_if_any(_unended_faults(tx, month))
    days: dict[date, dict[str, dict[str, str]]] = defaultdict(dict)
    for (day, number), bought in purchases_mwh.items():
        days[day][str(number)] = _texts(bought)
    tx.session.exec(delete(MustRunPurchasesRow).where(col(MustRunPurchasesRow.day).in_(month.days)))
    tx.session.add_all(MustRunPurchasesRow(day=day, mwh=mwh) for day, mwh in days.items())
    record_delivery(tx, "purchases", month, file)


def deliver_sales(
    tx: Tx,
    month: Month,
    monthly_fee: Decimal,
    sales_mwh: Mapping[str, Decimal],
    file: bytes | None = None,
) -> None:
    """Part I, VI 1.8: the month's fee and reconciled sales, in place of any sent before."""
    tx.require(Scope.CLEARING_MANAGER)
    faults = amount_faults(monthly_fee, "monthly_fee")
    if not faults and monthly_fee < 0:
        faults = [
            Fault(ErrorCode.INVALID_AMOUNT, "The monthly fee is below zero.", ("monthly_fee",))
        ]
    refuse_if_any(faults + _unended_faults(tx, month))
    auction_fees(monthly_fee, sales_mwh)  # Refuses a fee that nobody could be charged.
    tx.session.merge(MustRunSalesRow(month=month, monthly_fee=monthly_fee, mwh=_texts(sales_mwh)))
    record_delivery(tx, "sales", month, file)


def billing(tx: Tx, month: Month) -> Billing:
    """Part I, VI 1.3 to 1.8. A participant gets the totals, and its own lines."""
    require_results_reader(tx)
    own = whose(tx, None)
    revenues = [
        BlockRevenue(day, TimeBlock.parse(row.block), row.revenue)
        for day, rows in sorted(blocks_by_day(tx, month.days).items())
        for row in rows
        if row.revenue
    ]
    purchases_mwh = _purchases(tx, month)
    credits, unshared = purchaser_credits(revenues, purchases_mwh)
    sales = tx.session.get(MustRunSalesRow, month)
    waiting_for = [*_unfinished(tx, month), *_missing_purchases(month, purchases_mwh, unshared)]
    if sales is None:
        waiting_for.append(f"The sales and fee of {month} have not been delivered.")
    return Billing(
        month=month,
        revenue=sum((each.amount for each in revenues), ZERO),
        unshared_revenue=sum(unshared.values(), ZERO),
        monthly_fee=sales.monthly_fee if sales else None,
        generators=[b for b in _generator_bills(tx, month, sales) if own in (None, b.generator)],
        credits=[credit for credit in credits if own in (None, credit.purchaser)],
        waiting_for=waiting_for,
    )


def _unended_faults(tx: Tx, month: Month) -> list[Fault]:
    """Figures sent early could only be another month's, or part of this one's."""
    if tx.now >= month.end:
        return []
    message = f"{month} does not end until {nz_text(month.end)}, so it is not reconciled yet."
    return [Fault(ErrorCode.PERIOD_NOT_ENDED, message, ("billing_period",))]


def _purchases(tx: Tx, month: Month) -> dict[TradingPeriod, dict[str, Decimal]]:
    statement = select(MustRunPurchasesRow).where(col(MustRunPurchasesRow.day).in_(month.days))
    return {
        (row.day, int(number)): _figures(bought)
        for row in tx.session.exec(statement)
        for number, bought in row.mwh.items()
    }


def _generator_bills(tx: Tx, month: Month, sales: MustRunSalesRow | None) -> list[GeneratorBill]:
    table = MustRunAuthorisationRow
    held = select(table.generator, col(table.amount)).where(col(table.day).in_(month.days))
    owed = _totals(tx.session.exec(held))
    if sales is None:
        return [GeneratorBill(code, amount, None, None) for code, amount in owed.items()]
    sold = _figures(sales.mwh)
    fees = auction_fees(sales.monthly_fee, sold)
    return [
        GeneratorBill(code, owed.get(code, ZERO), sold.get(code, ZERO), fees.get(code, ZERO))
        for code in sorted(owed | sold)
    ]


def _unfinished(tx: Tx, month: Month) -> Iterator[str]:
    if tx.now < month.end:
        yield f"{month} has not ended."
        return
    for day, auction in sorted(auctions_by_day(tx, month.days).items()):
        if auction.status not in (MustRunStatus.PUBLISHED, MustRunStatus.NOT_HELD):
            yield f"The auction for {day} has no result."


def _missing_purchases(
    month: Month, delivered: Collection[TradingPeriod], unshared: Collection[TradingPeriod]
) -> Iterator[str]:
    if unshared and not delivered:
        yield f"The purchases of {month} have not been delivered."
        return
    days_delivered = {day for day, _ in delivered}
    for day, gaps in groupby(unshared, key=lambda period: period[0]):
        numbers = ", ".join(str(number) for _, number in gaps)
        periods = f", trading period {numbers}" if day in days_delivered else ""
        yield f"There are no purchases for {day}{periods}."


def _totals(amounts: Iterable[tuple[str, Decimal]]) -> dict[str, Decimal]:
    totals: dict[str, Decimal] = {}
    for code, amount in amounts:
        totals[code] = totals.get(code, ZERO) + amount
    return dict(sorted(totals.items()))


def _texts(mwh: Mapping[str, Decimal]) -> dict[str, str]:
    return {code: f"{figure:f}" for code, figure in mwh.items()}


def _figures(texts: Mapping[str, str]) -> dict[str, Decimal]:
    return {code: Decimal(text) for code, text in texts.items()}
