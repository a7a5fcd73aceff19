"""Statements, and month-to-date values."""

from api.context import Info, connection, connection_of, read
from api.schema.common import Connection
from api.schema.fields import field_of, query
from api.schema.settlement import STATEMENT_READERS, FtrPayment
from api.schema.statements import FtrValueToDate, MonthToDate, Statement
from domain.periods import Month
from domain.settlement.payments import total
from services.market import Tx
from services.settlement import statements as service
from store.paging import PageRequest, paginate_list

_WHOSE = "A participant's code. Its own users need not give it, and can give no other."


@query(*STATEMENT_READERS, period="The billing period.", participant=_WHOSE)
async def statement(info: Info, period: Month, participant: str | None = None) -> Statement | None:
    """One participant's statement, or null if it has nothing to pay or be paid for that month."""
    bill = await read(info, lambda tx: service.find_bill(tx, period, participant))
    return Statement.of(bill) if bill else None


@query(
    *STATEMENT_READERS,
    period="One billing period. Without it, every one that has ended or has a wash-up.",
    participant=_WHOSE,
)
async def statements(
    info: Info,
    period: Month | None = None,
    participant: str | None = None,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[Statement]:
    """Statements, by period and then participant. A participant gets only its own."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: service.list_bills(tx, page, period, participant, newest_first).map(
            Statement.of
        ),
    )


@field_of(Statement, *STATEMENT_READERS)
async def payments(
    root: Statement, first: int = 100, after: str | None = None
) -> Connection[FtrPayment]:
    """The payment on each of its FTRs."""
    request = PageRequest(first, after)
    return connection_of(paginate_list(root.lines.payments, request).map(FtrPayment.of), request)


@query(*STATEMENT_READERS, period="By default, the current month.", participant=_WHOSE)
async def month_to_date(
    info: Info, period: Month | None = None, participant: str | None = None
) -> MonthToDate:
    """The provisional value of one participant's holdings, on the prices delivered so far."""

    def value(tx: Tx) -> MonthToDate:
        code = service.one_participant(tx, participant)
        prices, lines = service.month_to_date(tx, period or Month.of(tx.now), code)
        earned = total(line.hedge_value for line in lines)
        cost = total(line.cost_to_date for line in lines)
        return MonthToDate(
            period=prices.period,
            participant=code,
            provisional=True,
            priced_through=prices.priced_through,
            trading_periods=len(prices.slots),
            hedge_value=earned,
            acquisition_cost=total(line.holding.acquisition_cost for line in lines),
            cost_to_date=cost,
            net_to_date=earned - cost,
            lines=lines,
        )

    return await read(info, value)


@field_of(MonthToDate, *STATEMENT_READERS)
async def ftrs(
    root: MonthToDate, first: int = 100, after: str | None = None
) -> Connection[FtrValueToDate]:
    """The value of each FTR."""
    request = PageRequest(first, after)
    return connection_of(paginate_list(root.lines, request).map(FtrValueToDate.of), request)
