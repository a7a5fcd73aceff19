"""Participants' statements and month-to-date values. Each participant reads only its own."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import Month
from domain.settlement.payments import Difference, Payment, Settlement
from domain.settlement.prices import MonthPrices
from domain.settlement.statements import Statement, statements
from domain.settlement.valuation import ValueToDate, value_to_date
from domain.settlement.wash_ups import WashUp
from services.market import Tx
from services.records.participants import get_participant, participants_by_code
from services.records.settlement_revisions import wash_ups_billed, wash_ups_by_period
from services.records.settlements import (
    SETTLEMENT_READERS,
    all_settlements,
    readable_participant,
    settlements_by_period,
)
from services.register import ftrs_of_period
from services.settlement.positions import differences, holding_of
from services.settlement.prices import month_prices
from store.paging import Page, PageRequest, paginate_list
from store.tables.settlement import FtrPaymentRow


@dataclass(frozen=True, slots=True)
class Bill:
    statement: Statement
    participant_name: str
    scaling_factor: Fraction | None
    """None until the period is settled."""


def one_participant(tx: Tx, participant: str | None) -> str:
    code = readable_participant(tx, participant)
    if code is None:
        raise refusal(ErrorCode.REQUIRED, "Say which participant.", "participant")
    return get_participant(tx, code, "participant").code


def find_bill(tx: Tx, period: Month, participant: str | None) -> Bill | None:
    return next(iter(bills_of(tx, period, one_participant(tx, participant))), None)


def bills_of(tx: Tx, period: Month, participant: str | None = None) -> list[Bill]:
    """All of a billing period's statements that the actor may read, or one participant's."""
    code = readable_participant(tx, participant)
    billed, washed = differences(tx, billing_period=period), wash_ups_billed(tx, period)
    return _bills(tx, [period], code, billed, washed)


def statements_if_settled(tx: Tx, settlement: Settlement) -> list[Statement]:
    """What a period's statements would be, if this trial settlement were saved."""
    tx.require(*SETTLEMENT_READERS)
    period = settlement.period
    billed, washed = differences(tx, billing_period=period), wash_ups_billed(tx, period)
    return statements(period, settlement.payments, billed, washed)


def statements_to_revision(tx: Tx, period: Month, revision: int) -> list[Statement]:
    """The period's statements, then its wash-ups up to a revision, in the months that bill them."""
    tx.require(*SETTLEMENT_READERS)
    own = [each for each in wash_ups_by_period(tx, [period])[period] if each.revision <= revision]
    months = sorted({each.billing_period for each in own})
    later = [each for month in months for each in statements(month, (), (), own)]
    return [bill.statement for bill in bills_of(tx, period)] + later


def list_bills(
    tx: Tx,
    request: PageRequest,
    period: Month | None,
    participant: str | None,
    newest_first: bool,
) -> Page[Bill]:
    """Finds who has a statement first, so that only the page's own lines are read."""
    code = readable_participant(tx, participant)
    billed, washed = differences(tx, billing_period=period), wash_ups_billed(tx, period)
    periods = {period} if period else _billing_periods(tx, billed, washed)
    holders = select(col(FtrPaymentRow.period), col(FtrPaymentRow.holder)).distinct()
    keys = {(each.billing_period, each.assignor) for each in billed}
    keys.update((each.billing_period, each.participant) for each in washed)
    keys.update(
        (month, holder)
        for month, holder in tx.session.exec(holders.where(col(FtrPaymentRow.period).in_(periods)))
    )
    wanted = [(month, who) for month, who in keys if month in periods and code in (None, who)]
    page = paginate_list(sorted(wanted, reverse=newest_first), request)
    bills = _bills(tx, sorted({month for month, _ in page.items}), code, billed, washed)
    by_key = {(bill.statement.period, bill.statement.participant): bill for bill in bills}
    return page.map(by_key.__getitem__)


def _billing_periods(tx: Tx, billed: list[Difference], washed: list[WashUp]) -> set[Month]:
    """A month with no FTRs is never settled, but can still have difference payments to bill."""
    ended = {each.billing_period for each in billed if each.billing_period.end <= tx.now}
    settled = {row.period for row in all_settlements(tx)}
    return ended | settled | {each.billing_period for each in washed}


def _bills(
    tx: Tx, periods: list[Month], code: str | None, billed: list[Difference], washed: list[WashUp]
) -> list[Bill]:
    rows = select(FtrPaymentRow).where(col(FtrPaymentRow.period).in_(periods))
    if code is not None:
        rows = rows.where(FtrPaymentRow.holder == code)
        billed = [each for each in billed if each.assignor == code]
        washed = [each for each in washed if each.participant == code]
    payments: dict[Month, list[Payment]] = defaultdict(list)
    for row in tx.session.exec(rows.order_by(col(FtrPaymentRow.ftr_id))):
        payments[row.period].append(row.payment)
    found = [
        each for period in periods for each in statements(period, payments[period], billed, washed)
    ]
    names = participants_by_code(tx, {each.participant for each in found})
    factors = {
        period: row.account.scaling_factor
        for period, row in settlements_by_period(tx, periods).items()
    }
    return [Bill(each, names[each.participant].name, factors.get(each.period)) for each in found]


def month_to_date(
    tx: Tx, period: Month, participant: str | None
) -> tuple[MonthPrices, list[ValueToDate]]:
    ftrs = ftrs_of_period(tx, period, one_participant(tx, participant))
    prices = month_prices(tx, period)
    return prices, value_to_date(prices, [holding_of(ftr) for ftr in ftrs])
